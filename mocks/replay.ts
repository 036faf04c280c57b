import { traceHex } from "../drivers/trace.js";
import { SecretMask } from "../drivers/trace-mask.js";
import type { ReaderSlot, Readers, Transport } from "../drivers/transport.js";
import { OmmError } from "../src/base/errors.js";
import { parseTrace, type RecordedTap, type Step, type Verb } from "./replay-parse.js";

export { isTrace } from "./replay-parse.js";

export interface ReplayReaders extends Readers {
  /** Throws BAD_INPUT if a command was unexpected, even one whose failure was ignored, or if any is left over. */
  assertFinished(): void;
}

/** Plays the readers and tags of a trace. Each tap must get the recorded commands, in the recorded order. */
export function replayReaders(bytes: Uint8Array, name: string): ReplayReaders {
  return new Replay(parseTrace(bytes, name), name);
}

interface Playing extends RecordedTap {
  arrival: number;
  /** The index of the next step. */
  position: number;
  mask: SecretMask;
}

const SAME_COMMAND = "Replay a trace with the command, files, options and version of omm-nfc that recorded it.";
const NOTHING = new Uint8Array();

class Replay implements ReplayReaders {
  private readonly present = new Map<string, Playing | null>();
  private readonly listeners = new Set<() => void>();
  private arrivals = 0;
  private mismatch: OmmError | undefined;
  private skipped: Step | undefined;

  constructor(
    private readonly taps: RecordedTap[],
    private readonly name: string,
  ) {
    for (const tap of taps) this.present.set(tap.reader, null);
    this.admit();
  }

  slots(): ReaderSlot[] {
    return [...this.present].map(([name, tap]) => ({ name, card: tap && { atr: tap.atr, arrival: tap.arrival } }));
  }

  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  get exhausted(): boolean {
    return this.arrivals === this.taps.length;
  }

  async close(): Promise<void> {}

  async connect(reader: string): Promise<Transport> {
    const tap = this.present.get(reader);
    if (!tap) throw new OmmError("TAG_LEFT", `${this.name} has no further tag on this reader.`, SAME_COMMAND);
    let atr: Uint8Array;
    try {
      atr = this.play(tap, "connect", NOTHING);
    } catch (error) {
      this.endConnection(tap);
      throw error;
    }
    let released = false;
    return {
      reader,
      get atr() {
        return atr;
      },
      transmit: async (apdu) => this.play(tap, ">", apdu),
      escape: async (command) => this.play(tap, "escape", command),
      reset: async () => {
        atr = this.play(tap, "reset", NOTHING);
      },
      release: async () => {
        if (!released) this.endConnection(tap);
        released = true;
      },
    };
  }

  assertFinished(): void {
    if (this.mismatch) throw this.mismatch;
    const unsent = [...this.present.values()].flatMap((tap) => tap?.steps.slice(tap.position) ?? []);
    const step = this.skipped ?? unsent.find(({ verb }) => verb !== "release") ?? this.taps[this.arrivals]?.steps[0];
    if (!step) return;
    const message = `${this.name}, line ${step.line}: "${shown(step)}" was recorded, but never sent.`;
    throw new OmmError("BAD_INPUT", message, SAME_COMMAND);
  }

  private play(tap: Playing, verb: Verb, command: Uint8Array): Uint8Array {
    if (this.mismatch) throw this.mismatch;
    const step = tap.steps[tap.position];
    const sent = { verb, command: tap.mask.command(command) };
    const matches =
      step?.verb === verb &&
      step.command.length === command.length &&
      step.command.every((byte, i) => byte === null || byte === command[i]);
    if (!matches) {
      const line = (step ?? tap.steps.at(-1) ?? tap).line;
      const recorded = step ? `has "${shown(step)}"` : "has no more for this tap";
      const message = `${this.name}, line ${line}: the trace ${recorded}, but "${shown(sent)}" was sent.`;
      this.mismatch = new OmmError("BAD_INPUT", message, SAME_COMMAND);
      throw this.mismatch;
    }
    tap.position++;
    const outcome = step.outcome ?? { code: "TAG_LEFT", message: "The recording ends before the tag's answer." };
    if (!(outcome instanceof Uint8Array)) {
      throw new OmmError(outcome.code, outcome.message, `This was recorded in ${this.name}, after line ${step.line}.`);
    }
    tap.mask.reply(command, outcome);
    return outcome;
  }

  /** The tag stays if it was connected to again, and else makes way for the next. */
  private endConnection(tap: Playing): void {
    for (let step = tap.steps[tap.position]; step; step = tap.steps[++tap.position]) {
      if (step.verb === "connect" && !this.mismatch) return;
      if (step.verb !== "release") this.skipped ??= step;
    }
    if (this.present.get(tap.reader) !== tap) return;
    this.present.set(tap.reader, null);
    this.admit();
    for (const listener of [...this.listeners]) listener();
  }

  /** A tag comes once those that were done before it in the recording are done here too. */
  private admit(): void {
    for (let next = this.taps[this.arrivals]; next; next = this.taps[this.arrivals]) {
      const { line, reader } = next;
      const goesFirst = (tap: Playing | null) => tap && (tap.reader === reader || (tap.steps.at(-1)?.line ?? 0) < line);
      if ([...this.present.values()].some(goesFirst)) return;
      this.present.set(reader, { ...next, arrival: ++this.arrivals, position: 0, mask: new SecretMask(next.atr) });
    }
  }
}

function shown({ verb, command }: Pick<Step, "verb" | "command">): string {
  return `${verb} ${traceHex(command.slice(0, 300))}`.trimEnd();
}
