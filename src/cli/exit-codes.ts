import type { ErrorCode } from "../base/errors.js";

export const FAULT_OF_OURS = 1;

export const EXIT_CODES: Record<ErrorCode, number> = {
  BAD_USAGE: 2,
  BAD_INPUT: 2,
  NO_BINDING: 3,
  NO_SERVICE: 3,
  ACCESS_DENIED: 3,
  NO_READER: 3,
  READER_BUSY: 3,
  NO_TAG: 3,
  NO_LEDGER: 3,
  TAG_FULL: 4,
  TAG_LOCKED: 4,
  TAG_PROTECTED: 4,
  TAG_NOT_BLANK: 4,
  TAG_REFUSED: 4,
  WRONG_TAG: 4,
  UNSUPPORTED: 4,
  NOT_FOUND: 4,
  NO_KEY: 4,
  GATE_CLOSED: 4,
  TAG_LEFT: 5,
  VERIFY_FAILED: 5,
  DAMAGED: 6,
  INTERRUPTED: 6,
};
