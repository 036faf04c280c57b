import type { JobStatus, LineEvent, Progress, TapResult } from "../../batch/index.js";
import { count, type Output, table } from "../output.js";

export function showProgress({ rows, written, doubtful }: Progress): string {
  return `${written} of ${count(rows, "row")} done${doubtful.length > 0 ? `, ${doubtful.length} doubtful` : ""}`;
}

export function showDoubtful({ doubtful }: Progress): string[] {
  if (doubtful.length === 0) return [];
  const rows = doubtful.map(({ row, uid, primaryID }) => [`row ${row}`, uid, primaryID]);
  return ["Doubtful: present each of these tags again, or give it up with --void UID.", ...table(rows, "  ")];
}

export function showStatus(status: JobStatus): string[] {
  const { open, claimed, taps, voided } = status;
  const voids = voided.map(({ row, uid, at, by, reason }) => [`row ${row}`, uid, at, by ?? "", reason ?? ""]);
  const results = Object.entries(taps).map(([result, amount]) => `${amount} ${result}`);
  return [
    `${showProgress(status)}, ${open} open${claimed > 0 ? `, ${claimed} being written` : ""}.`,
    `Started ${status.startedAt}${status.locking ? ", with --lock" : ""}. Taps: ${results.join(", ")}.`,
    ...showDoubtful(status),
    ...(voids.length > 0 ? ["Voided:", ...table(voids, "  ")] : []),
  ];
}

function showTap(
  { result, row, uid, primaryID, message, hint, reader }: TapResult,
  state: string,
  many: boolean,
): string[] {
  const parts = [
    result.toUpperCase().padEnd(9),
    row && `row ${row}`,
    uid,
    primaryID,
    many && `on ${reader}`,
    `[${state}]`,
  ];
  return [parts.filter(Boolean).join("  "), ...(message ? [`           ${message} ${hint}`] : [])];
}

/** Prints what happens on a line: each tap as a result, and all else as notes. */
export function lineListener(output: Output): (event: LineEvent) => void {
  let readerCount = 0;
  let started = false;
  let waitingForDoubtful = false;
  const noteEndgame = (progress: Progress) => {
    const onlyDoubtful = progress.open + progress.claimed === 0 && progress.doubtful.length > 0;
    if (onlyDoubtful && !waitingForDoubtful) output.note(["No row is open.", ...showDoubtful(progress)].join("\n"));
    waitingForDoubtful = onlyDoubtful;
  };
  return (event) => {
    if (event.type === "tap") {
      const { tap, progress, perMinute } = event;
      const state = `${showProgress(progress)}${perMinute === null ? "" : `, ${Math.round(perMinute)}/min`}`;
      const lines = showTap(tap, state, readerCount > 1);
      output.result(tap, lines);
      // A controller reads the JSON, and the operator may still be watching.
      if (output.json && process.stderr.isTTY) output.note(lines.join("\n"));
      noteEndgame(progress);
    } else if (event.type === "progress") {
      if (!started) output.note(`${showProgress(event.progress)}.`);
      started = true;
      noteEndgame(event.progress);
    } else if (event.type === "readers") {
      readerCount = event.readers.length;
      output.note(readerCount > 0 ? `Present tags on ${event.readers.join(" or ")}.` : "Waiting for a reader.");
    } else if (event.type === "ledger-lost") {
      output.note(`${event.message} The line waits until it is back.`);
    } else if (event.type === "ledger-back") {
      output.note("The ledger is back.");
    } else if (event.type === "warning") {
      output.warn([event.message]);
    }
  };
}
