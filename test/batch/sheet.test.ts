import { expect, test } from "vitest";
import { jobOf, template } from "./jobs.js";
import { workbook } from "./workbook.js";

const DATED = template("https://example.com/{{serial}}", "{{date(made)}}");
const dateOf = async (rows) => {
  const job = await jobOf(DATED, rows);
  return job.faults[0]?.message ?? job.preview(1).memory.blocks[0].payload.text;
};

test.each([
  [46090, "mm/dd/yyyy", "2026-03-09"],
  [46090.5, "dd/mm/yyyy", "2026-03-09"],
  [46090.84375, "m/d/yy h:mm AM/PM", "2026-03-09T20:15:00"],
  [46090, "[$-407]dddd, d. mmmm yyyy", "2026-03-09"],
  [49377, 15, "2035-03-09"],
])("a workbook's date is never in doubt: %d as %s", async (value, format, date) => {
  expect(
    await dateOf(
      workbook({
        A: [
          ["serial", "made"],
          ["1", { value, format }],
        ],
      }),
    ),
  ).toBe(date);
});

test("a date in a CSV may name its weekday", async () => {
  expect(await dateOf('serial,made\n1,"Monday, March 9, 2026"')).toBe("2026-03-09");
});

test("the lower half of a merged header never becomes a label", async () => {
  const book = workbook(
    {
      A: [
        ["serial", "name"],
        [undefined, "in English"],
        ["1", "a"],
      ],
    },
    { merged: ["A1:A2"] },
  );
  const { faults } = await jobOf(template("https://example.com/{{serial}}", "{{name}}"), book);
  expect(faults.map(({ message }) => message)).toEqual(["rows.csv, row 1 (line 2): It repeats the header."]);
});

test("a note beside the table is no fault, but a cell that was split at its separator is", async () => {
  const faultsOf = async (rows) => (await jobOf(template("https://example.com/{{serial}}", "{{name}}"), rows)).faults;
  expect(
    await faultsOf(
      workbook({
        A: [
          ["serial", "name"],
          ["1", "a", undefined, "ask QA"],
        ],
      }),
    ),
  ).toEqual([]);
  expect(await faultsOf("serial,name,,\n1,a,,ask QA\n")).toEqual([]);
  expect(await faultsOf("serial,name,\n1,Büchse, 5€,\n")).toMatchObject([{ row: 1 }]);
});

test("a space in a URL brings a warning that names the cure", async () => {
  const warningsOf = async (id) => (await jobOf(template(`https://example.com/${id}`), "serial\n1\nA 2")).warnings;
  expect(await warningsOf("{{serial}}")).toEqual([expect.stringMatching(/line 3 .*\{\{url\(serial\)\}\}/)]);
  expect(await warningsOf("{{url(serial)}}")).toEqual([]);
});
