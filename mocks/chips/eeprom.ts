import type { MaybeBytes } from "../../drivers/image.js";
import { byteAt } from "../../src/base/bytes.js";

/** What a page can hold after the tag left while writing it. An unstable page reads right only some of the time. */
export const TEAR_OUTCOMES = ["old", "new", "zeros", "part-old", "part-new", "unstable", "garbage"] as const;
export type TearOutcome = (typeof TEAR_OUTCOMES)[number];

export interface Pull {
  /** 1 is the next page write. */
  write: number;
  outcome: TearOutcome;
  seed?: number;
  /** The field only flickers: the write is cut and its answer lost, but the tag stays on the reader. */
  stays?: boolean;
}

/** Counts one tag's page writes, and cuts the chosen one. */
export class Writes {
  count = 0;
  private pull: Pull | undefined;

  constructor(private readonly after: (cut: Pull | undefined) => void) {}

  plan(pull: Pull | undefined): void {
    this.pull = pull && { ...pull, write: this.count + pull.write };
  }

  /** False if this write was cut. */
  perform(store: (cut: Pull | undefined) => void): boolean {
    const cut = ++this.count === this.pull?.write ? this.pull : undefined;
    store(cut);
    this.after(cut);
    return !cut;
  }
}

/** Whether memory that cannot tear holds the new value. */
export function lands(cut: Pull | undefined): boolean {
  return !cut || cut.outcome === "new" || cut.outcome === "part-new" || cut.outcome === "unstable";
}

/** Memory that is written a page at a time, and can tear. */
export class Eeprom {
  readonly bytes: MaybeBytes;
  private readonly weak = new Map<number, (page: Uint8Array) => Uint8Array>();

  constructor(
    bytes: MaybeBytes,
    private readonly pageSize: number,
    private readonly writes: Writes,
  ) {
    this.bytes = [...bytes];
  }

  /** False for a page of which the dump knew nothing. */
  has(page: number): boolean {
    return this.bytes.slice(page * this.pageSize, (page + 1) * this.pageSize).some((byte) => byte !== null);
  }

  /** What the chip's own logic goes by. Unknown bytes are zeros. */
  stored(page: number): Uint8Array {
    return new Uint8Array(this.pageSize).map((_, i) => this.bytes[page * this.pageSize + i] ?? 0);
  }

  read(page: number): Uint8Array {
    const stored = this.stored(page);
    return this.weak.get(page)?.(stored) ?? stored;
  }

  /** False if the write was cut. */
  write(page: number, bytes: Uint8Array, tearProof = false): boolean {
    return this.writes.perform((cut) => {
      if (cut && (tearProof ? !lands(cut) : cut.outcome === "old")) return;
      this.weak.delete(page);
      const held = cut && !tearProof ? this.tear(page, bytes, cut) : bytes;
      for (const [i, byte] of held.entries()) this.bytes[page * this.pageSize + i] = byte;
    });
  }

  private tear(page: number, bytes: Uint8Array, { outcome, seed = 1 }: Pull): Uint8Array {
    const random = randomBytes(seed * 65599 + page);
    const old = this.stored(page);
    switch (outcome) {
      case "zeros":
        return bytes.map(() => 0);
      case "part-old":
        return bytes.map((_, i) => byteAt(old, i) & random());
      case "part-new":
        return bytes.map((byte) => byte & random());
      case "garbage":
        return bytes.map(random);
      case "unstable": {
        const weakBits = bytes.map((byte, i) => (byte | byteAt(old, i)) & random());
        this.weak.set(page, (stored) => (random() & 1 ? stored : stored.map((byte, i) => byte ^ byteAt(weakBits, i))));
        return bytes;
      }
      default:
        return bytes;
    }
  }
}

function randomBytes(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 24;
  };
}
