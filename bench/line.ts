import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { sql } from "kysely";
import { factoryImage, MockReaders, MockTag } from "../mocks/index.js";
import { type Job, runLine } from "../src/batch/index.js";
import { withStore } from "../src/batch/ledger/store.js";
import { findLayout, type Layout } from "../tag-layouts/index.js";
import { withBundle } from "../test/batch/soak/bundle.js";
import { pumpJob } from "../test/batch/soak/job.js";
import { soak } from "../test/batch/soak/soak.js";
import { startPostgres } from "../test/support/postgres.js";

export interface LineFigure {
  measure: string;
  value: number;
  unit: string;
  /** The most that it may be. */
  must?: number;
}

const WARM_UP = 200;
const TIMED = 500;

/** The line's figures. It throws if the soak finds a row on two tags, a row on none, or a ledger that disagrees. */
export async function benchLine({ soakLabels = 10_000 } = {}): Promise<LineFigure[]> {
  const figures: LineFigure[] = [];
  const add = (measure: string, value: number, unit: string, must?: number) =>
    figures.push({ measure, value: Number(value.toFixed(2)), unit, must });

  const check = await withBundle("bench/line-check.ts", (script) =>
    promisify(execFile)(process.execPath, [script, "100000"]),
  );
  const { seconds, megabytes } = JSON.parse(check.stdout);
  add("Checking 100,000 rows, with their fit on NTAG213", seconds, "s", 60);
  add("Peak memory of that process", megabytes, "MB", 300);

  const folder = mkdtempSync(join(tmpdir(), "omm-bench-"));
  const postgres = await startPostgres();
  try {
    for (const rows of [1000, 100_000]) {
      const job = await pumpJob(rows);
      const ledgers = { SQLite: join(folder, `${rows}.sqlite`), PostgreSQL: `${postgres.url}?job=${rows}` };
      for (const [name, ledger] of Object.entries(ledgers)) {
        add(`Host time for a label, ${name}, ${rows.toLocaleString("en")} rows`, await hostTime(job, ledger), "ms", 20);
      }
    }
    const started = performance.now();
    const counts = await soak({
      ledger: `${postgres.url}?job=soak`,
      labels: soakLabels,
      stations: 4,
      killEvery: 200,
      seed: 1,
    });
    add("Soak on four stations: rows, each found on exactly one tag", soakLabels, "");
    add("Soak: taps", counts.taps, "");
    add("Soak: tags pulled in mid-write", counts.pulls, "");
    add("Soak: of those, pulls that left a row doubtful", counts.doubts, "");
    add("Soak: stations killed", counts.kills, "");
    add("Soak: labels voided", counts.voids, "");
    add("Soak: time", (performance.now() - started) / 1000, "s");
  } finally {
    await postgres.close();
    rmSync(folder, { recursive: true, force: true });
  }
  return figures;
}

/** The mean time from tap to tap over a job's last labels. The mock answers at once, and its own time is counted in. */
async function hostTime(job: Job, ledger: string): Promise<number> {
  const readers = new MockReaders();
  await runLine(job, readers, { ledger, signal: AbortSignal.abort() });
  await pretendWritten(ledger, job.rowCount - WARM_UP - TIMED);
  const tags = Array.from(
    { length: WARM_UP + TIMED },
    () => new MockTag(factoryImage(findLayout("ntag213") as Layout)),
  );
  let started = 0;
  const presentNext = () => {
    const tag = tags.pop();
    if (tags.length === TIMED - 1) started = performance.now();
    if (tag) readers.present(tag);
    else elapsed = performance.now() - started;
  };
  let elapsed = Number.NaN;
  presentNext();
  await runLine(job, readers, {
    ledger,
    onEvent(event) {
      if (event.type !== "tap") return;
      if (event.tap.result !== "written") throw new Error(event.tap.message);
      presentNext();
    },
  });
  return elapsed / TIMED;
}

/** Fills the ledger as the first `rows` taps would have. */
function pretendWritten(ledger: string, rows: number): Promise<void> {
  return withStore(ledger, false, async ({ db, jobName }) => {
    await sql`with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < ${sql.lit(rows)})
      insert into omm_labels (job, row_no, state, uid, primary_id, stamp, tap, station, lease)
      select id, n, 'written', '04' || (n * 7919), 'https://id.example.com/pump/P20-' || n, created_at, id || n, 'bench:1', 0
      from numbers, omm_jobs where name = ${jobName}`.execute(db);
    await sql`insert into omm_taps (job, tap, at, result, row_no, uid, station, reader, began)
      select job, tap, stamp, state, row_no, uid, station, 'mock', 1 from omm_labels
      where job = (select id from omm_jobs where name = ${jobName})`.execute(db);
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.table(await benchLine({ soakLabels: Number(process.argv[2] ?? 10_000) }));
}
