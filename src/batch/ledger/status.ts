import { sql } from "kysely";
import { OmmError } from "../../base/errors.js";
import { findJob, type StoredJob } from "./jobs.js";
import { UNFINISHED } from "./schema.js";
import { reap } from "./stations.js";
import { type Store, withStore } from "./store.js";

/** A row, and the tag that carries it or may. */
export interface Label {
  row: number;
  uid: string;
  primaryID: string;
}

/** `written`, `open`, `claimed` and the `doubtful` add up to `rows`. */
export interface Progress {
  rows: number;
  written: number;
  open: number;
  /** Being written at this moment. */
  claimed: number;
  /** These wait for their tags to be presented again, or to be voided. */
  doubtful: Label[];
}

export interface VoidedLabel extends Label {
  at: string;
  by: string | null;
  reason: string | null;
}

export interface JobStatus extends Progress {
  startedAt: string;
  locking: boolean;
  voided: VoidedLabel[];
  /** How many taps came to each result. */
  taps: Record<"written" | "duplicate" | "rejected" | "failed", number>;
}

export async function progressOf(store: Store, job: string, rows: number): Promise<Progress> {
  const { db, now } = store;
  const issued = await db
    .selectFrom("omm_jobs")
    .select(sql<number | null>`(select max(row_no) from omm_labels where job = ${job})`.as("last"))
    .where("id", "=", job)
    .executeTakeFirst();
  if (!issued) {
    throw new OmmError(
      "BAD_INPUT",
      `Another station has started the job in ${store.name} afresh, with another template or other rows.`,
      "Give all stations the same files, or give each job its own ledger.",
    );
  }
  const last = Math.min(issued.last ?? 0, rows);
  const unfinished = await db
    .selectFrom("omm_labels")
    .select(["row_no", "state", "uid", "primary_id", sql<boolean | number>`lease >= ${now}`.as("leased")])
    .where("job", "=", job)
    .where(UNFINISHED)
    .where("row_no", "<=", last)
    .orderBy("row_no")
    .execute();
  const written = last - unfinished.length;
  const claimed = unfinished.filter(({ leased }) => leased).length;
  const doubtful = unfinished.filter(({ state, leased }) => state === "doubtful" && !leased).map(labelOf);
  return { rows, written, open: rows - written - claimed - doubtful.length, claimed, doubtful };
}

export function labelOf(stored: { row_no: number; uid: string | null; primary_id: string | null }): Label {
  return { row: stored.row_no, uid: stored.uid ?? "", primaryID: stored.primary_id ?? "" };
}

export async function startedJob(store: Store): Promise<StoredJob> {
  const job = await findJob(store);
  if (job) return job;
  throw new OmmError("BAD_INPUT", `No job was started in ${store.name}.`, "Start it first, or check --ledger.");
}

/** How far the job in a ledger has come. `ledger` is the path of a SQLite file, or a `postgres://` URL. */
export function jobStatus(ledger: string): Promise<JobStatus> {
  return withStore(ledger, false, async (store) => {
    const { db } = store;
    const job = await startedJob(store);
    await reap(store, job.id);
    const voids = await db.selectFrom("omm_voids").selectAll().where("job", "=", job.id).orderBy("at").execute();
    const counts = await db
      .selectFrom("omm_taps")
      .select(["result", db.fn.countAll().as("count")])
      .where("job", "=", job.id)
      .groupBy("result")
      .execute();
    const taps = Object.fromEntries(counts.map(({ result, count }) => [result, Number(count)]));
    return {
      ...(await progressOf(store, job.id, job.row_count)),
      startedAt: job.created_at,
      locking: job.locking === 1,
      voided: voids.map((each) => ({ ...labelOf(each), at: each.at, by: each.voided_by, reason: each.reason })),
      taps: { written: 0, duplicate: 0, rejected: 0, failed: 0, ...taps },
    };
  });
}
