import { byteAt, concat, uint16, uint16At } from "../base/bytes.js";

export interface NdefRecord {
  tnf: number;
  /** One character for each byte. */
  type: string;
  id: Uint8Array;
  payload: Uint8Array;
}

export const MESSAGE_BEGIN = 0x80;
export const MESSAGE_END = 0x40;
const CHUNK_FOLLOWS = 0x20;
const SHORT = 0x10;
const HAS_ID = 0x08;

export const TNF = { empty: 0, wellKnown: 1, unknown: 5, unchanged: 6, reserved: 7 } as const;

/** Where the parts of a record lie, which its first bytes tell. */
export interface RecordOutline {
  flags: number;
  tnf: number;
  typeAt: number;
  idAt: number;
  payloadAt: number;
  end: number;
}

export function outlineRecord(bytes: Uint8Array, at: number): RecordOutline {
  const flags = byteAt(bytes, at);
  const short = (flags & SHORT) !== 0;
  const payloadLength = short ? byteAt(bytes, at + 2) : uint16At(bytes, at + 2) * 0x10000 + uint16At(bytes, at + 4);
  const afterLength = at + (short ? 3 : 6);
  const typeAt = afterLength + (flags & HAS_ID ? 1 : 0);
  const idAt = typeAt + byteAt(bytes, at + 1);
  const payloadAt = idAt + (flags & HAS_ID ? byteAt(bytes, afterLength) : 0);
  return { flags, tnf: flags & 7, typeAt, idAt, payloadAt, end: payloadAt + payloadLength };
}

/** The bytes before the payload of a record that has no ID. */
export function recordHeader(flags: number, type: string, payloadLength: number, short: boolean): Uint8Array {
  const length = short ? [payloadLength] : [...uint16(payloadLength >>> 16), ...uint16(payloadLength)];
  const typeBytes = Array.from(type, (character) => character.charCodeAt(0));
  return concat([flags | (short ? SHORT : 0), type.length], length, typeBytes);
}

/** The records of a whole message, with chunks joined. Null if it is not well-formed, as strictly as Android judges. */
export function parseMessage(bytes: Uint8Array): NdefRecord[] | null {
  const records: NdefRecord[] = [];
  let chunks: Uint8Array[] = [];
  let first: RecordOutline | null = null;
  for (let at = 0; at < bytes.length; ) {
    const outline = outlineRecord(bytes, at);
    const { flags, tnf, typeAt, payloadAt, end } = outline;
    if (end > bytes.length || Boolean(flags & MESSAGE_BEGIN) !== (at === 0) || tnf === TNF.reserved) return null;
    if ((tnf === TNF.unchanged) !== (first !== null) || (first && payloadAt !== typeAt)) return null;
    if (tnf === TNF.empty && end !== typeAt) return null;
    first ??= outline;
    chunks.push(bytes.subarray(payloadAt, end));
    if (!(flags & CHUNK_FOLLOWS)) {
      records.push({
        tnf: first.tnf,
        type: String.fromCharCode(...bytes.subarray(first.typeAt, first.idAt)),
        id: bytes.slice(first.idAt, first.payloadAt),
        payload: concat(...chunks),
      });
      first = null;
      chunks = [];
    }
    if (flags & MESSAGE_END) return end === bytes.length && !first ? records : null;
    at = end;
  }
  return null;
}
