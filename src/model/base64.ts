import { fromBase64 } from "../base/bytes.js";

/**
 * The text without its white space if it really is base64, else undefined. Real files label plain text as base64, and
 * words can pass for it once the spaces and line breaks between them are gone.
 */
export function canonicalBase64(text: string): string | undefined {
  const trimmed = text.trim();
  const pieces = trimmed.split(/[ \t\r\n]+/);
  if (pieces.slice(0, -1).some((piece) => piece.length < 32)) {
    const hasSpaces = trimmed.split(/[\r\n]+/).some((line) => /[ \t]/.test(line.trim()));
    if (hasSpaces || pieces.every((piece) => /^([A-Z]?[a-z]+|\d+)$/.test(piece))) return undefined;
  }
  const joined = pieces.join("");
  return fromBase64(joined) ? joined : undefined;
}
