import { type ErrorCode, hasCode, type OmmError } from "../base/errors.js";
import { printable } from "../base/printable.js";

/** What came of one tap. `row` and `primaryID` are null unless the tag carries that row, may carry it, or once did. */
export interface TapResult {
  result: "written" | "duplicate" | "rejected" | "failed";
  row: number | null;
  uid: string | null;
  primaryID: string | null;
  reader: string;
  ms: number;
  /** The row stays with this tag until it is presented again or voided. */
  doubtful?: true;
  code?: ErrorCode | "RANDOM_UID" | "VOIDED" | "NO_ROW" | "ROW_LOST";
  /** The cause and the cure, for any result but `written`. */
  message?: string;
  hint?: string;
}

export type Outcome = Omit<TapResult, "uid" | "reader" | "ms">;

interface Carried {
  row: number;
  primaryID: string | null;
}

const NO_ROW = { row: null, primaryID: null };
const REFUSALS: ErrorCode[] = [
  "TAG_FULL",
  "TAG_LOCKED",
  "TAG_PROTECTED",
  "TAG_NOT_BLANK",
  "TAG_REFUSED",
  "UNSUPPORTED",
];
const SET_ASIDE = "Set it aside, and present a blank tag.";

export const RANDOM_UID: Outcome = {
  ...NO_ROW,
  result: "rejected",
  code: "RANDOM_UID",
  message: "Its UID changes with each tap, as a phone's does, so the ledger could not tell it again.",
  hint: SET_ASIDE,
};

export const NO_ROW_LEFT: Outcome = {
  ...NO_ROW,
  result: "rejected",
  code: "NO_ROW",
  message: "No row is left for it. It is still blank.",
  hint: "Present the tags of any doubtful rows again, or void those rows.",
};

export const ROW_LOST: Outcome = {
  ...NO_ROW,
  result: "failed",
  code: "ROW_LOST",
  message: "This station was silent for too long, and the row was no longer its own.",
  hint: "Present the tag again.",
};

export function notBlank(holds: string): Outcome {
  const message = `It is not blank: it holds ${printable(holds)}.`;
  return { ...NO_ROW, result: "rejected", code: "TAG_NOT_BLANK", message, hint: SET_ASIDE };
}

export function voided({ row, primaryID }: Carried): Outcome {
  const message = `This tag was voided, and row ${row} belongs to another.`;
  return { result: "rejected", row, primaryID, code: "VOIDED", message, hint: "Destroy it." };
}

export function duplicate({ row, primaryID }: Carried, holdsIt: boolean): Outcome {
  const done = { result: "duplicate", row, primaryID } as const;
  if (holdsIt) return { ...done, message: "This tag is already done.", hint: "Present the next one." };
  return {
    ...done,
    code: "WRONG_TAG",
    message: `Row ${row} went to this UID, but the tag does not hold it: it was erased, or it is a clone.`,
    hint: `Set it aside. If it is the label of row ${row}, void that row.`,
  };
}

/** `doubtful` is the row that the tag may carry. A refusal is a reject only while this tap has not tried to commit. */
export function setback(error: OmmError, doubtful: Carried | undefined, committing: boolean): Outcome {
  const refused = hasCode(error, ...REFUSALS) && !committing;
  const common = { result: refused ? "rejected" : "failed", code: error.code, message: error.message } as const;
  if (!doubtful) return { ...common, ...NO_ROW, hint: refused ? SET_ASIDE : "It used up no row. Present it again." };
  const cure = refused ? "Void it and destroy this tag." : "Present this tag again, or void it and destroy the tag.";
  return { ...common, ...doubtful, doubtful: true, hint: `Row ${doubtful.row} is doubtful. ${cure}` };
}
