import { byteAt, type Range, uint16, uint16At } from "../base/bytes.js";
import { type ByteSource, readUpTo } from "../base/source.js";

const NULL = 0x00;
const LOCK_CONTROL = 0x01;
const MEMORY_CONTROL = 0x02;
const NDEF = 0x03;
const PROPRIETARY = 0xfd;
export const TERMINATOR = 0xfe;
const LONG_LENGTH = 0xff;

/** The longest value whose length takes one byte. */
export const SHORT_TLV_MAX = 254;

export interface NdefTlv {
  /** Where the NDEF TLV starts, or where it would if the TLVs end without one. */
  at: number;
  /** Null if the TLVs end without one. */
  message: Range | null;
}

export function ndefTlvHeader(length: number): number[] {
  return length > SHORT_TLV_MAX ? [NDEF, LONG_LENGTH, ...uint16(length)] : [NDEF, length];
}

/** The bytes that a control TLV sets aside, as addresses on the chip. */
function reservedBy(tag: number, value: Uint8Array): Range {
  const position = byteAt(value, 0);
  const count = byteAt(value, 1) || 256;
  const start = (position >> 4) * 2 ** (byteAt(value, 2) & 0x0f) + (position & 0x0f);
  return { start, end: start + (tag === LOCK_CONTROL ? Math.ceil(count / 8) : count) };
}

/**
 * Walks the TLVs up to the first NDEF message. Null for anything that is not TLVs: skipping unknown tags would take
 * vendors' data for an empty tag. `onReserved` must take those bytes out of `area`.
 */
export async function findNdefTlv(area: ByteSource, onReserved: (reserved: Range) => void): Promise<NdefTlv | null> {
  let afterLast = 0;
  for (let at = 0; at < area.size; ) {
    const tag = byteAt(await area.read(at, 1), 0);
    if (tag === TERMINATOR) return { at, message: null };
    if (tag === NULL) {
      at++;
      continue;
    }
    if (![LOCK_CONTROL, MEMORY_CONTROL, NDEF, PROPRIETARY].includes(tag)) return null;
    const short = byteAt(await readUpTo(area, at + 1, at + 2), 0);
    const start = at + (short === LONG_LENGTH ? 4 : 2);
    const end = start + (short === LONG_LENGTH ? uint16At(await readUpTo(area, at + 2, at + 4), 0) : short);
    if (end > area.size) return null;
    if (tag === NDEF) return { at, message: { start, end } };
    if (tag !== PROPRIETARY) {
      if (end - start !== 3) return null;
      onReserved(reservedBy(tag, await area.read(start, 3)));
    }
    at = afterLast = end;
  }
  return { at: afterLast, message: null };
}
