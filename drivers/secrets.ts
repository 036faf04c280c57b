import { OmmError } from "../src/base/errors.js";
import type { TagSecrets } from "./tag.js";

function checkSecret(secret: unknown, length: number, what: string): void {
  if (secret instanceof Uint8Array && secret.length === length) return;
  throw new OmmError(
    "BAD_USAGE",
    `${what} must be ${length} bytes.`,
    `Give a Uint8Array of ${length} bytes, not text.`,
  );
}

export function checkPassword(password: Uint8Array): void {
  checkSecret(password, 4, "A tag's password");
}

/** Before any APDU, since a tag may count a malformed password as a wrong try. */
export function checkSecrets({ password, classicKeys = [] }: TagSecrets): void {
  if (password !== undefined) checkPassword(password);
  for (const key of classicKeys) checkSecret(key, 6, "A MIFARE Classic key");
}
