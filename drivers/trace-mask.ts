import { byteAt, isZero, type Range, toHex } from "../src/base/bytes.js";
import { sectorOf, trailerBlock } from "../tag-layouts/geometry.js";
import { layouts } from "../tag-layouts/index.js";
import { byVersion, ofType } from "../tag-layouts/match.js";
import type { Type2Layout } from "../tag-layouts/schema.js";
import { CC_PAGE, FIRST_USER_PAGE } from "../tag-layouts/type2.js";
import type { MaybeBytes } from "./image.js";
import { cardKind } from "./readers/atr.js";
import { answerRange, type Intent, intentOf } from "./trace-frames.js";

/**
 * Blanks out passwords, PACKs and keys in the traffic of one connection. Which pages hold them depends on the chip,
 * so it follows what the tag says of itself; until that is settled, every page that might hold one is masked.
 */
export class SecretMask {
  private family: string | undefined;
  private model: Type2Layout | undefined;
  /** The size of the data area over eight, from the capability container. */
  private ccSize: number | undefined;
  /** Pages 0 to 3, in hex. A read past the end gives them again. */
  private readonly firstPages = new Set<string>();

  constructor(atr: Uint8Array) {
    this.family = cardKind(atr)?.family;
  }

  command(apdu: Uint8Array): MaybeBytes {
    const intent = intentOf(apdu);
    // Only MIFARE Classic is authenticated by the reader, whatever the ATR said.
    if (apdu[0] === 0xff && (apdu[1] === 0x86 || apdu[1] === 0x88)) this.family = "storage";
    if (intent.kind === "secret") return masked(apdu, [intent.data]);
    return masked(apdu, intent.kind === "write" ? this.secretsIn(intent, intent.data) : []);
  }

  reply(apdu: Uint8Array, reply: Uint8Array): MaybeBytes {
    const intent = intentOf(apdu);
    const answer = answerRange(apdu, reply);
    const part = ({ start, end }: Range) => reply.subarray(start, end);
    if (intent.kind === "secret") return masked(reply, [answer]);
    if (intent.kind === "version") this.model = byVersion(layouts(), part(answer));
    if (intent.kind !== "read") return [...reply];
    for (let page = intent.address, at = answer.start; page <= CC_PAGE && at + 4 <= answer.end; page++, at += 4) {
      this.firstPages.add(toHex(reply.subarray(at, at + 4)));
      if (page === CC_PAGE && reply[at] === 0xe1) this.ccSize = byteAt(reply, at + 2);
    }
    // A genuine Type 2 chip gives zeros for its password. Some copies give the password.
    const tells = (range: Range) => !isZero(part(range)) && !this.firstPages.has(toHex(part(range)));
    const secrets = this.secretsIn(intent, answer);
    return masked(reply, this.family === "storage" ? secrets : secrets.filter(tells));
  }

  private secretsIn(intent: Intent, data: Range): Range[] {
    if (this.family === "iso15693") return [];
    const classic = this.family === "storage";
    const pages = classic ? [] : this.secretPages(intent.kind === "read");
    const secrets: Range[] = [];
    for (let at = data.start, address = intent.address; at < data.end; at += classic ? 16 : 4, address++) {
      const range = (from: number, to: number) => ({ start: at + from, end: Math.min(at + to, data.end) });
      if (classic && address === trailerBlock(sectorOf(address))) secrets.push(range(0, 6), range(10, 16));
      if (pages.includes(address)) secrets.push(range(0, 4));
    }
    return secrets;
  }

  /** A masked answer replays as zeros, so for reading the choice is kept to the chips that the size fits. */
  private secretPages(reading: boolean): number[] {
    if (this.model) return secretPagesOf(this.model);
    const areaEnd = FIRST_USER_PAGE + 2 * (this.ccSize ?? 0);
    return ofType(layouts(), "type2")
      .filter(({ config, cc }) => !reading || (config && cc[2] === this.ccSize))
      .flatMap(secretPagesOf)
      .filter((page) => page >= areaEnd);
  }
}

function secretPagesOf({ config, desAuth }: Type2Layout): number[] {
  if (config) return [config.page + 2, config.page + 3];
  return desAuth ? [2, 3, 4, 5].map((offset) => desAuth.page + offset) : [];
}

function masked(bytes: Uint8Array, secrets: Range[]): MaybeBytes {
  const shown: MaybeBytes = [...bytes];
  for (const { start, end } of secrets) shown.fill(null, start, end);
  return shown;
}
