import { openTag } from "../../drivers/open-tag.js";
import { factoryImage, MockReaders, MockTag, mockTransport } from "../../mocks/index.js";
import { fromHex } from "../../src/base/bytes.js";
import { findLayout } from "../../tag-layouts/index.js";

/** A new chip. `patch` maps byte offsets to hex. */
export function image(id, patch = {}) {
  const fresh = factoryImage(findLayout(id));
  for (const [offset, hex] of Object.entries(patch)) fresh.bytes.splice(+offset, fromHex(hex).length, ...fromHex(hex));
  return fresh;
}

export const mock = (id, patch?, quirks?) => new MockTag(image(id, patch), quirks);

export const open = (tag, personality?, secrets?) => openTag(mockTransport(tag, personality), secrets);

/** A new chip, formatted if it needs that. */
export async function formatted(id, quirks?) {
  const tag = mock(id, {}, quirks);
  await (await open(tag)).format();
  return tag;
}

export const pattern = (length, seed = 1) => Uint8Array.from({ length }, (_, i) => (i * 37 + (i >> 8) + seed) & 0xff);

/** The error's code, or "done". */
export const outcomeOf = (promise) =>
  promise.then(
    () => "done",
    (error) => error.code ?? Promise.reject(error),
  );

/** Opens a tag, and tells how many APDUs have gone since it was last asked. */
export async function counted(tag, personality, secrets?) {
  const readers = new MockReaders([personality]);
  readers.present(tag);
  const opened = await openTag(readers.transport(), secrets);
  const spent = () => {
    const { apdus } = readers;
    readers.apdus = 0;
    return apdus;
  };
  return { opened, spent };
}
