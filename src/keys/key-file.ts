import * as z from "zod/mini";
import { fromBase64, toBase64 } from "../base/bytes.js";
import { OmmError } from "../base/errors.js";
import { decodeText } from "../base/text.js";
import type { BlockKey } from "../model/encryption.js";
import { parseJson } from "../model/json.js";

export interface StoredKey extends BlockKey {
  /** ISO 8601. */
  created: string;
}

export const KEY_LENGTH = 32;
export const MAX_KEY_FILE_BYTES = 1024 * 1024;
const FORMAT = "omm-nfc-keys";

const keyFile = z.object({
  format: z.literal(FORMAT),
  version: z.literal(1),
  keys: z.array(
    z.object({
      namespace: z.string(),
      creator: z.object({ type: z.optional(z.string()), value: z.string() }),
      created: z.iso.datetime({ offset: true }),
      secret: z.string().check(z.refine((secret) => fromBase64(secret)?.length === KEY_LENGTH)),
    }),
  ),
});

/** One format serves the store and exports. */
export function formatKeyFile(keys: readonly StoredKey[]): string {
  const entries = keys.map(({ namespace, creator: { type, value }, created, secret }) => ({
    namespace,
    creator: { type, value },
    created,
    secret: toBase64(secret),
  }));
  return `${JSON.stringify({ format: FORMAT, version: 1, keys: entries }, null, 2)}\n`;
}

/** Messages name places, never values. */
export function parseKeyFile(input: Uint8Array | string, name: string): StoredKey[] {
  const refuse = (cause: string, hint = "Export the key again with `omm key export`."): never => {
    throw new OmmError("BAD_INPUT", `${name}: ${cause}`, hint);
  };
  if (input.length > MAX_KEY_FILE_BYTES) refuse(`The file is larger than the limit of ${MAX_KEY_FILE_BYTES} bytes.`);
  let value: unknown;
  try {
    value = parseJson((typeof input === "string" ? input : decodeText(input).text).replace(/^\ufeff/, ""));
  } catch (error) {
    refuse((error as OmmError).message);
  }
  const result = keyFile.safeParse(value);
  if (result.success) return result.data.keys.map((key) => ({ ...key, secret: fromBase64(key.secret) as Uint8Array }));
  const place = result.error.issues[0]?.path.join(".") || "format";
  if (place === "version") refuse("This version of the key file is not known.", "Update omm-nfc.");
  return refuse(place === "format" ? "This is not a key file." : `${place} is missing or not valid.`);
}
