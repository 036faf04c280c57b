// Dump files of our own making, in every format that is read.
import { factoryImage } from "../../mocks/factory.js";
import { concat, toHex, utf8 } from "../../src/base/bytes.js";
import { formatDump, parseDump } from "../../src/dumps/index.js";
import { findLayout, layouts } from "../../tag-layouts/index.js";

export const parse = (file) =>
  parseDump(typeof file === "string" ? utf8(file) : file, { name: "x", layouts: layouts() });
export const save = (image, name) => formatDump(image, name, layouts());
export const textOf = (bytes) => new TextDecoder().decode(bytes);
export const saved = (image, name) => textOf(save(image, name).bytes);

export const NTAG = factoryImage(findLayout("ntag213"), "04A1B2C3D4E580");
export const MINI = factoryImage(findLayout("classic-mini"), "A1B2C3D4");
export const SLIX = factoryImage(findLayout("slix"), "E004011001020304");
export const TYPE4 = factoryImage(findLayout("st25ta02k"), "02E20102030405");
SLIX.bytes.splice(0, 7, 0xe1, 0x40, 0x0d, 0x09, 0x03, 0x00, 0xfe);

export const changed = (image, at, ...bytes) => ({
  ...image,
  bytes: image.bytes.toSpliced(at, bytes.length, ...bytes),
});

const hex = (bytes, separator = " ") => toHex(Uint8Array.from(bytes), separator).toUpperCase();
const rows = (image, size) =>
  Array.from({ length: image.bytes.length / size }, (_, i) => image.bytes.slice(i * size, (i + 1) * size));

const TAGINFO_XML = `<?xml version="1.0" encoding="UTF-8"?>
<scan>
  <title>Prüfling</title>
  <uid nxp="true">04:A1:B2:C3:D4:E5:80</uid>
  <section><subsection title="IC Type"><block type="text"><content>NTAG213</content></block></subsection></section>
  <section><subsection title="Memory content">
${rows(NTAG, 4)
  .map((page, i) => {
    const data = i < 43 ? `<data access=". ">${hex(page)}</data>` : '<data access="+P" secure="true"/>';
    return `    <block type="Ultralight"><address>${i}</address>${data}</block>`;
  })
  .join("\n")}
    <block type="text"><content>x:locked &amp; so on</content></block>
  </subsection></section>
</scan>
`;

const tagInfoText = (chip, image, lines) => `** TagInfo scan (version 4.25) **
# IC type:
${chip}

# Detailed protocol information:
ID: ${image.uid.match(/../g).join(":")}

# Memory content:
${lines.map((line, i) => `[${hex([i])}] ${line}`).join("\n")}

  x:locked, .:unlocked
`;

const flipper = (version, lines) =>
  `Filetype: Flipper NFC device\nVersion: ${version}\n# Notiz: geprüft\n${lines.join("\n")}\n`;
const proxmark = (FileType, rest) => JSON.stringify({ Created: "elsewhere", FileType, ...rest }, null, "\t");
const blocks = (image, size) => ({ ...rows(image, size).map((block) => hex(block, "")) });

/** Each with its format and the image that it was made from. */
export const FILES: [name: string, format: string, image: unknown, bytes: Uint8Array][] = [
  ...[NTAG, MINI, SLIX].flatMap((image) => [
    [`${image.type}.nfc`, "flipper", image],
    [`${image.type}.json`, "proxmark3-json", image],
    [`${image.type}.bin`, image === MINI ? "raw" : "proxmark3-bin", image],
    [`${image.type}.eml`, "proxmark3-eml", image],
    [`${image.type}.raw`, "raw", image],
    [`${image.type}.omm.json`, "omm-json", image],
  ]),
  ["classic.mct", "mct", MINI],
  ["older Proxmark3 header", "proxmark3-bin", NTAG, concat(NTAG.version, new Uint8Array(40), NTAG.bytes)],
  [".eml with no header", "proxmark3-eml", NTAG, rows(NTAG, 4).reduce((all, p) => `${all}${hex(p, "")}\n`, "")],
  ["Proxmark3 JSON with no Card", "proxmark3-json", NTAG, proxmark("mfu", { blocks: blocks(NTAG, 4) })],
  ["mfcard", "proxmark3-json", MINI, proxmark("mfcard", { blocks: blocks(MINI, 16) })],
  ["15693", "proxmark3-json", SLIX, proxmark("15693", { raw: hex(SLIX.bytes, "") })],
  ["15693 v2", "proxmark3-json", SLIX, proxmark("15693 v2", { blocks: blocks(SLIX, 4) })],
  ["15693 v3", "proxmark3-json", SLIX, proxmark("15693 v3", { blocks: blocks(SLIX, 8) })],
  [
    "Flipper version 2",
    "flipper",
    NTAG,
    flipper(2, [
      "Device type: NTAG213\nUID: 04 A1 B2 C3 D4 E5 80\nCounter 2: 77\nPages total: 45",
      ...rows(NTAG, 4).map((page, i) => `Page ${i}: ${hex(page)}`),
    ]),
  ],
  [
    "Flipper key maps",
    "flipper",
    MINI,
    flipper(2, [
      "Device type: Mifare Classic\nUID: A1 B2 C3 D4\nMifare Classic type: MINI\nData format version: 1",
      "Key A map: 000000000000000F\nKey B map: 0000000000000007",
      ...rows(MINI, 16).map((block, i) => `Block ${i}: ${hex(block)}`),
    ]),
  ],
  [
    "Flipper version 3 ISO15693",
    "flipper",
    SLIX,
    flipper(3, [
      "Device type: ISO15693\nUID: E0 04 01 10 01 02 03 04\nBlock Count: 28\nBlock Size: 04",
      `Data Content: ${hex(SLIX.bytes)}\nSubtype: 1`,
    ]),
  ],
  ["TagInfo XML", "taginfo-xml", NTAG, TAGINFO_XML],
  [
    "TagInfo text",
    "taginfo-text",
    NTAG,
    tagInfoText(
      "NTAG213",
      NTAG,
      rows(NTAG, 4).map((page, i) => (i < 43 ? `.  ${hex(page, i ? " " : ":")} |....|` : "x- XX XX -- -- (PWD)")),
    ),
  ],
  [
    "TagInfo text of a Classic",
    "taginfo-text",
    MINI,
    tagInfoText(
      "MIFARE Mini",
      MINI,
      rows(MINI, 16).map((block) => `rwi  ${hex(block)}`),
    ),
  ],
].map(([name, format, image, file = save(image, name).bytes]) => [
  name,
  format,
  image,
  typeof file === "string" ? utf8(file) : file,
]);

export const fileNamed = (name) => FILES.find((file) => file[0] === name)[3];
