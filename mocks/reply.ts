import { concat, uint16 } from "../src/base/bytes.js";

export const OK = 0x9000;
export const NOT_SUPPORTED = 0x6a81;

/** A response APDU: the data, then the status word. */
export function reply(status: number, ...data: ArrayLike<number>[]): Uint8Array {
  return concat(...data, uint16(status));
}
