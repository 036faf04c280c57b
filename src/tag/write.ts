import type { Tag } from "../../drivers/tag.js";
import { concat, roundUp } from "../base/bytes.js";
import { OmmError } from "../base/errors.js";
import { sameMemory } from "../format/message.js";
import { checkMemory } from "../model/check.js";
import type { Memory } from "../model/schema.js";
import type { Area } from "./area.js";
import { type AreaImage, geometryOf, imageOfMemory } from "./area-image.js";
import { firstWrite, lengthPageOf, type WriteHooks } from "./first-write.js";
import { lengthField } from "./geometry.js";
import { type Found, type Inspection, inspect } from "./inspect.js";
import { checkWritable, during, PageWriter, pagesWhere, rangeOf } from "./page-writer.js";
import { lockTag } from "./protect.js";
import { lackOfMemory } from "./read.js";
import { type RewriteOptions, rewrite } from "./rewrite.js";

export interface WriteOptions extends RewriteOptions {
  /** Overwrite a tag that holds something else. */
  force?: boolean;
  /** Afterwards make the tag read-only, for good. */
  lock?: boolean;
  /** The length of the NDEF message, free space included. Default: all that the tag holds. */
  reserve?: number;
}

export interface WriteResult {
  pagesWritten: number;
  /** The bytes that are left for edits. */
  free: number;
}

export function checkReserve(reserve: number | undefined): void {
  if (reserve === undefined || (Number.isInteger(reserve) && reserve > 0)) return;
  throw new OmmError("BAD_USAGE", `Cannot reserve ${reserve} bytes.`, "Give a whole number above 0.");
}

const isBlank = ({ state }: Inspection): boolean => state === "empty" || state === "unformatted";

/** The area to write to. Refuses a tag that we cannot write, or that holds something which `force` does not give up. */
export function areaToOverwrite(tag: Tag, inspection: Inspection, force = false): Area {
  const { area, state, found, warnings } = inspection;
  if (!area || area.size === 0) {
    const why = [...tag.warnings, ...warnings].join(" ");
    if (state === "unformatted") {
      const cause = "The tag is blank and its chip is not known, and formatting it wrongly could never be undone.";
      throw new OmmError(
        "UNSUPPORTED",
        `${cause} ${why}`.trim(),
        "Format it with a phone, or use a reader that can identify chips.",
      );
    }
    const code = tag.formatting === "ndef" ? "TAG_PROTECTED" : "UNSUPPORTED";
    throw new OmmError(
      code,
      `This is no NDEF tag, or it cannot be read. ${why}`.trim(),
      "Use a blank or NDEF-formatted tag.",
    );
  }
  if (force || isBlank(inspection)) return area;
  const { message, hint } = lackOfMemory(inspection);
  const holds = found && state === "memory" ? `The tag holds the memory of ${found.memory.primaryID.value}.` : message;
  const cure = state === "interrupted" || state === "damaged" ? `${hint} ` : "";
  throw new OmmError("TAG_NOT_BLANK", `${holds} Nothing was written.`, `${cure}--force overwrites it.`);
}

/** Resolves to the pages written. */
export function putImage(
  area: Area,
  inspection: Inspection,
  image: AreaImage,
  options: RewriteOptions,
): Promise<number> {
  return isBlank(inspection) ? firstWrite(area, image, options) : rewrite(area, inspection, image, options);
}

/** The tag holds this memory already. All that can be wanting is the page that committed it. */
async function finishFirstWrite(
  area: Area,
  { directory, start, tornLength }: Found,
  hooks: WriteHooks,
): Promise<number | null> {
  const geometry = await geometryOf(area);
  const { locked, guarded, allowed } = await area.tag.writeAccess();
  // A caller that tracks commits is here because one was cut off, and that page may read right and still be weak.
  const mayBeWeak = hooks.beforeCommit && allowed && locked.length + guarded.length === 0;
  if (!tornLength && !mayBeWeak) {
    await hooks.beforeCommit?.();
    return 0;
  }
  const framing = concat(geometry.prefix, lengthField(geometry, directory.frame.end));
  if (framing.length !== start) return null;
  const bytes = concat(framing, await directory.message.read(0, roundUp(start, geometry.pageSize) - start));
  const { offset } = await lengthPageOf(area, { bytes });
  const held = await area.read(0, bytes.length);
  const pages = pagesWhere(
    bytes,
    geometry.pageSize,
    (page) => page.offset === offset || page.bytes.some((byte, i) => byte !== held[page.offset + i]),
  );
  await checkWritable(area, pages.map(rangeOf));
  await hooks.beforeCommit?.();
  const writer = new PageWriter(area, pages, hooks.onProgress);
  await during("It is either blank or holds the memory.", "Present it and run the same command again.", () =>
    writer.write(...pages),
  );
  return writer.written;
}

/** Puts a memory on a blank tag, or with `force` on any. A tag that holds this very memory is left as it is. */
export async function writeMemory(tag: Tag, given: Memory, options: WriteOptions = {}): Promise<WriteResult> {
  const memory = checkMemory(given);
  checkReserve(options.reserve);
  const inspection = await inspect(tag);
  const { found, state } = inspection;
  const isThere = found && state === "memory" && sameMemory(found.memory, memory);
  const area = areaToOverwrite(tag, inspection, options.force || Boolean(isThere));
  if (options.lock) await tag.checkLockable();

  const keep = isThere && !(options.force && options.reserve !== undefined);
  let pagesWritten = keep ? await finishFirstWrite(area, found, options) : null;
  let free = found?.directory.free ?? { start: 0, end: 0 };
  if (pagesWritten === null) {
    const image = await imageOfMemory(await geometryOf(area), memory, options.reserve);
    pagesWritten = await putImage(area, inspection, image, options);
    free = image.free;
  }
  if (options.lock) await lockTag(tag);
  return { pagesWritten, free: free.end - free.start };
}
