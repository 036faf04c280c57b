import { Malformed } from "./malformed.js";

/** Seven bits to a byte, lowest first; the top bit says that more follow. Arithmetic, since times pass 32 bits. */
export function varint(value: number): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 127; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
  return [...bytes, rest];
}

export function readVarint(next: () => number): number {
  for (let value = 0, scale = 1; scale < 2 ** 56; scale *= 128) {
    const byte = next();
    value += (byte & 127) * scale;
    if (byte < 128) return value;
  }
  throw new Malformed("A number is too long.");
}

/** The lengths in the head and in entries take one or two bytes. */
export function shortVarintAt(bytes: Uint8Array, at: number): { value: number; end: number } {
  const first = bytes[at] ?? 0;
  return first < 128 ? { value: first, end: at + 1 } : { value: first - 128 + 128 * (bytes[at + 1] ?? 0), end: at + 2 };
}

export function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}

export function unzigzag(value: number): number {
  return value % 2 ? -(value + 1) / 2 : value / 2;
}
