import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { type Command, Option } from "commander";
import { OmmError } from "../../base/errors.js";
import { type Job, jobReport, jobStatus, MAX_ROWS_BYTES, prepareJob, runLine, voidLabel } from "../../batch/index.js";
import { fileError, readInput, sameFile, writeAtomically } from "../../host/files.js";
import { MAX_MEMORY_BYTES } from "../../model/parse.js";
import { wholeNumber } from "../arguments.js";
import { action, type Context } from "../context.js";
import { refuseFaults, showLabels } from "./batch-check.js";
import { lineListener, showDoubtful, showProgress, showStatus } from "./batch-show.js";

interface Options {
  ledger?: string;
  report?: string;
  check?: boolean;
  lock?: boolean;
  chip?: string;
  count?: number;
  start?: number;
  sheet?: string;
  status?: boolean;
  void?: string;
  reason?: string;
}

/** Without the extension, so that rows which are saved again in another format still find their job. */
function ledgerBeside(path: string): string {
  return `${path.replace(/\.(csv|tsv|txt|xlsx|xlsm|xml|json)$/i, "")}.ledger.sqlite`;
}

async function loadJob({ output }: Context, template: string | undefined, rows: string | undefined, options: Options) {
  if (template === undefined) throw missingTemplate();
  const { count, start, chip, sheet } = options;
  const job = await prepareJob({
    template: { name: template, bytes: readInput(template, MAX_MEMORY_BYTES) },
    rows: rows === undefined ? undefined : { name: rows, bytes: readInput(rows, MAX_ROWS_BYTES) },
    ...{ count, start, chip, sheet },
  });
  output.warn(job.warnings);
  refuseFaults(output, job);
  return job;
}

function missingTemplate(): OmmError {
  return new OmmError("BAD_USAGE", "The template is missing.", "Run `omm batch TEMPLATE ROWS`.");
}

/** Now, and not at the end of a shift. */
function checkReportPath(report: string, inputs: (string | undefined)[]): void {
  if (inputs.some((input) => input !== undefined && sameFile(input, report))) {
    throw new OmmError("BAD_USAGE", `The report would overwrite ${report}, which the job needs.`, "Name another file.");
  }
  if (existsSync(report) && statSync(report).isDirectory()) {
    throw new OmmError("BAD_USAGE", `The report ${report} is a folder.`, "Name a file.");
  }
  try {
    accessSync(existsSync(report) ? report : dirname(report), constants.W_OK);
  } catch (error) {
    throw fileError("write", report, error);
  }
}

async function voidOne(context: Context, ledger: string, which: string, reason: string | undefined): Promise<void> {
  // A row has at most seven digits, and a UID at least eight.
  const key = /^\d{1,7}$/.test(which) ? { row: Number(which) } : { uid: which };
  const voided = await voidLabel(ledger, key, { by: context.optionalAuthor()?.value, reason });
  context.output.result(voided, `Row ${voided.row} will be issued again. Destroy the tag ${voided.uid}.`);
}

async function run(context: Context, job: Job, ledger: string, { lock, report }: Options): Promise<void> {
  const { output } = context;
  const { reader, timeoutMs, ...secrets } = context.tagOptions();
  const options = { ledger, lock, reader, timeoutMs, secrets, signal: context.interruption() };
  const writeReport = async () => report !== undefined && writeAtomically(report, await jobReport(job, ledger));
  const progress = await runLine(job, () => context.readers(), { ...options, onEvent: lineListener(output) }).catch(
    async (error) => {
      // What ended the line is the failure to tell, and often the reason why there can be no report.
      await writeReport().catch(() => output.warn([`${report} was not written.`]));
      throw error;
    },
  );
  await writeReport();
  if (progress.written === progress.rows) return output.note("Every row is on a tag.");
  const hint = ["Run the same command again to go on.", ...showDoubtful(progress)].join("\n");
  throw new OmmError("NO_TAG", `The line has stopped with ${showProgress(progress)}.`, hint);
}

async function batch(context: Context, template: string | undefined, rows: string | undefined, options: Options) {
  const { output } = context;
  if (options.reason !== undefined && options.void === undefined) {
    throw new OmmError("BAD_USAGE", "--reason goes only with --void.", "Add --void ROW_OR_UID, or leave it out.");
  }
  if (options.check) return showLabels(output, await loadJob(context, template, rows, options));
  const source = rows ?? template;
  const ledger = options.ledger ?? (source && ledgerBeside(source));
  if (ledger === undefined) throw missingTemplate();
  const { report, status, void: which } = options;
  if (report !== undefined) checkReportPath(report, [template, rows, ledger]);
  if (!status && which === undefined)
    return run(context, await loadJob(context, template, rows, options), ledger, options);

  const job = report === undefined ? undefined : await loadJob(context, template, rows, options);
  if (which !== undefined) await voidOne(context, ledger, which, options.reason);
  else await jobStatus(ledger).then((found) => output.result(found, showStatus(found)));
  if (job && report !== undefined) writeAtomically(report, await jobReport(job, ledger));
}

export function register(program: Command): void {
  program
    .command("batch")
    .description("program one label for each row; the same command again resumes the job")
    .argument("[template]", "a memory with {{column}}, {{seq}}, {{uid}} and {{now}} placeholders")
    .argument("[rows]", "CSV or xlsx")
    .option("--ledger <file-or-url>", "a SQLite file or a postgres:// URL (default: a file beside the rows)")
    .option("--report <file>", "write a CSV with each row's tag and result when the command ends")
    .addOption(new Option("--check", "only check every row; needs no reader").conflicts(["report", "status", "void"]))
    .option("--chip <chip>", "check that every label fits this chip, such as ntag213")
    .option("--lock", "make each label read-only, for good")
    .option("--count <n>", "the number of labels, for a job with no file of rows", wholeNumber)
    .option("--start <n>", "the {{seq}} of the first row (default: 1)", wholeNumber)
    .option("--sheet <name>", "the sheet of a workbook that has several")
    .addOption(new Option("--status", "only show how far the job has come").conflicts("void"))
    .option("--void <row-or-uid>", "only give up a doubtful or spoilt label, so that its row is issued again")
    .option("--reason <text>", "why the label is voided")
    .action(action(batch));
}
