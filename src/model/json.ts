import { messageOf, OmmError } from "../base/errors.js";

/** `JSON.parse`, with a message that gives the place and never quotes the text, which may hold a password or a key. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const lines = text.slice(0, faultIndex(text)).split("\n");
    throw new OmmError(
      "BAD_INPUT",
      `Malformed JSON at line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}.`,
      "Look there for a missing quote or bracket, a comment, or a comma too many.",
    );
  }
}

/** V8 gives no position for an unexpected token, so this looks for the longest start that is merely unfinished. */
function faultIndex(text: string): number {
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
    const message = messageOf(error);
    return message.startsWith("Unexpected end") || Number(/at position (\d+)/.exec(message)?.[1]) >= start.length;
  }
}
