import { messageOf, OmmError } from "../base/errors.js";

/** The longest text that is worth parsing some twenty times to place a fault. */
const MAX_SEARCH = 256 * 1024;

/** `JSON.parse`, with a message that gives the place and never quotes the text, which may hold a password or a key. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const index = positionIn(error) ?? (text.length > MAX_SEARCH ? undefined : searchFault(text));
    const lines = text.slice(0, index).split("\n");
    const place = index === undefined ? "" : ` at line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
    throw new OmmError(
      "BAD_INPUT",
      `Malformed JSON${place}.`,
      "Look for a missing quote or bracket, a comment, or a comma too many.",
    );
  }
}

export function positionIn(error: unknown): number | undefined {
  const digits = /JSON at position (\d+)/.exec(messageOf(error))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** V8 gives no position for an unexpected token, so this looks for the longest start that is merely unfinished. */
function searchFault(text: string): number {
  let sound = 0;
  let broken = text.length + 1;
  while (broken - sound > 1) {
    const middle = (sound + broken) >> 1;
    if (couldGoOn(text.slice(0, middle))) sound = middle;
    else broken = middle;
  }
  return sound;
}

function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    return messageOf(error).startsWith("Unexpected end") || (positionIn(error) ?? -1) >= start.length;
  }
}
