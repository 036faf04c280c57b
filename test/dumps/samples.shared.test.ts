import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseDump } from "../../src/dumps/index.js";
import { layouts } from "../../tag-layouts/index.js";

const folder = new URL("../../../shared/dumps/", import.meta.url);
const samples = Object.entries(JSON.parse(readFileSync(new URL("EXPECTED.json", folder), "utf8")));
const parse = (bytes, name) => parseDump(bytes, { name, layouts: layouts() });

test.each(samples)("%s is the tag that it should be", async (name, { format, uid, chip, type }) => {
  const dump = await parse(readFileSync(new URL(name, folder)), name);
  expect({ format: dump.format, ...dump.image }).toMatchObject({ format, uid, chip, type });
});

test.each(samples)("%s takes a change, and is the same file again once that is undone", async (name) => {
  const file = new Uint8Array(readFileSync(new URL(name, folder)));
  const { image, rewrite } = await parse(file, name);
  const changed = { ...image, bytes: image.bytes.with(20, image.bytes[20] ^ 0x5a) };
  const again = await parse(rewrite(changed), name);
  expect(again.image).toEqual(changed);
  expect(again.rewrite(image)).toEqual(file);
});
