import type { Tag } from "../../drivers/tag.js";
import { fromHex } from "../base/bytes.js";
import { hasCode, OmmError } from "../base/errors.js";
import { inspect } from "./inspect.js";
import { lackOfMemory } from "./read.js";
import { mend } from "./repair.js";

async function finishable(what: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!hasCode(error, "TAG_LEFT", "VERIFY_FAILED")) throw error;
    const message = `${error.message} Its content is whole, but it may be only partly ${what}.`;
    throw new OmmError(error.code, message, "Present it and run the same command again.", { cause: error });
  }
}

/** Checks what the tag holds, then makes it read-only for good. Calling it again finishes a lock that was cut off. */
export async function lockTag(tag: Tag): Promise<void> {
  await tag.checkLockable();
  const inspection = await inspect(tag);
  const { state, found, warnings } = inspection;
  if (state !== "memory" && state !== "ndef") {
    const { code, message, hint } = lackOfMemory(inspection);
    throw new OmmError(code, `${message} It was not locked.`, hint);
  }
  if (found?.tornLength) throw new OmmError("DAMAGED", "The tag was not locked.", warnings.join(" "));
  // Whatever a cut edit left would stay for ever.
  await mend(inspection).catch((error: unknown) => (hasCode(error, "TAG_LOCKED") ? 0 : Promise.reject(error)));
  await tag.confirmPresence();
  await finishable("locked", () => tag.lock());
}

/** The four bytes of a tag password, from exactly eight hex digits. Nothing is derived from other text. */
export function parsePassword(text: string): Uint8Array {
  const digits = text.trim();
  if (/^[0-9a-f]{8}$/i.test(digits)) return fromHex(digits);
  throw new OmmError(
    "BAD_USAGE",
    "The tag password is not eight hex digits.",
    "Give its four bytes in hex, such as 1A2B3C4D.",
  );
}

/** From now on, writing needs this password. Anyone can still read. */
export function protectTag(tag: Tag, password: Uint8Array): Promise<void> {
  return finishable("protected", () => tag.setPassword(password));
}

/** The tag must have been opened with its password. */
export function unprotectTag(tag: Tag): Promise<void> {
  return finishable("open", () => tag.setPassword(null));
}
