export interface Figure {
  measure: string;
  value: number;
  unit: string;
  /** The most that it may be, or with `atLeast` the least. */
  must?: number;
  aim?: number;
  atLeast?: boolean;
}

export function misses({ value, atLeast }: Figure, limit: number): boolean {
  return atLeast ? value < limit : value > limit;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}
