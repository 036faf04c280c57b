import type { TagImage } from "../../drivers/image.js";
import type { Layout } from "../../tag-layouts/schema.js";
import { OmmError } from "../base/errors.js";

export type DumpFormat =
  | "flipper"
  | "proxmark3-json"
  | "proxmark3-bin"
  | "proxmark3-eml"
  | "raw"
  | "mct"
  | "taginfo-xml"
  | "taginfo-text"
  | "omm-json";

/** The file being read or written. */
export interface Source {
  name: string;
  layouts: readonly Layout[];
}

/** What each format makes of a file, whose `Content` is text or bytes. */
export interface Parsed<Content> {
  format: DumpFormat;
  image: TagImage;
  /** The file with as much of a changed image of the same tag as it has room for. The caller checks what got in. */
  patch(image: TagImage): Content;
}

/** Messages never quote a dump's bytes, which may be keys. */
export function badDump(
  { name }: Source,
  place: string | null,
  cause: string,
  hint = "Save the dump again from the tool that made it, or mend that place.",
): OmmError {
  return new OmmError("BAD_INPUT", `${name}${place ? `, ${place}` : ""}: ${cause}.`, hint);
}

export function cannotHold({ name }: Source, what: string): OmmError {
  const message = `${name}: this format cannot hold ${what}.`;
  return new OmmError("BAD_USAGE", message, "Use a name that ends in .omm.json, which holds any tag.");
}
