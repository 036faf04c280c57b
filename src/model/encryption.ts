import { concat, utf8 } from "../base/bytes.js";
import { OmmError } from "../base/errors.js";
import { authorKey } from "./authors.js";
import { isEncrypted, payloadBytes } from "./blocks.js";
import { type BlockDetails, defaultMediaType } from "./edits/blocks.js";
import { nextBlockId } from "./numbering.js";
import type { Block, Memory, Typed } from "./schema.js";

/** Opens the blocks that `creator` made in `namespace`. */
export interface BlockKey {
  namespace: string;
  creator: Typed;
  /** 32 bytes. */
  secret: Uint8Array;
}

/** The payload is this byte, the nonce, then the ciphertext and its 16-byte tag. */
const LAYOUT = 1;
const NONCE_LENGTH = 12;

export function keysFor<Key extends BlockKey>(keys: readonly Key[], namespace?: string, creator?: Typed): Key[] {
  return keys.filter((key) => key.namespace === namespace && creator && authorKey(key.creator) === authorKey(creator));
}

async function gcm(
  operation: "encrypt" | "decrypt",
  { secret }: BlockKey,
  nonce: Uint8Array,
  place: { primaryID: string; blockID: string },
  data: Uint8Array,
): Promise<Uint8Array> {
  const key = await crypto.subtle.importKey("raw", new Uint8Array(secret), "AES-GCM", false, [operation]);
  // Neither ID can hold a zero byte, so no two places give the same bytes.
  const additionalData = new Uint8Array(concat([LAYOUT], utf8(place.primaryID), [0], utf8(place.blockID)));
  const parameters = { name: "AES-GCM", iv: new Uint8Array(nonce), additionalData };
  return new Uint8Array(await crypto.subtle[operation](parameters, key, new Uint8Array(data)));
}

/** Details for `addBlock` on this same memory, with the ID fixed and the bytes encrypted under the last key that fits. */
export async function encryptBlock(
  memory: Memory,
  details: BlockDetails,
  creator: Typed,
  keys: readonly BlockKey[],
): Promise<BlockDetails> {
  const { bytes, namespace } = details;
  if (!bytes || details.link) {
    throw new OmmError("BAD_USAGE", "Only a payload can be encrypted, not a link.", "Choose one of the two.");
  }
  const key = keysFor(keys, namespace.trim(), creator).at(-1);
  if (!key) {
    throw new OmmError(
      "NO_KEY",
      `There is no key for the namespace ${namespace} and the creator ${creator.value}.`,
      "Make one with `omm key new`, or bring one in with `omm key import`.",
    );
  }
  const id = details.id?.trim() ?? nextBlockId(memory);
  const nonce = crypto.getRandomValues(new Uint8Array(NONCE_LENGTH));
  const sealed = await gcm("encrypt", key, nonce, { primaryID: memory.primaryID.value, blockID: id }, bytes);
  const mediaType = details.mediaType ?? defaultMediaType(bytes);
  return { ...details, id, mediaType, encryption: "aes256", bytes: concat([LAYOUT], nonce, sealed) };
}

/** A block's payload in the clear, whether it is encrypted or not. NO_KEY if it is locked, NOT_FOUND if it has none. */
export async function openBlock(
  { primaryID }: Pick<Memory, "primaryID">,
  block: Block,
  keys: readonly BlockKey[],
): Promise<Uint8Array> {
  const bytes = payloadBytes(block);
  if (!bytes) {
    const hint = block.link ? `It links to ${block.link.value}, which --follow fetches.` : "It has only metadata.";
    throw new OmmError("NOT_FOUND", `Block ${block.id} has no payload.`, hint);
  }
  if (!isEncrypted(block)) return bytes;
  const candidates = keysFor(keys, block.namespace, block.creation?.who);
  const place = { primaryID: primaryID.value, blockID: block.id };
  for (const key of block.format?.encryption === "aes256" && bytes[0] === LAYOUT ? candidates : []) {
    try {
      return await gcm("decrypt", key, bytes.subarray(1, 1 + NONCE_LENGTH), place, bytes.subarray(1 + NONCE_LENGTH));
    } catch {
      // Another key may open it.
    }
  }
  const owner = `the namespace ${block.namespace ?? "(none)"} and the creator ${block.creation?.who.value ?? "(none)"}`;
  throw new OmmError(
    "NO_KEY",
    `Block ${block.id} is locked: ${candidates.length > 0 ? `no key for ${owner} opens it` : `there is no key for ${owner}`}.`,
    candidates.length > 0
      ? "It has another key, was encrypted by another program, was changed, or was copied from another object."
      : "Ask its creator for the key, and bring it in with `omm key import`.",
  );
}

/** The IDs of the blocks whose payload none of the keys opens. */
export async function lockedIn(memory: Memory, keys: readonly BlockKey[]): Promise<string[]> {
  const locked: string[] = [];
  for (const block of memory.blocks.filter((each) => each.payload && isEncrypted(each))) {
    await openBlock(memory, block, keys).catch(() => locked.push(block.id));
  }
  return locked;
}
