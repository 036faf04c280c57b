/// <reference path="./saxen.d.ts" />
import { Parser } from "saxen";
import { type Entry, fromBufferPromise } from "yauzl";
import { OmmError } from "../../base/errors.js";
import type { InputFile } from "./table.js";

const MAX_UNZIPPED_BYTES = 256 * 1024 * 1024;

/** Gets the elements of a part as they stream past, under their names without prefix. */
interface Visitor {
  open?(name: string, attribute: (name: string) => string | undefined): void;
  /** `text` is what stood since the last tag, which for an element without children is its content. */
  close?(name: string, text: string): void;
}

export interface Parts {
  has(path: string): boolean;
  /** Does nothing if there is no such part. */
  visit(path: string, visitor: Visitor): Promise<void>;
}

/** The XML files inside a workbook. None is ever held whole. */
export async function openParts({ name, bytes }: InputFile): Promise<Parts> {
  // yauzl fails a stream that outgrows the size that its entry states, so those sizes can be believed.
  const zip = await fromBufferPromise(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), { lazyEntries: true });
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
  let unzipped = 0;
  return {
    has: (path) => entries.has(path.toLowerCase()),
    async visit(path, visitor) {
      const entry = entries.get(path.toLowerCase());
      if (!entry) return;
      unzipped += entry.uncompressedSize;
      if (unzipped > MAX_UNZIPPED_BYTES) {
        throw new OmmError(
          "BAD_INPUT",
          `${name} unzips to more than the limit of ${MAX_UNZIPPED_BYTES} bytes.`,
          "Save the sheet with the rows as CSV, or split it into several jobs.",
        );
      }
      const parser = parserFor(visitor);
      const decoder = new TextDecoder();
      let sinceTag = 0;
      for await (const chunk of await zip.openReadStreamPromise(entry)) {
        const text = decoder.decode(chunk, { stream: true });
        // The parser scans an unfinished token again with each chunk.
        sinceTag = text.includes("<") ? 0 : sinceTag + text.length;
        if (sinceTag > 1024 * 1024) throw new Error("it holds a text of more than a megabyte");
        parser.write(text);
      }
      parser.end();
    },
  };
}

function parserFor(visitor: Visitor): Parser {
  const local = (name: string) => name.slice(name.indexOf(":") + 1);
  let content = "";
  return new Parser()
    .on("openTag", (name, attributes, decode) => {
      content = "";
      visitor.open?.(local(name), (wanted) => {
        const all = attributes();
        const value = all[wanted] ?? Object.entries(all).find(([key]) => local(key) === wanted)?.[1];
        return value && decode(value);
      });
    })
    .on("text", (text, decode) => {
      content += decode(decodeAstral(text));
    })
    .on("cdata", (text) => {
      content += text;
    })
    .on("closeTag", (name) => visitor.close?.(local(name), content));
}

/** saxen cuts character references down to 16 bits. */
function decodeAstral(text: string): string {
  return text.replace(/&#(x[0-9a-f]{5,6}|\d{5,7});/gi, (reference, digits) => {
    const code = Number(`0${digits}`);
    return code > 0xffff ? String.fromCodePoint(code) : reference;
  });
}
