import type { TagSecrets } from "../../drivers/tag.js";
import { fromHex } from "../base/bytes.js";
import { OmmError } from "../base/errors.js";

/** Nothing is derived from other text, since apps disagree on how. The message never repeats the value. */
function hexSecret(text: string, bytes: number, variable: string): Uint8Array {
  if (text.length === 2 * bytes && /^[0-9a-f]+$/i.test(text)) return fromHex(text);
  throw new OmmError(
    "BAD_USAGE",
    `${variable} must hold ${2 * bytes} hex digits.`,
    `Give its ${bytes} bytes in hex, with no spaces.`,
  );
}

/** From the environment, where other users of the machine cannot see them, as they can a command line. */
export function secretsFrom({ OMM_TAG_PASSWORD, OMM_CLASSIC_KEYS }: NodeJS.ProcessEnv): TagSecrets {
  const password = OMM_TAG_PASSWORD?.trim();
  const keys = OMM_CLASSIC_KEYS?.split(/[\s,]+/).filter(Boolean) ?? [];
  return {
    ...(password && { password: hexSecret(password, 4, "OMM_TAG_PASSWORD") }),
    classicKeys: keys.map((key) => hexSecret(key, 6, "Each key in OMM_CLASSIC_KEYS")),
  };
}
