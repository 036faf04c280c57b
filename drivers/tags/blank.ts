import { concat, equalBytes, roundUp } from "../../src/base/bytes.js";

export interface PageWrite {
  page: number;
  bytes: Uint8Array;
}

/** The pages or blocks from `first` up to `end`. */
export function numbers(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, i) => first + i);
}

export function pageWrites(firstPage: number, bytes: Uint8Array, pageSize: number): PageWrite[] {
  const padded = concat(bytes, new Uint8Array(roundUp(bytes.length, pageSize) - bytes.length));
  return Array.from({ length: padded.length / pageSize }, (_, i) => ({
    page: firstPage + i,
    bytes: padded.subarray(i * pageSize, (i + 1) * pageSize),
  }));
}

/** An NDEF TLV of length zero, and the terminator. */
export const EMPTY_MESSAGE = [0x03, 0x00, 0xfe];

export function isErased(page: Uint8Array): boolean {
  return page.every((byte) => byte === 0x00) || page.every((byte) => byte === 0xff);
}

export function holds(writes: PageWrite[], page: number, bytes: Uint8Array): boolean {
  return writes.some((write) => write.page === page && equalBytes(write.bytes, bytes));
}

/**
 * A format's first write, when torn, cannot be told from somebody's data. So it is a terminator in the last page,
 * where nobody keeps their only data, and it vouches for the writes that follow.
 */
export function firstStep(lastPage: number, pageSize: number): PageWrite {
  return { page: lastPage, bytes: concat([0xfe], new Uint8Array(pageSize - 1)) };
}

/**
 * Which of a format's `steps` are still to do, or null if `pages` hold somebody's data. A format that was cut off
 * leaves its first steps done, at most one torn, and all else erased.
 */
export function stepsLeft(steps: PageWrite[], pages: number[], read: (page: number) => Uint8Array): PageWrite[] | null {
  const firstUndone = steps.findIndex(({ page, bytes }) => !equalBytes(read(page), bytes));
  const reached = firstUndone < 0 ? steps.length : firstUndone;
  const touched = steps.slice(0, reached + 1).map(({ page }) => page);
  if (!pages.every((page) => touched.includes(page) || isErased(read(page)) || holds(steps, page, read(page))))
    return null;
  // Unless the next page shows the tear, it may be in the last one that looks right, which would then be weak.
  const next = steps[reached];
  return steps.slice(next && !isErased(read(next.page)) ? reached : Math.max(0, reached - 1));
}
