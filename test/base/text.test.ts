import { expect, test } from "vitest";
import { decodeText } from "../../src/base/text.js";

const TEXT = "name;Tür – 5 €\n";
const utf16 = (text) => Buffer.from(text, "utf16le");
const WINDOWS = Buffer.from("name;T\xfcr \x96 5 \x80\n", "latin1");

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", utf16(TEXT)],
  ["UTF-16LE with a mark", utf16(`\ufeff${TEXT}`)],
  ["UTF-16BE", utf16(TEXT).swap16()],
  ["UTF-16BE with a mark", utf16(`\ufeff${TEXT}`).swap16()],
])("reads %s whatever it declares", (_, bytes) => {
  for (const declared of [undefined, "UTF-8", "UTF-16", "ISO-8859-1"]) {
    expect(decodeText(bytes, { declared })).toEqual({ text: TEXT, warnings: [] });
  }
});

test("reads a declared code page", () => {
  expect(decodeText(WINDOWS, { declared: "windows-1252" })).toEqual({ text: TEXT, warnings: [] });
  expect(decodeText(Uint8Array.of(0xc4, 0xe0), { declared: "windows-1251" }).text).toBe("Да");
  expect(decodeText(Uint8Array.of(0x83, 0x66), { declared: "Shift_JIS" }).text).toBe("デ");
});

test.each([undefined, "UTF-8", "no-such-page"])("falls back to Windows-1252 with a warning under %s", (declared) => {
  expect(decodeText(WINDOWS, { declared })).toEqual({ text: TEXT, warnings: [expect.stringContaining("1252")] });
});

test("a stray byte does not garble the rest of a UTF-8 file", () => {
  const bytes = Buffer.concat([Buffer.from(TEXT), Buffer.of(0xe9)]);
  expect(decodeText(bytes)).toEqual({ text: `${TEXT}é`, warnings: [expect.stringContaining("stray")] });
});
