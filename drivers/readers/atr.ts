import { byteAt, equalBytes, uint16At } from "../../src/base/bytes.js";

/** What a contactless reader says of a card in the ATR that it makes up for it (PC/SC part 3). */
export type CardKind =
  | { family: "iso14443-4" }
  | { family: "type2" | "iso15693" | "storage" /** The card name, such as 0x0001 for a Classic 1K. */; name: number };

/** The historical bytes of a storage card's ATR start with this: the registered ID of the PC/SC workgroup. */
export const STORAGE_MARK = [0x80, 0x4f, 0x0c, 0xa0, 0x00, 0x00, 0x03, 0x06];
const TYPE2_NAMES = [0x0003, 0x003a, 0x003d];

/** Null for the ATR of a contact card or a SAM. */
export function cardKind(atr: Uint8Array): CardKind | null {
  if (atr[0] !== 0x3b || byteAt(atr, 1) >> 4 !== 8 || atr[2] !== 0x80 || atr[3] !== 0x01) return null;
  if (!equalBytes(atr.subarray(4, 12), STORAGE_MARK)) return { family: "iso14443-4" };
  const standard = byteAt(atr, 12);
  const name = uint16At(atr, 13);
  if (standard >= 0x09 && standard <= 0x0c) return { family: "iso15693", name };
  // An ACR122U names a card that it does not know by FF and its SAK, which is 00 for Type 2.
  return { family: TYPE2_NAMES.includes(name) || name === 0xff00 ? "type2" : "storage", name };
}
