import type { Readers } from "../../drivers/transport.js";
import { OmmError } from "../base/errors.js";
import type { Job, LineEvent, LineOptions, VoidedLabel } from "../batch/index.js";
import { jobReport, prepareJob, runLine, voidLabel } from "../batch/index.js";
import type { Bench } from "./bench.js";
import type { Board } from "./board.js";
import { ledgerFor, standingOf } from "./job-ledger.js";
import { problemOf } from "./problem.js";
import type { JobRequest, VoidRequest } from "./requests.js";
import type { LineState } from "./state.js";

const FAULTS_SHOWN = 200;
const PREVIEWS = 5;
const TAPS_KEPT = 20;

type Settings = Pick<LineOptions, "secrets"> & { home: string; ledger?: string };

/** The job that has been chosen, and the line that runs it. All that must last is in the job's ledger. */
export class LineDesk {
  readonly #readers: Readers;
  readonly #bench: Bench;
  readonly #board: Board;
  readonly #settings: Settings;
  #chosen: { job: Job; ledger: string } | null = null;
  #run: { stop: AbortController; ended: Promise<void> } | null = null;
  #tapCount = 0;

  constructor(readers: Readers, bench: Bench, board: Board, settings: Settings) {
    this.#readers = readers;
    this.#bench = bench;
    this.#board = board;
    this.#settings = settings;
  }

  async choose({ name, ...input }: JobRequest): Promise<void> {
    this.#refuseWhileRunning();
    const job = await prepareJob(input);
    const { rowCount, faults } = job;
    const sound = faults.length === 0;
    const ledger = sound ? (this.#settings.ledger ?? ledgerFor(job, this.#settings.home, name)) : null;
    const standing = ledger === null ? null : await standingOf(job, ledger);
    const preview = Array.from({ length: sound ? Math.min(PREVIEWS, rowCount) : 0 }, (_, i) => job.preview(i + 1));

    this.clear();
    this.#chosen = { job, ledger: ledger ?? "" };
    this.#board.set("job", {
      template: input.template.name,
      rows: input.rows?.name ?? null,
      rowCount,
      faultCount: faults.length,
      faults: faults.slice(0, FAULTS_SHOWN),
      warnings: [...job.warnings],
      preview,
      ledger: standing?.name ?? null,
      locking: standing?.locking ?? false,
    });
    if (standing?.progress) this.#show({ progress: standing.progress });
  }

  clear(): void {
    this.#refuseWhileRunning();
    this.#chosen = null;
    this.#board.set("line", null);
    this.#board.set("job", null);
  }

  /** Resolves once the ledger has taken the job, and the line waits for tags. */
  start(lock: boolean): Promise<void> {
    this.#refuseWhileRunning();
    const { job, ledger } = this.#job();
    const stop = new AbortController();
    return new Promise((resolve, reject) => {
      let started = false;
      const onEvent = (event: LineEvent): void => {
        if (!started && event.type === "progress") {
          started = true;
          const shown = this.#board.state.job;
          this.#board.set("job", shown && { ...shown, locking: lock });
          this.#show({ running: true, progress: event.progress, taps: [], warning: null, problem: null });
          resolve();
        }
        this.#note(event);
      };
      const run = async (): Promise<void> => {
        await this.#bench.rest();
        const options = { ...this.#settings, ledger, lock, signal: stop.signal, onEvent };
        const outcome = await runLine(job, this.#readers, options).then(
          (progress) => ({ progress, problem: null }),
          (error: unknown) => {
            reject(error);
            return { problem: problemOf(error) };
          },
        );
        this.#run = null;
        if (started) this.#show({ ...outcome, running: false, busy: [] });
        void this.#bench.watch();
      };
      this.#run = { stop, ended: run() };
    });
  }

  /** Lets the taps that are under way end first. */
  async stop(): Promise<void> {
    this.#run?.stop.abort();
    await this.#run?.ended;
  }

  async void({ by, reason, ...which }: VoidRequest): Promise<VoidedLabel> {
    const chosen = this.#job();
    const voided = await voidLabel(chosen.ledger, which, { by, reason });
    const { progress } = await standingOf(chosen.job, chosen.ledger);
    if (progress && this.#chosen === chosen) this.#show({ progress });
    return voided;
  }

  report(): Promise<string> {
    const { job, ledger } = this.#job();
    return jobReport(job, ledger);
  }

  #note(event: LineEvent): void {
    const { busy = [], taps = [], warning = null } = this.#board.state.line ?? {};
    if (event.type === "progress") this.#show({ progress: event.progress });
    else if (event.type === "arrival") this.#show({ busy: [...busy, event.reader] });
    else if (event.type === "warning") this.#show({ warning: event.message });
    else if (event.type === "ledger-back") this.#show({ problem: null });
    else if (event.type === "ledger-lost") {
      this.#show({ problem: { code: "NO_LEDGER", message: event.message, hint: "The line goes on when it is back." } });
    } else if (event.type === "tap") {
      const { tap, progress, perMinute } = event;
      this.#board.announce({ name: "tap", tap });
      this.#show({
        progress,
        perMinute,
        busy: busy.filter((reader) => reader !== tap.reader),
        taps: [{ ...tap, number: ++this.#tapCount }, ...taps].slice(0, TAPS_KEPT),
        // A warning stands until a second good label has followed it.
        warning: tap.result === "written" && taps[0]?.result === "written" ? null : warning,
      });
    }
  }

  #show(changes: Partial<LineState>): void {
    const { line } = this.#board.state;
    const progress = changes.progress ?? line?.progress;
    const idle = { running: false, perMinute: null, busy: [], taps: [], warning: null, problem: null };
    if (progress) this.#board.set("line", { ...idle, ...line, ...changes, progress });
  }

  #job(): { job: Job; ledger: string } {
    if (!this.#chosen) throw new OmmError("NOT_FOUND", "No job has been chosen.", "Choose a template and rows first.");
    const [fault] = this.#chosen.job.faults;
    if (fault) throw new OmmError("BAD_INPUT", fault.message, fault.hint);
    return this.#chosen;
  }

  #refuseWhileRunning(): void {
    if (this.#run) throw new OmmError("READER_BUSY", "The line is running.", "Stop it first.");
  }
}
