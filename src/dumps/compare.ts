import type { MaybeBytes, TagImage } from "../../drivers/image.js";

function bytesOf(image: TagImage): MaybeBytes {
  return image.type === "type4" ? image.files.flatMap((file) => file.bytes) : image.bytes;
}

function locksOf(image: TagImage): number[] {
  return image.type === "type5" ? image.lockedBlocks : [];
}

/** How `stored`, which was read back from a file, falls short of `image`. Bytes are told by their offsets. */
export function compare(
  image: TagImage,
  stored: TagImage,
): { lost: number[]; invented: number[]; lostLocks: number[] } {
  const [bytes, storedBytes] = [bytesOf(image), bytesOf(stored)];
  const differing = [...bytes.keys()].filter((i) => bytes[i] !== (storedBytes[i] ?? null));
  const storedLocks = new Set(locksOf(stored));
  return {
    lost: differing.filter((i) => bytes[i] !== null),
    invented: differing.filter((i) => bytes[i] === null),
    lostLocks: locksOf(image).filter((block) => !storedLocks.has(block)),
  };
}
