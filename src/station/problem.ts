import { messageOf, OmmError } from "../base/errors.js";
import type { Problem } from "./state.js";

export function problemOf(error: unknown): Problem {
  if (error instanceof OmmError) return { code: error.code, message: error.message, hint: error.hint };
  return { code: "FAULT", message: messageOf(error), hint: "This is a fault of ours. Please report it." };
}
