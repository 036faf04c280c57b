import type { Memory } from "./schema.js";

/** One more than the highest of the IDs that are numbers. */
export function nextNumber(ids: readonly (string | undefined)[]): string {
  let next = 1n;
  for (const id of ids) if (id && /^\d+$/.test(id) && BigInt(id) >= next) next = BigInt(id) + 1n;
  return String(next);
}

/** The next number. Blocks behind `additionalBlocks` have IDs that we cannot see, so then it gets a prefix. */
export function nextBlockId({ blocks, additionalBlocks }: Memory): string {
  const prefix = additionalBlocks ? prefixFor(additionalBlocks.value) : "";
  const taken = blocks.flatMap(({ id, previousBlock }) => (previousBlock ? [id, previousBlock.value] : [id]));
  return prefix + nextNumber(taken.filter((id) => id.startsWith(prefix)).map((id) => id.slice(prefix.length)));
}

/** Differs from one address to the next, so it also keeps clear of blocks that were spilled again. */
function prefixFor(address: string): string {
  let hash = 0;
  for (let i = 0; i < address.length; i++) hash = (hash * 131 + address.charCodeAt(i)) % 46_649;
  return `${hash.toString(36)}-`;
}
