import { OmmError } from "../../base/errors.js";

/** Which of the first two numbers in 01/02/2026 is the day. */
export type DateOrder = "dmy" | "mdy";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const TIME = /(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(Z|[+-]\d\d:?\d\d)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const EITHER_ORDER = /^(\d{1,2})[/-](\d{1,2})[/-](\d{4}|\d\d)(?!\d)/;

/** The order that the dates of a column show, if they show just one. */
export function orderOf(cells: string[]): DateOrder | undefined {
  const pairs = cells.map((cell) => EITHER_ORDER.exec(cell) ?? []);
  const dayFirst = pairs.some(([, first]) => Number(first) > 12);
  const monthFirst = pairs.some(([, , second]) => Number(second) > 12);
  if (dayFirst === monthFirst) return undefined;
  return dayFirst ? "dmy" : "mdy";
}

/** A date as a sheet shows it, in ISO 8601. It gains no time and no offset that it did not have. */
export function isoDate(text: string, order: DateOrder | undefined): string {
  const time = text.length < 64 ? TIME.exec(text) : null;
  const [year = 0, month = 0, day = 0] = dayOf(text.slice(0, time?.index).replace(WEEKDAY, ""), order) ?? [];
  const [, hours = "0", minutes = "00", seconds = "00", half, offset = ""] = time ?? [];
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const exists = month >= 1 && month <= 12 && day >= 1 && day <= new Date(Date.UTC(year, month, 0)).getUTCDate();
  if (!exists || hour > 23 || Number(minutes) > 59 || Number(seconds) > 60) {
    throw new OmmError("BAD_INPUT", `"${text}" is not a date.`, "Write it as 2026-03-09 or 2026-03-09T08:15:00+01:00.");
  }
  const two = (value: number) => String(value).padStart(2, "0");
  const date = `${year}-${two(month)}-${two(day)}`;
  return time ? `${date}T${two(hour)}:${minutes}:${seconds}${offset.replace(/(?<=[+-]\d\d)(?=\d)/, ":")}` : date;
}

function dayOf(text: string, order: DateOrder | undefined): number[] | undefined {
  const yearFirst = /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (yearFirst) return yearFirst.slice(1).map(Number);
  const [, first = "", separator, second = "", digits] = /^(\w+)([-/. ]) ?(\w+)[-/., ] ?(\d{4}|\d\d)$/.exec(text) ?? [];
  if (!digits) return undefined;
  // Two digits are read as spreadsheets read them.
  const year = Number(digits) + (digits.length === 4 ? 0 : Number(digits) < 30 ? 2000 : 1900);
  const monthOf = (word: string) =>
    MONTHS.findIndex((name) => word.length > 2 && name.startsWith(word.toLowerCase())) + 1;
  const [a, b] = [Number(first), Number(second)];
  if (Number.isNaN(a)) return [year, monthOf(first), b];
  if (Number.isNaN(b)) return [year, monthOf(second), a];
  if (order) return order === "dmy" ? [year, b, a] : [year, a, b];
  if (separator === "." || a === b || a > 12) return [year, b, a];
  if (b > 12) return [year, a, b];
  throw new OmmError(
    "BAD_INPUT",
    `"${text}" could have the day or the month first.`,
    "Write it as 2026-03-09, or say which in the template: {{date(column, 'dmy')}} or 'mdy'.",
  );
}
