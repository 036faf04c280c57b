import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { readRows } from "../../src/batch/rows/index.js";
import { workbook } from "./workbook.js";

const read = (content, wanted = ["serial", "name"], sheet?) =>
  readRows({ name: "rows", bytes: typeof content === "string" ? Buffer.from(content) : content }, wanted, sheet);
const cellsOf = async (...args: Parameters<typeof read>) => (await read(...args)).rows.map(({ cells }) => cells);

const CLEAN = 'serial,name\n007,"Büchse, 5€"\n008,Welle\n';
const CELLS = [
  ["007", "Büchse, 5€"],
  ["008", "Welle"],
];
const separated = (separator) => `serial${separator}name\n007${separator}Büchse, 5€\n008${separator}Welle\n`;

describe("CSV", () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      semicolons: separated(";"),
      tabs: separated("\t"),
      bars: separated("|"),
      "a sep= line": `sep=~\r\n${separated("~")}`,
      "a mark": `\ufeff${CLEAN}`,
      "a mark and a sep= line": `\ufeffsep=;\n${separated(";")}`,
      "UTF-16": Buffer.from(`\ufeff${separated("\t")}`, "utf16le"),
      "UTF-16, big-endian, with no mark": Buffer.from(CLEAN, "utf16le").swap16(),
      "Windows-1252": Buffer.from(CLEAN.replace("€", "\x80"), "latin1"),
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      "CR alone": CLEAN.replaceAll("\n", "\r"),
      "a title": `Lot 7, March, line 2\n\n${separated(";")}`,
      "a title that is a column's name": `Serial,\n${CLEAN}`,
      "a title that begins with a quotation": `"Lot 7" for ACME\n${CLEAN.replace('€"', '€" ')}`,
      "empty rows": CLEAN.replaceAll("\n", "\n,\n \n"),
      "names in another case, with spaces": CLEAN.replace("serial,name", " SERIAL ,Name\u00a0"),
      "spaces after separators": CLEAN.replace('7,"', '7, "').replace("8,", "8, "),
      "trailing separators": CLEAN.replaceAll("\n", ",,\n"),
      "zeros guarded by a formula": CLEAN.replace("007", '="007"').replace("008", '"=""008"""'),
      "Ctrl-Z at the end": `${CLEAN}\x1a`,
    }),
  )("with %s", async (_, content) => {
    expect(await cellsOf(content)).toEqual(CELLS);
  });

  test("a lone column may hold commas", async () => {
    expect(await cellsOf("serial\n1,5\n2\n", ["serial"])).toEqual([["1,5"], ["2"]]);
  });

  test.each(["Serial, lot 7\nserial\n1\n", "Serial;lot 7\n\nserial\n1\n", "Serial\nserial\n1\n"])(
    "a title may begin with the name of a lone column: %j",
    async (content) => expect(await cellsOf(content, ["serial"])).toEqual([["1"]]),
  );

  test("a row that holds a column's name is still a row", async () => {
    expect(await cellsOf("serial,kind\n1,serial\n2,x\n", ["serial"])).toHaveLength(2);
  });

  test("two quotation marks that enclose whole rows bring a warning, and an address does not", async () => {
    for (const rows of ['1,"5 inch\n2,b\n3,6"\n', '1,"\n2,"\n']) {
      expect((await read(`serial,name\n${rows}`)).warnings).toEqual([expect.stringContaining("rows, line 2: ")]);
    }
    expect((await read('serial,name\n1,"ACME\nMain Street"\n2,b\n')).warnings).toEqual([]);
  });

  test("rows know their lines, past a title and a cell of several lines", async () => {
    const { rows } = await read('Title\n\nserial,name\r\n1,"a\r\nb"\r\n\r\n2,5" disc\r\n');
    expect(rows).toEqual([
      { number: 4, cells: ["1", "a\nb"] },
      { number: 7, cells: ["2", '5" disc'] },
    ]);
  });

  test.each(['serial,name\n1,"Big\n2,Small\n', 'serial,name\n1,"Big\n2,"Small"\n3,x\n'])(
    "an open quote never swallows rows: %j",
    async (content) => {
      await expect(read(content)).rejects.toThrow("rows, line 2: a cell opens with a quotation mark");
    },
  );

  test.each(["", "serial,name\n\n"])("a file with no rows is refused: %j", async (content) => {
    await expect(read(content)).rejects.toThrow("has no rows");
  });
});

describe("xlsx", () => {
  const shown = async (cell, options?) =>
    (await cellsOf(workbook({ A: [["serial"], [cell]] }, options), ["serial"]))[0][0];

  test("gives what the clean CSV gives", async () => {
    const rows = [
      ["Lot 7"],
      [],
      ["Serial ", "NAME"],
      [{ value: 7, format: "000" }, "Büchse, 5€"],
      [""],
      ["008", "Welle"],
    ];
    expect(await cellsOf(workbook({ Notes: [["a"], ["b"]], Labels: rows }))).toEqual(CELLS);
  });

  test.each([
    [4006381333931, "4006381333931"],
    [{ xml: "<v>4.006381333931E+12</v>" }, "4006381333931"],
    [0.1 + 0.2, "0.3"],
    [{ value: 4006381333931, format: "00000000000000" }, "04006381333931"],
    [{ value: 42, format: '"SN-"0000' }, "SN-0042"],
    [{ value: "42", format: '"SN-"@' }, "SN-42"],
    [{ value: "42", format: "0000" }, "42"],
    [{ value: 1.5, format: 2 }, "1.50"],
    [{ value: 46090, format: 14 }, "2026-03-09"],
    [{ value: 46090.34375, format: "dd\\.mm\\.yyyy\\ hh:mm" }, "09.03.2026 08:15"],
    [{ value: 4006381333931, format: 11 }, "4.01E+12"],
    [{ value: 1234567890123450000, format: 1 }, "1.23457E+18"],
    [{ type: "b", xml: "<v>1</v>" }, "TRUE"],
    [{ type: "e", xml: "<f>x</f><v>#N/A</v>" }, "#N/A"],
    [{ xml: "<f>A1+1</f>" }, "#CALC!"],
    [{ type: "str", xml: "<f>x</f><v>007</v>" }, "007"],
    [
      { type: "inlineStr", xml: "<is><r><t>a&amp;</t></r><r><t>&#128295;_x0062_</t></r><rPh><t>no</t></rPh></is>" },
      "a&🔧b",
    ],
  ])("row 29: shows %j as %s", async (cell, text) => {
    expect(await shown(cell)).toBe(text);
  });

  test("a cell that is merged over several rows belongs to each, and makes no row", async () => {
    const rows = [
      ["Lot 7"],
      [],
      ["serial", "Product"],
      [undefined, "name"],
      ["1", "a"],
      ["2"],
      [],
      ["3", "hidden"],
      ["4"],
    ];
    const book = workbook({ A: rows }, { merged: ["A1:B2", "A3:A4", "B5:B8"] });
    expect(await cellsOf(book)).toEqual([["1", "a"], ["2", "a"], ["3", "a"], ["4"]]);
  });

  test("counts dates from 1904 where the workbook does", async () => {
    expect(await shown({ value: 44628, format: 14 }, { from1904: true })).toBe("2026-03-09");
  });

  test("asks which sheet only if several visible ones would do", async () => {
    const sheets = { May: [["serial"], ["1"]], June: [["serial"], ["2"]] };
    await expect(read(workbook(sheets), ["serial"])).rejects.toThrow('several sheets that would do: "May", "June"');
    await expect(read(workbook(sheets), ["serial"], "July")).rejects.toThrow('no sheet "July"');
    expect(await cellsOf(workbook(sheets), ["serial"], "june")).toEqual([["2"]]);
    expect(await cellsOf(workbook(sheets, { hidden: ["May"] }), ["serial"])).toEqual([["2"]]);
  });

  test("refuses a workbook that unzips to too much, or to more than it says", async () => {
    for (const [size, cause] of [
      [2 ** 30, "unzips to more than the limit"],
      [10, "too many bytes"],
    ] as const) {
      const bytes = Buffer.from(workbook({ A: [["serial"], ["1"]] }));
      bytes.writeUInt32LE(size, bytes.indexOf("PK\x01\x02") + 24);
      await expect(read(bytes)).rejects.toThrow(cause);
    }
  });

  test.each([
    [workbook({ A: [["serial"], ["1"]] }).subarray(0, 300), "cannot be read as an xlsx workbook"],
    [zipSync({ "content.xml": new Uint8Array(1) }), "such as ods"],
    [Buffer.from("d0cf11e0a1b11ae1", "hex"), "old xls workbook"],
  ])("names a file that is no workbook (%#)", async (bytes, cause) => {
    await expect(read(bytes)).rejects.toMatchObject({ code: "BAD_INPUT", message: expect.stringContaining(cause) });
  });
});
