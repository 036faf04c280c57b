import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { factoryImage } from "../../mocks/index.js";
import { checkFolder } from "../../tag-layouts/check.js";
import { findLayout, layouts } from "../../tag-layouts/index.js";

test("every layout meets the schema, and loads as the schema would give it", () => {
  expect(layouts()).toEqual(checkFolder("tag-layouts").sort((a, b) => (a.id < b.id ? -1 : 1)));
});

test("each file is named after its id, and each name finds its own chip", () => {
  const files = readdirSync("tag-layouts").filter((name) => name.endsWith(".json"));
  expect(
    layouts()
      .map(({ id }) => `${id}.json`)
      .sort(),
  ).toEqual(files.sort());
  for (const layout of layouts()) {
    for (const name of [layout.id, layout.name, ...(layout.aliases ?? [])]) expect(findLayout(name)).toBe(layout);
  }
});

test.each([
  ["NTAG 215", "ntag215"],
  ["Mifare Classic 1k", "classic1k"],
  ["Mifare Ultralight 11", "ultralight-ev1-11"],
  ["ultralight_c", "ultralight-c"],
  ["ntag21", undefined],
  ["", undefined],
])("%j finds %s", (name, id) => {
  expect(findLayout(name)?.id).toBe(id);
});

test.each([
  ['"pages": 45', '"pages": 42', /lock and configuration pages/],
  ['"E1 10 12 00"', '"E1 10"', /cc: /],
  ['"pages"', '"colour": 1, "pages"', /unknown field colour/],
  ["{", "", /JSON/],
])("a layout with %s turned into %s is refused by name", (from, to, cause) => {
  const folder = mkdtempSync(join(tmpdir(), "layouts-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "new.json"), readFileSync("tag-layouts/ntag213.json", "utf8").replace(from, to));
  expect(() => checkFolder(folder)).toThrow(/new\.json is faulty/);
  expect(() => checkFolder(folder)).toThrow(cause);
});

test("a factory image has the UID that it is given, with its check bytes", () => {
  const { bytes } = factoryImage(findLayout("ntag213"), "04a1b2c3d4e580");
  expect(bytes.slice(0, 9)).toEqual([0x04, 0xa1, 0xb2, 0x9f, 0xc3, 0xd4, 0xe5, 0x80, 0x72]);
  expect(() => factoryImage(findLayout("ntag213"), "04A1")).toThrow(/no UID for NTAG213/);
});
