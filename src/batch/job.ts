import { findLayout, type Layout, layouts } from "../../tag-layouts/index.js";
import { OmmError } from "../base/errors.js";
import { printable } from "../base/printable.js";
import type { Memory } from "../model/schema.js";
import { formatTime } from "../model/time.js";
import { fitOn, planMemory } from "../tag/plan.js";
import { type Fault, findFaults, sampleUid } from "./check.js";
import { Labels } from "./labels.js";
import { readRows } from "./rows/index.js";
import { type InputFile, MAX_ROWS } from "./rows/table.js";
import { readTemplate } from "./template/template.js";

export interface JobInput {
  /** A memory, as XML or JSON, with placeholders. */
  template: InputFile;
  /** CSV or xlsx. */
  rows?: InputFile;
  /** In place of `rows`, for a job that only counts up: how many labels. */
  count?: number;
  /** The `{{seq}}` of the first row. Default: 1. */
  start?: number;
  /** Check that every label fits on this chip. */
  chip?: string;
  /** Where a workbook has several sheets that would do. */
  sheet?: string;
  signal?: AbortSignal;
}

/** A row's label, with sample values for `{{uid}}` and `{{now}}`. */
export interface LabelPreview {
  row: number;
  primaryID: string;
  bytes: number;
  memory: Memory;
}

export interface Job {
  readonly rowCount: number;
  /** A line starts only if there are none. */
  readonly faults: readonly Fault[];
  readonly warnings: readonly string[];
  /** Rows count from 1. Throws for a row with a fault. */
  preview(row: number): LabelPreview;
}

const labelsOfJob = new WeakMap<Job, Labels>();

/** Reads the template and the rows, and checks every row. It rejects only if a file cannot be read at all. */
export async function prepareJob(input: JobInput): Promise<Job> {
  const { rows, count, start = 1, chip, sheet, signal } = input;
  checkNumbers(input, start);
  const layout = chip === undefined ? undefined : layoutNamed(chip);
  const template = readTemplate(input.template);
  const table = rows && (await readRows(rows, [...template.columns.keys()], sheet));
  const labels = new Labels(template, table ?? count ?? 0, start);
  const now = formatTime(new Date());
  const names = { template: input.template.name, rows: (rows ?? input.template).name };
  const job: Job = {
    rowCount: labels.count,
    faults: await findFaults({ labels, names, layout, now, signal }),
    warnings: [...template.warnings, ...(table?.warnings ?? [])],
    preview(row) {
      if (!Number.isInteger(row) || row < 1 || row > labels.count) {
        throw new OmmError("BAD_USAGE", `The job has no row ${row}.`, `Give a row from 1 to ${labels.count}.`);
      }
      const memory = labels.memory(row, { uid: sampleUid(row, layout), now });
      const { bytes } = layout ? fitOn(memory, layout) : planMemory(memory);
      return { row, primaryID: memory.primaryID.value, bytes, memory };
    },
  };
  labelsOfJob.set(job, labels);
  return job;
}

/** The labels of a job that has passed its checks. */
export function soundLabels(job: Job): Labels {
  const labels = labelsOfJob.get(job);
  if (!labels) throw new OmmError("BAD_USAGE", "This is not a job.", "Make one with prepareJob.");
  const [first] = job.faults;
  if (!first) return labels;
  const more = job.faults.length > 1 ? ` The job has ${job.faults.length} faults in all.` : "";
  throw new OmmError("BAD_INPUT", first.message + more, first.hint);
}

function checkNumbers({ rows, count }: JobInput, start: number): void {
  const refuse = (message: string, hint: string) => new OmmError("BAD_USAGE", message, hint);
  if ((rows === undefined) === (count === undefined)) {
    throw refuse(
      "A job needs either a file of rows or a count.",
      "Give ROWS, or --count N for labels that only count up.",
    );
  }
  if (count !== undefined && !(Number.isInteger(count) && count >= 1 && count <= MAX_ROWS)) {
    throw refuse(`A job cannot have ${count} labels.`, `Give a count from 1 to ${MAX_ROWS}.`);
  }
  if (!Number.isInteger(start) || start < 0 || start >= 1e15) {
    throw refuse(`A job cannot start counting at ${start}.`, "Give a whole number of up to 15 digits.");
  }
}

function layoutNamed(chip: string): Layout {
  const layout = findLayout(chip);
  if (layout) return layout;
  const known = layouts().map(({ id }) => id);
  throw new OmmError("BAD_USAGE", `There is no chip "${printable(chip)}".`, `Choose one of: ${known.join(", ")}.`);
}
