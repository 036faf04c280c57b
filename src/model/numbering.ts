/** One more than the highest of the IDs that are numbers. */
export function nextNumber(ids: readonly (string | undefined)[]): string {
  const numbers = ids.filter((id): id is string => /^\d{1,64}$/.test(id ?? "")).map(BigInt);
  return String(numbers.reduce((highest, number) => (number > highest ? number : highest), 0n) + 1n);
}
