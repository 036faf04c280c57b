/** Bytes that may be slow to get, so that a reader asks only for those that it needs. */
export interface ByteSource {
  readonly size: number;
  read(offset: number, length: number): Promise<Uint8Array>;
}

export function sourceOf(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

/** What lies past the end is left out. */
export async function readUpTo(source: ByteSource, start: number, end: number): Promise<Uint8Array> {
  const length = Math.min(end, source.size) - start;
  return length > 0 ? source.read(start, length) : new Uint8Array();
}

/** The part of `source` from `start` on. */
export function sourceFrom(source: ByteSource, start: number): ByteSource {
  return { size: source.size - start, read: (offset, length) => source.read(start + offset, length) };
}
