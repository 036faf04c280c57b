import { byteAt, concat, uint16At } from "../../src/base/bytes.js";
import type { Link } from "./link.js";

/** Sends one of the tag's own commands. Null if the tag is silent or says no, or if the reader will not pass it on. */
export type Send = (...frame: ArrayLike<number>[]) => Promise<Uint8Array | null>;

type Wrapping = "pn532" | "identiv" | "acs" | "session";

/** The words by which a reader says that it has no such command, as opposed to a tag that did not answer. */
const NOT_SUPPORTED = [0x6700, 0x6800, 0x6a81, 0x6a86, 0x6b00, 0x6d00, 0x6e00];
const LAYER_3 = { type2: [0x00, 0x03], type5: [0x02, 0x03] };
/** ISO 15693 request flags: high data rate, not addressed. */
const TYPE5_FLAGS = 0x02;

/**
 * The way past the reader to the tag's own commands. Type 5 frames go in without their flags, and answers come out
 * without theirs.
 */
export class PassThrough {
  private wrapping: Wrapping | undefined;

  constructor(
    private readonly link: Link,
    private readonly family: "type2" | "type5",
  ) {
    this.wrapping = link.profile[`${family}PassThrough`];
  }

  /** Turns false once the reader has refused: a known name is no promise. */
  get available(): boolean {
    return this.wrapping !== undefined;
  }

  /** Callers need this for a reader whose refusal looks like a silent tag. */
  giveUp(): void {
    this.wrapping = undefined;
  }

  /** The APDUs that each `run` costs beside its commands. Where there are any, a password lasts for one run only. */
  get overhead(): number {
    return this.wrapping === "session" ? 3 : 0;
  }

  /** `work` must not use the reader in any other way, since it may be in a transparent session. */
  async run<T>(work: (send: Send) => Promise<T>): Promise<T> {
    const send: Send = (...frame) => this.send(concat(...frame));
    if (this.wrapping !== "session") return work(send);
    if (!(await this.session(0x00, [0x81, 0x00]))) {
      this.giveUp();
      return work(send);
    }
    try {
      await this.session(0x02, [0x8f, 0x02, ...LAYER_3[this.family]]);
      return await work(send);
    } finally {
      // The reader looks for no tags until the session ends. If the tag has gone, the next command will say so.
      await this.session(0x00, [0x82, 0x00]).catch(() => null);
    }
  }

  private async send(frame: Uint8Array): Promise<Uint8Array | null> {
    switch (this.wrapping) {
      case "pn532": {
        // 90 00 only says that the PN532 ran the command. Its third byte says whether the tag answered.
        const answer = await this.wrapped([0x00, 0x00, 0x00], concat([0xd4, 0x42], frame));
        if (answer && uint16At(answer, 0) !== 0xd543) this.giveUp();
        return this.available && answer?.[2] === 0 ? answer.subarray(3) : null;
      }
      case "identiv":
        return this.wrapped([0xef, 0x00, 0x00], frame);
      case "acs":
        return this.wrapped([0xfb, 0x00, 0x00], frame);
      case "session": {
        const sent = this.family === "type5" ? concat([TYPE5_FLAGS], frame) : frame;
        const answer = (await this.session(0x01, concat([0x95, sent.length], sent)))?.get(0x97) ?? null;
        if (this.family === "type2") return answer;
        return answer?.[0] === 0 ? answer.subarray(1) : null;
      }
      default:
        return null;
    }
  }

  private async wrapped(head: number[], body: ArrayLike<number>): Promise<Uint8Array | null> {
    const { ok, status, data } = await this.link.send([0xff, ...head, body.length], body);
    if (NOT_SUPPORTED.includes(status)) this.giveUp();
    return ok ? data : null;
  }

  /** The objects of the answer, or null unless its status object, C0, is good. */
  private async session(step: number, body: ArrayLike<number>): Promise<Map<number, Uint8Array> | null> {
    const answer = await this.wrapped([0xc2, 0x00, step], body);
    if (!answer) return null;
    const objects = berObjects(answer);
    const status = objects.get(0xc0);
    return !status || uint16At(status, 1) === 0x9000 ? objects : null;
  }
}

export function berObjects(bytes: Uint8Array): Map<number, Uint8Array> {
  const objects = new Map<number, Uint8Array>();
  for (let at = 0; at < bytes.length; ) {
    let tag = byteAt(bytes, at++);
    if ((tag & 0x1f) === 0x1f) tag = (tag << 8) | byteAt(bytes, at++);
    const form = byteAt(bytes, at++);
    const length = form === 0x82 ? uint16At(bytes, at) : form === 0x81 ? byteAt(bytes, at) : form;
    if (form === 0x81 || form === 0x82) at += form - 0x80;
    objects.set(tag, bytes.subarray(at, at + length));
    at += length;
  }
  return objects;
}
