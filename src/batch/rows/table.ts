import { OmmError } from "../../base/errors.js";

/** A file's name, for messages, and its content. */
export interface InputFile {
  name: string;
  bytes: Uint8Array;
}

/** A line of the file that is not empty: its number as an editor or a spreadsheet shows it, and its trimmed cells. */
export interface Line {
  number: number;
  cells: string[];
}

export interface Table {
  columns: string[];
  rows: Line[];
  warnings: string[];
}

export const MAX_ROWS_BYTES = 64 * 1024 * 1024;
export const MAX_ROWS = 1_000_000;
const MAX_CELLS = 10_000_000;
/** The header stands among this many lines at the top. */
export const HEADER_SEARCH = 50;

/** What must be equal for two spellings to name the same column. */
export function columnKey(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_-]+/g, " ")
    .trim();
}

/** Gathers lines within the limits, and leaves out the empty ones. */
export class Lines {
  readonly all: Line[] = [];
  readonly #file: string;
  #cells = 0;

  constructor(file: string) {
    this.#file = file;
  }

  add(number: number, raw: (string | undefined)[]): void {
    this.#cells += raw.length;
    const cells = Array.from(raw, (cell) => cell?.trim().replace(/\r\n?/g, "\n") ?? "");
    const width = cells.findLastIndex(Boolean) + 1;
    if (width > 0) this.all.push({ number, cells: cells.slice(0, width) });
    if (this.all.length > MAX_ROWS + HEADER_SEARCH || this.#cells > MAX_CELLS) {
      throw new OmmError(
        "BAD_INPUT",
        `${this.#file} passes the limit of ${MAX_ROWS} rows or ${MAX_CELLS} cells at line ${number}.`,
        "Split it into several jobs, or leave out the columns that the template does not use.",
      );
    }
  }
}

export interface Header {
  index: number;
  /** How many of the wanted columns it names. */
  matches: number;
  width: number;
}

/** The first line that names the most of the `wanted` column keys. A title may name one too, so the wider line wins. */
export function findHeader(lines: Line[], wanted: string[]): Header {
  let best: Header = { index: 0, matches: 0, width: 0 };
  for (const [index, { cells }] of lines.slice(0, HEADER_SEARCH).entries()) {
    const keys = new Set(cells.map(columnKey));
    const matches = wanted.filter((key) => keys.has(key)).length;
    // With no name to go by, only a lone cell counts as a title.
    const wider = cells.length > best.width && best.width < 2;
    if (matches > best.matches || (matches === best.matches && wider)) best = { index, matches, width: cells.length };
  }
  return best;
}

export function tableOf(lines: Line[], wanted: string[], warnings: string[]): Table {
  const { index } = findHeader(lines, wanted);
  return { columns: lines[index]?.cells ?? [], rows: lines.slice(index + 1), warnings };
}
