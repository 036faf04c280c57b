import type { TagImage } from "../../drivers/image.js";
import { hasCode, OmmError } from "../base/errors.js";
import { decodeText } from "../base/text.js";
import { parseBinary, parseEml } from "./binary.js";
import { compare } from "./compare.js";
import { parseFlipper } from "./flipper.js";
import { encodeLike } from "./hex-text.js";
import { parseJson } from "./json.js";
import { parseMct } from "./mct.js";
import { OMM_JSON_MARK, parseOmmJson } from "./omm-json.js";
import { parseProxmarkJson } from "./proxmark-json.js";
import { badDump, type DumpFormat, type Parsed, type Source } from "./source.js";
import { parseTagInfoText } from "./taginfo.js";

export const MAX_DUMP_BYTES = 1024 * 1024;

export interface Dump {
  image: TagImage;
  format: DumpFormat;
  /**
   * The file again, in its own format and encoding, with the bytes and locks of a later image of the same tag. All else
   * in it stays. Throws UNSUPPORTED where the format has no place for a change.
   */
  rewrite(image: TagImage): Uint8Array;
}

type TextParser = (source: Source, text: string) => Parsed<string>;

/** Tells the format by the content alone. `name` is for messages. */
export async function parseDump(bytes: Uint8Array, source: Source): Promise<Dump> {
  if (bytes.length > MAX_DUMP_BYTES) {
    const cause = `it is larger than the limit of ${MAX_DUMP_BYTES} bytes for a dump`;
    throw badDump(source, null, cause, "Check that it is the right file.");
  }
  const file = Uint8Array.from(bytes);
  const isXml = /^\s*<(\?xml|!--|!DOCTYPE|scan[\s>])/i.test(decodeText(file).text);
  const parseXml = isXml ? (await import("./taginfo-xml.js")).parseTagInfoXml : undefined;
  const { image, format, patch } = parseFile(source, file, parseXml);
  return {
    // A copy, so that the caller may change it and hand it back.
    image: structuredClone(image),
    format,
    rewrite(changed) {
      if (changed.type !== image.type) throw cannotRewrite(source, "another kind of tag");
      const { lost, lostLocks } = compare(changed, image);
      if (lost.length + lostLocks.length === 0) return file.slice();
      const patched = patch(changed);
      checkHeld(source, changed, () => parseFile(source, patched, parseXml).image);
      return patched;
    },
  };
}

export function parseFile(source: Source, file: Uint8Array, parseXml?: TextParser): Parsed<Uint8Array> {
  const { text } = decodeText(file);
  const parsed = parseXml ? parseXml(source, text) : parseText(source, text);
  if (!parsed) return parseBinary(source, file);
  return { ...parsed, patch: (image) => encodeLike(parsed.patch(image), text, file) };
}

function parseText(source: Source, text: string): Parsed<string> | null {
  const start = text.trimStart();
  if (/^Filetype:\s*Flipper NFC device/im.test(start.slice(0, 4096))) return parseFlipper(source, text);
  if (/^\+Sector:/im.test(start.slice(0, 4096))) return parseMct(source, text);
  if (/^\*\* TagInfo/i.test(start)) return parseTagInfoText(source, text);
  if (/^Filetype:/i.test(start)) {
    const hint = "Give the file that the device saves for the card itself, not a key dictionary or a 125 kHz key.";
    throw badDump(source, "line 1", "this Flipper file is not the dump of an NFC device", hint);
  }
  // Raw memory may start with a brace too, but it does not go on as text.
  if (!start.startsWith("{") || /[\0-\x08]/.test(start)) return parseEml(source, text);
  const json = parseJson(source, text);
  if (json.format === OMM_JSON_MARK) return parseOmmJson(source, json, text);
  if ("FileType" in json) return parseProxmarkJson(source, json, text);
  throw badDump(source, null, "this JSON is no tag dump", "Give a dump from a Proxmark3 or from `omm dump --out`.");
}

/** Reading the new file back is the one check that holds for every format. */
function checkHeld(source: Source, changed: TagImage, readBack: () => TagImage): void {
  let stored: TagImage;
  try {
    stored = readBack();
  } catch (error) {
    if (!hasCode(error, "BAD_INPUT")) throw error;
    throw cannotRewrite(source, "this change and still be known for what it is");
  }
  if (stored.type !== changed.type) throw cannotRewrite(source, "this change and still be known for what it is");
  const { lost, lostLocks } = compare(changed, stored);
  if (lost.length > 0) throw cannotRewrite(source, `the change at byte ${lost[0]} of the tag`);
  if (lostLocks.length > 0) throw cannotRewrite(source, `the lock on block ${lostLocks[0]}`);
}

function cannotRewrite({ name }: Source, what: string): OmmError {
  return new OmmError(
    "UNSUPPORTED",
    `The format of ${name} cannot hold ${what}.`,
    "Convert the file with `omm dump --mock FILE --out NEW.omm.json`, and use that.",
  );
}
