import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { type Job, soundLabels } from "../batch/job.js";
import { changeOf, digest, type Fingerprint, findJob } from "../batch/ledger/jobs.js";
import { jobStatus, type Progress } from "../batch/ledger/status.js";
import { withStore } from "../batch/ledger/store.js";
import { fileError } from "../host/files.js";

/**
 * An upload has no folder for a ledger to lie beside, so a job is known by its first primary ID. The same rows then
 * resume under any file name, and a job that was edited meets its old ledger, which refuses it, where a hash of the
 * files would quietly issue every serial again.
 */
export function ledgerFor(job: Job, home: string, name = ""): string {
  const folder = join(home, "jobs");
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError("write", folder, error);
  }
  const labels = soundLabels(job);
  // A primary ID that depends on the tap is not known yet. Then the template and the first row stand for it.
  const identity = labels.primaryID(1) || firstRowOf(labels.fingerprint(), labels.count);
  return join(folder, `${digest([identity, name.trim()])}.sqlite`);
}

function firstRowOf({ template, rows }: Fingerprint, count: number): string {
  return template + rows.slice(0, rows.length / count);
}

interface Standing {
  /** The ledger's, with no password in it. */
  name: string;
  locking: boolean;
  /** Null while no tag has been touched. */
  progress: Progress | null;
}

/** How far `job` has come. Rejects if the ledger holds labels of another template or of other rows. */
export async function standingOf(job: Job, ledger: string): Promise<Standing> {
  const { name, stored, change } = await withStore(ledger, true, async (store) => {
    const stored = await findJob(store);
    return { name: store.name, stored, change: stored && changeOf(store, stored, soundLabels(job).fingerprint()) };
  });
  const status = stored && (await jobStatus(ledger));
  if (!status || (status.open === status.rows && status.voided.length === 0)) {
    return { name, locking: false, progress: null };
  }
  if (change) throw change;
  const { written, claimed, doubtful, locking } = status;
  // The ledger learns of rows added at the end only when the line starts.
  const open = status.open + job.rowCount - status.rows;
  return { name, locking, progress: { rows: job.rowCount, written, open, claimed, doubtful } };
}
