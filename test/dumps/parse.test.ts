import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { factoryImage, MockTag } from "../../mocks/index.js";
import { concat, utf8 } from "../../src/base/bytes.js";
import { OmmError } from "../../src/base/errors.js";
import { findLayout } from "../../tag-layouts/index.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutationsOf } from "../support/fuzz.js";
import { changed, FILES, fileNamed, MINI, NTAG, parse, SLIX, save, saved, TYPE4, textOf } from "./files.js";

const text = (name) => textOf(fileNamed(name));
const unknowns = (image) => [...image.bytes.keys()].filter((i) => image.bytes[i] === null);
const range = (start, end) => Array.from({ length: end - start }, (_, i) => start + i);

describe.each(FILES)("%s", (_, format, original, file) => {
  test("row 30: is known by its content", async () => {
    const dump = await parse(file);
    expect([dump.format, dump.image.type]).toEqual([format, original.type]);
    expect(dump.image.bytes.map((byte, i) => byte ?? original.bytes[i])).toEqual(original.bytes);
    if (original !== SLIX) expect(dump.image.uid).toBe(original.uid);
  });

  const asPeopleSave = (text) => [
    utf8(`\uFEFF${text.replaceAll("\n", "\r\n")}`),
    utf8(`\n${text.replaceAll("\n", " \n").trimEnd()}`),
    Buffer.from(`\uFEFF${text}`, "utf16le"),
    Buffer.from(text, "utf16le").swap16(),
    Buffer.from(text, "latin1"),
  ];
  const forms = [file, ...(/bin|raw/.test(format) ? [] : asPeopleSave(textOf(file)))].map((b) => Uint8Array.from(b));

  test("takes a change and keeps all else, in whatever way it was saved", async () => {
    const { image } = await parse(file);
    const next = changed(image, 28, 0xab, 0x7c, 0x41, 0x00);
    for (const form of forms) {
      const dump = await parse(form);
      expect(dump.image).toEqual(image);
      expect(dump.rewrite(new MockTag(image).image())).toEqual(form);
      const again = await parse(dump.rewrite(next));
      expect([again.format, again.image]).toEqual([format, next]);
      const stray = format.endsWith("json") && form === forms[2]; // Stray white space in JSON is not kept.
      if (!stray) expect(again.rewrite(image)).toEqual(form);
    }
  });
});

describe("unknown bytes", () => {
  test("Flipper pages that were not read, until they are written", async () => {
    const dump = await parse(text("type2.nfc").replace("Pages read: 45", "Pages read: 43"));
    expect(unknowns(dump.image)).toEqual(range(172, 180));
    expect(textOf(dump.rewrite(changed(dump.image, 172, 1, 2, 3, 4)))).toContain("Pages read: 44");
    expect(() => dump.rewrite(changed(dump.image, 176, 1, 2, 3, 4))).toThrow("cannot hold the change at byte 176");
  });

  test("Flipper key maps", async () => {
    const dump = await parse(fileNamed("Flipper key maps"));
    expect(unknowns(dump.image)).toEqual(range(250, 320));
    expect(textOf(dump.rewrite(changed(dump.image, 250, 1, 2, 3, 4, 5, 6)))).toContain("Key B map: 000000000000000F");
  });

  test("MCT dashes, and sectors that are left out or starred", async () => {
    const sectors = saved(factoryImage(findLayout("classic1k")), "x.mct").split(/(?=\+Sector)/);
    const file = `${sectors[2]}${sectors[0].replace("FFFFFFFFFFFF\n", "------------\n")}+Sector: 3\n*No keys found\n`;
    const dump = await parse(file);
    expect(dump.image.chip).toBe("MIFARE Classic 1K");
    expect(unknowns(dump.image)).toEqual([...range(58, 128), ...range(192, 1024)]);
    expect(() => dump.rewrite(changed(dump.image, 64, 1))).toThrow(expect.objectContaining({ code: "UNSUPPORTED" }));
  });

  test.each(["TagInfo XML", "TagInfo text"])("the password in %s, until it is set", async (name) => {
    const dump = await parse(fileNamed(name));
    expect([dump.image.chip, unknowns(dump.image)]).toEqual(["NTAG213", range(172, 180)]);
    const next = changed(dump.image, 172, 1, 2, 3, 4, 5, 6);
    expect((await parse(dump.rewrite(next))).image).toEqual(next);
  });
});

describe("sizes that disagree", () => {
  test("a read past the end, and a 1K card in 4096 bytes", async () => {
    expect((await parse(concat(NTAG.bytes, NTAG.bytes.slice(0, 12)))).image.bytes).toEqual(NTAG.bytes);
    const card = factoryImage(findLayout("classic1k"));
    expect((await parse(concat(card.bytes, new Uint8Array(3072)))).image).toEqual(card);
  });

  test("blocks beyond the chip are dropped only if they are empty", async () => {
    const file = fileNamed("type5.bin").with(13, 128);
    expect((await parse(file)).image).toMatchObject({ chip: "ICODE SLIX", bytes: SLIX.bytes });
    expect((await parse(file.with(175 + 200, 1))).image).toMatchObject({ chip: null, bytes: { length: 512 } });
  });

  test("the UID line outranks the pages", async () => {
    expect((await parse(text("type2.nfc").replace("UID: 04 A1", "UID: 04 00"))).image.uid).toBe("0400B2C3D4E580");
  });
});

describe("locks and keys", () => {
  test.each(["type5.nfc", "type5.json", "type5.bin", "type5.omm.json", "Flipper version 3 ISO15693"])(
    "%s keeps a lock",
    async (name) => {
      const { image, rewrite } = await parse(fileNamed(name));
      expect((await parse(rewrite({ ...image, lockedBlocks: [0, 27] }))).image.lockedBlocks).toEqual([0, 27]);
    },
  );

  test("raw memory refuses a lock, and a change that would make it unknown", async () => {
    const { image, rewrite } = await parse(fileNamed("type5.raw"));
    expect(() => rewrite({ ...image, lockedBlocks: [1] })).toThrow("cannot hold the lock on block 1");
    expect(() => rewrite(changed(image, 0, 0))).toThrow("still be known");
  });

  test("Proxmark3 JSON repeats a new trailer under SectorKeys", async () => {
    const { rewrite } = await parse(fileNamed("classic.json"));
    expect(JSON.parse(textOf(rewrite(changed(MINI, 112, 1, 2, 3, 4, 5, 6)))).SectorKeys[1].KeyA).toBe("010203040506");
  });
});

test("a Flipper file of a bank card is a card with no files", async () => {
  const file = "Filetype: Flipper NFC device\nVersion: 4\nDevice type: ISO14443-4A\nUID: 08 01 02 03\nSAK: 20\n";
  expect((await parse(file)).image).toEqual({ type: "type4", uid: "08010203", chip: null, files: [] });
});

test.each([
  ["row 30: an ambiguous file", concat(NTAG.bytes.slice(0, 48), NTAG.bytes), "it is ambiguous"],
  [
    "row 30: a header that does not fit",
    fileNamed("type2.bin").subarray(0, 200),
    "announces 236 bytes, but there are 200",
  ],
  ["an empty file", "", "the file is empty"],
  ["prose", "Dear all,\n", "no tag dump of a known format"],
  ["a huge file", new Uint8Array(2 ** 20 + 1), "larger than the limit"],
  ["a key dictionary", "Filetype: Flipper NFC keys\n", "not the dump of an NFC device"],
  ["a Flipper file that is cut short", text("type2.nfc").split("Page 20")[0], 'the line "Page 20" is missing'],
  ["a bad page", text("type2.nfc").replace("Page 3: E1", "Page 3: G1"), 'x, line 22: "Page 3" must be 4 bytes'],
  ["a short MCT sector", "+Sector: 0\n00\n", "x, line 1: the sector has 1 of 4 blocks"],
  ["a short .eml line", "04A1B29F\nC3D4\n", "x, line 2: a block"],
  ["broken JSON", '{\n"FileType": "mfu",\n}', "x, line 3: it is not well-formed JSON"],
  ["deep JSON", `{"a":${"[".repeat(50_000)}${"]".repeat(50_000)}}`, "nested deeper"],
  ["a bad block", '{"FileType":"mfu","blocks":{"0":"01"}}', "x, at blocks.0: the value must be 4 bytes in hex"],
  ["a far block", '{"FileType":"mfu","blocks":{"999999999":"01020304"}}', "numbers below 2048"],
  ["another Proxmark3 type", '{"FileType":"iclass"}', '"iclass" holds no tag that is supported'],
  ["a later version of ours", '{"format":"omm-nfc dump","version":2}', "only version 1"],
  ["other XML", '<?xml version="1.0"?><omm/>', "this XML is no tag dump"],
  ["broken XML", "<scan>\n<uid></scan>", "x, line 2: it is not well-formed XML"],
  ["a DOCTYPE", "<!DOCTYPE scan><scan/>", "DOCTYPE is refused"],
  ["deep XML", `<scan>${"<a>".repeat(50_000)}${"</a>".repeat(50_000)}</scan>`, "not well-formed XML"],
])("%s is refused", async (_, file, message) => {
  await expect(parse(file)).rejects.toMatchObject({ code: "BAD_INPUT", message: expect.stringContaining(message) });
});

test("fuzz: a mangled dump is refused, or plays, saves and takes a change", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const samples = [...FILES.map((file) => file[3]), save(TYPE4, "x.json").bytes];
  const words = [
    "\n",
    "??",
    "--",
    "0",
    "9",
    "FF",
    "99999999",
    "-1",
    "null",
    '"',
    "[]",
    "{}",
    "<a>",
    "+Sector: 39\n",
    ":",
  ];
  const names = fc.constantFrom("x.nfc", "x.json", "x.bin", "x.eml", "x.mct", "x.raw");
  await fc.assert(
    fc.asyncProperty(mutationsOf(samples, words), names, fc.nat(), async (file, name, at) => {
      try {
        const { image, rewrite } = await parse(file);
        new MockTag(image);
        expect((await parse(save(image, "x.omm.json").bytes)).image).toEqual(image);
        if (image.type !== "type4") rewrite(changed(image, at % image.bytes.length, 0x5a));
        save(image, name);
      } catch (error) {
        if (!(error instanceof OmmError)) throw error;
      }
    }),
    FUZZ,
  );
});
