import { fromBase64, toBase64, utf8 } from "../base/bytes.js";
import { OmmError } from "../base/errors.js";
import { serialize } from "../xml/serialize.js";
import { characterFault } from "../xml/syntax.js";
import type { Block, Memory, Payload, SubjectTag, Typed } from "./schema.js";

/** In the first of `languages` that the block has (`de-AT` also takes `de`), else in English, else the first. */
export function titleOf({ titles = [] }: Block, languages: readonly string[] = []): string | undefined {
  const base = (lang: string | undefined): string | undefined => lang?.toLowerCase().split(/[-_.]/)[0];
  for (const wanted of [...languages, "en"]) {
    const title =
      titles.find(({ lang }) => lang?.toLowerCase() === wanted.toLowerCase().replace("_", "-")) ??
      titles.find(({ lang }) => base(lang) === base(wanted));
    if (title) return title.text;
  }
  return titles[0]?.text;
}

/** Says that the memory has no `what`, or only that the tag has none, where it may be at the address `elsewhere`. */
export function notFound(what: string, hint: string, elsewhere: string | undefined): OmmError {
  if (elsewhere === undefined) return new OmmError("NOT_FOUND", `The memory has no ${what}.`, hint);
  const more = `More of it is at ${elsewhere}. --follow reads that, and no edit changes it.`;
  return new OmmError("NOT_FOUND", `The memory has no ${what} on the tag.`, more);
}

export function noSuchBlock({ additionalBlocks }: Memory, id: string): OmmError {
  return notFound(`block "${id}"`, "`omm read --toc` lists its blocks.", additionalBlocks?.value);
}

export function isEncrypted({ format }: Block): boolean {
  return !/^(none)?$/i.test(format?.encryption ?? "");
}

/** The payload as it is stored, encrypted or not: text and inline XML as UTF-8. Undefined if there is none. */
export function payloadBytes({ payload }: Block): Uint8Array | undefined {
  if (!payload) return undefined;
  if (payload.base64 !== undefined) return fromBase64(payload.base64) ?? utf8(payload.base64);
  if (!payload.xml) return utf8(payload.text ?? "");
  const isMixed = payload.xml.some((node) => typeof node === "string");
  return utf8(payload.xml.map(serialize).join(isMixed ? "" : "\n"));
}

/** Text where that gives the same bytes back, else base64. Decoders drop a byte-order mark, so it counts as binary. */
export function payloadOf(bytes: Uint8Array): Payload {
  try {
    const text = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    if (!characterFault(text) && !text.startsWith("\ufeff")) return { text };
  } catch {
    // Not UTF-8.
  }
  return { base64: toBase64(bytes) };
}

/** `subject` matches a tag at any depth, and `creator` a value or `TYPE:VALUE`, both in any case. */
export function findBlocks(
  blocks: readonly Block[],
  { namespace, subject, creator }: { namespace?: string; subject?: string; creator?: string },
): Block[] {
  return blocks.filter(
    (block) =>
      (namespace === undefined || block.namespace === namespace) &&
      (subject === undefined || hasTag(block.subject, subject.toLowerCase())) &&
      (creator === undefined || isAuthor(block.creation?.who, creator.toLowerCase())),
  );
}

function hasTag(tags: SubjectTag[] | undefined, wanted: string): boolean {
  return tags?.some((tag) => tag.value?.toLowerCase() === wanted || hasTag(tag.tags, wanted)) ?? false;
}

function isAuthor(who: Typed | undefined, wanted: string): boolean {
  return who !== undefined && [who.value, `${who.type}:${who.value}`].some((form) => form.toLowerCase() === wanted);
}
