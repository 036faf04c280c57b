import { openTag } from "../../drivers/open-tag.js";
import { signal } from "../../drivers/readers/index.js";
import type { Tag, TagSecrets } from "../../drivers/tag.js";
import { type Tap, type TapOptions, taps } from "../../drivers/taps.js";
import type { Readers } from "../../drivers/transport.js";
import { OmmError } from "../base/errors.js";

export interface TagOptions extends TagSecrets {
  /** Show the outcome on the reader's LED and buzzer. */
  feedback?: boolean;
}

/** Connects, runs `work` on the tag, and lets go of it whatever happens. */
export async function onTap<T>(tap: Tap, work: (tag: Tag) => Promise<T>, options: TagOptions = {}): Promise<T> {
  const transport = await tap.connect();
  let outcome: "good" | "bad" = "bad";
  try {
    const result = await work(await openTag(transport, options));
    outcome = "good";
    return result;
  } finally {
    if (options.feedback) await signal(transport, outcome);
    await transport.release();
  }
}

export function noMoreTags(): OmmError {
  return new OmmError("NO_TAG", "No tag came, and none can.", "With --mock, give one dump for each tag that is due.");
}

/** Waits for a tag, counting one that is there already, and runs `work` on it. */
export async function withTag<T>(
  readers: Readers,
  work: (tag: Tag) => Promise<T>,
  options: TagOptions & TapOptions = {},
): Promise<T> {
  for await (const tap of taps(readers, options)) return onTap(tap, work, options);
  options.signal?.throwIfAborted();
  throw noMoreTags();
}
