/** Callers match on the code, so that the wording can improve. Grouped as the command's exit codes are. */
export type ErrorCode =
  | "BAD_USAGE"
  | "BAD_INPUT"
  // Nothing to talk to.
  | "NO_BINDING"
  | "NO_SERVICE"
  | "ACCESS_DENIED"
  | "NO_READER"
  | "READER_BUSY"
  | "NO_TAG"
  | "NO_LEDGER"
  // The tag refuses, or lacks what was asked for.
  | "TAG_FULL"
  | "TAG_LOCKED"
  | "TAG_PROTECTED"
  | "TAG_NOT_BLANK"
  | "TAG_REFUSED"
  | "WRONG_TAG"
  | "UNSUPPORTED"
  | "NOT_FOUND"
  | "NO_KEY"
  | "GATE_CLOSED"
  // The work was cut off.
  | "TAG_LEFT"
  | "VERIFY_FAILED"
  // The memory on the tag is not whole.
  | "DAMAGED"
  | "INTERRUPTED";

/** Every failure that is not a fault of ours. `message` names the cause and `hint` the cure. */
export class OmmError extends Error {
  override readonly name = "OmmError";
  readonly code: ErrorCode;
  readonly hint: string;

  constructor(code: ErrorCode, message: string, hint: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.hint = hint;
  }
}

export function hasCode<C extends ErrorCode>(error: unknown, ...codes: C[]): error is OmmError & { code: C } {
  return error instanceof OmmError && codes.includes(error.code as C);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
