import { berObjects } from "../drivers/readers/pass-through.js";
import { byteAt, utf8 } from "../src/base/bytes.js";
import type { Personality } from "./personalities.js";
import { NOT_SUPPORTED, OK, reply } from "./reply.js";
import type { Chip } from "./tag.js";

const GOOD = [0xc0, 0x03, 0x00, 0x90, 0x00];
const SILENT = [0xc0, 0x03, 0x01, 0x64, 0x01];
const PN532_FRAME_BYTES = 252;

/** The commands with which a reader passes on a tag's own. */
export class PassThroughCommands {
  private inSession = false;

  constructor(
    private readonly chip: Chip,
    private readonly personality: Personality,
    private readonly uid: Uint8Array,
  ) {}

  reset(): void {
    this.inSession = false;
  }

  /** Undefined for an APDU that is none of these. */
  respond(apdu: Uint8Array, body: Uint8Array): Uint8Array | undefined {
    const has = (way: Personality["passThrough"][number]) => this.personality.passThrough.includes(way);
    if (apdu[1] === 0xc2 && has("session")) return this.session(byteAt(apdu, 3), berObjects(body));
    // Whether the standard commands work inside a session is not known, so nothing may rely on it.
    if (this.inSession) return reply(0x6986);
    if (apdu[1] === 0x00 && has("pn532")) return this.acr122u(byteAt(apdu, 2), body);
    if ((apdu[1] === 0xef && has("identiv")) || (apdu[1] === 0xfb && has("acs") && this.chip.type === "type5")) {
      const answer = this.native(body);
      return answer ? reply(OK, answer) : reply(this.personality.failure);
    }
    return undefined;
  }

  private native(frame: Uint8Array): Uint8Array | null {
    return this.chip.type === "type2" || this.chip.type === "type5" ? this.chip.command(frame) : null;
  }

  private acr122u(command: number, body: Uint8Array): Uint8Array {
    if (command === 0x48) return utf8("ACR122U215");
    if (command === 0x40 || command === 0x52) return reply(OK);
    if (command !== 0x00 || body[0] !== 0xd4) return reply(0x6300);
    if (body[1] === 0x4a) {
      this.chip.select();
      const sak = { type4: 0x20, classic: 0x08 }[this.chip.type as string] ?? 0x00;
      return reply(OK, [0xd5, 0x4b, 0x01, 0x01, 0x00, 0x44, sak, this.uid.length], this.uid);
    }
    if (body[1] !== 0x42) return reply(0x6300);
    const answer = this.native(body.subarray(2));
    if (!answer) return reply(OK, [0xd5, 0x43, 0x01]);
    // A four-bit ACK has no CRC, and shows as an error in it.
    if (answer.length === 1) return reply(OK, [0xd5, 0x43, 0x02]);
    return answer.length > PN532_FRAME_BYTES ? reply(0x6300) : reply(OK, [0xd5, 0x43, 0x00], answer);
  }

  private session(step: number, objects: Map<number, Uint8Array>): Uint8Array {
    if (step === 0x00) {
      if (objects.has(0x81) || objects.has(0x82)) this.inSession = objects.has(0x81);
      // The reader goes back to polling, which selects the tag anew.
      if (objects.has(0x82)) this.chip.select();
      return reply(OK, GOOD);
    }
    if (!this.inSession) return reply(0x6986);
    if (step === 0x02) {
      this.chip.select();
      return reply(OK, GOOD);
    }
    const frame = objects.get(0x95);
    if (!frame) return reply(NOT_SUPPORTED);
    const flagged = this.chip.type === "type5";
    const answer = this.native(flagged ? frame.subarray(1) : frame);
    if (!answer && !flagged) return reply(OK, SILENT);
    const data = flagged ? (answer ? [0x00, ...answer] : [0x01, 0x0f]) : (answer ?? []);
    const { length } = data;
    const lengthBytes = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
    const validBits = !flagged && length === 1 ? 4 : 0;
    return reply(OK, GOOD, [0x92, 0x01, validBits, 0x96, 0x02, 0x00, 0x00, 0x97], lengthBytes, data);
  }
}
