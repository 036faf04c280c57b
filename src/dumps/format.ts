import type { TagImage } from "../../drivers/image.js";
import type { Layout } from "../../tag-layouts/schema.js";
import { utf8 } from "../base/bytes.js";
import { hasCode, OmmError } from "../base/errors.js";
import { fitsProxmark, writeEml, writeProxmarkBinary, writeRaw } from "./binary.js";
import { compare } from "./compare.js";
import { writeFlipper } from "./flipper-write.js";
import { writeMct } from "./mct.js";
import { writeOmmJson } from "./omm-json.js";
import { parseFile } from "./parse.js";
import { writeProxmarkJson } from "./proxmark-json.js";
import { cannotHold, type Source } from "./source.js";

const WRITERS = {
  "omm-json": { extensions: [".omm.json"], write: writeOmmJson },
  flipper: { extensions: [".nfc"], write: writeFlipper },
  "proxmark3-json": { extensions: [".json"], write: writeProxmarkJson },
  "proxmark3-bin": { extensions: [".bin"], write: writeProxmarkBinary },
  "proxmark3-eml": { extensions: [".eml"], write: writeEml },
  mct: { extensions: [".mct"], write: writeMct },
  raw: { extensions: [".mfd", ".dump", ".raw"], write: writeRaw },
};

export type WritableFormat = keyof typeof WRITERS;
export const WRITABLE_FORMATS = Object.keys(WRITERS) as WritableFormat[];

/** Throws BAD_USAGE for a name that stands for no format, which is worth knowing before a tag is awaited. */
export function formatNamedBy(fileName: string): WritableFormat {
  const name = fileName.toLowerCase();
  const format = WRITABLE_FORMATS.find((key) => WRITERS[key].extensions.some((ending) => name.endsWith(ending)));
  if (format) return format;
  const all = Object.values(WRITERS).flatMap(({ extensions }) => extensions);
  throw new OmmError("BAD_USAGE", `${fileName}: the name stands for no dump format.`, `End it in ${all.join(", ")}.`);
}

/** Writes `format`, or else the one that the name stands for. Throws BAD_USAGE where that cannot hold the tag. */
export function formatDump(
  image: TagImage,
  fileName: string,
  layouts: readonly Layout[],
  format?: WritableFormat,
): { bytes: Uint8Array; warnings: string[] } {
  const source = { name: fileName, layouts };
  const content = WRITERS[format ?? chooseFormat(image, fileName)].write(source, image);
  const bytes = typeof content === "string" ? utf8(content) : content;
  const losses = shortfalls(image, readBack(source, bytes, image));
  return { bytes, warnings: losses.map((loss) => `${fileName}: ${loss}. A name that ends in .omm.json keeps it all.`) };
}

function chooseFormat(image: TagImage, fileName: string): WritableFormat {
  const format = formatNamedBy(fileName);
  const beyondProxmark = image.type === "type4" || (image.type === "type5" && !fitsProxmark(image));
  return format === "proxmark3-json" && beyondProxmark ? "omm-json" : format;
}

function readBack(source: Source, bytes: Uint8Array, image: TagImage): TagImage {
  try {
    const stored = parseFile(source, bytes).image;
    if (stored.type === image.type) return stored;
  } catch (error) {
    if (!hasCode(error, "BAD_INPUT")) throw error;
  }
  throw cannotHold(source, "this tag, because nothing in the file would tell what kind it is");
}

function shortfalls(image: TagImage, stored: TagImage): string[] {
  const { lost, invented, lostLocks } = compare(image, stored);
  const otherChip = image.chip !== stored.chip && (stored.chip ? `calls it ${stored.chip}` : "does not name the chip");
  return [
    invented.length > 0 && `this format cannot mark unknown bytes, so ${invented.length} are stored as zeros`,
    lost.length > 0 && `${lost.length} bytes that were read, from byte ${lost[0]} on, count as unread in this format`,
    lostLocks.length > 0 && "this format does not keep all the locks of blocks",
    image.uid !== null && image.uid !== stored.uid && "this format does not keep the UID",
    otherChip && `this format ${otherChip}`,
  ].filter((warning) => typeof warning === "string");
}
