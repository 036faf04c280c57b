import { byteAt, toHex } from "../base/bytes.js";
import { androidPackage, textHeader } from "./ndef-lib.js";
import { type NdefRecord, parseMessage, TNF } from "./records.js";
import { decodeUri } from "./uri.js";

export interface RecordDescription {
  kind: "uri" | "text" | "smart-poster" | "mime" | "external" | "absolute-uri" | "empty" | "unknown";
  /** As the tag has it. It needs escaping for wherever it is shown. */
  text: string;
  /** Of a Text record. */
  language?: string;
  /** The records inside a Smart Poster. */
  children?: RecordDescription[];
}

const TNF_MIME = 2;
const TNF_ABSOLUTE_URI = 3;
const TNF_EXTERNAL = 4;
const HEX_SHOWN = 24;
const POSTER_ACTIONS = ["open", "save", "edit"];

/** Tells a person what a record holds. Never throws: what cannot be understood is `unknown`. */
export function describeRecord(record: NdefRecord): Promise<RecordDescription> {
  return describe(record, false).catch(() => unknown(record));
}

async function describe(record: NdefRecord, inPoster: boolean): Promise<RecordDescription> {
  const { tnf, type, payload } = record;
  if (tnf === TNF.empty) return { kind: "empty", text: "" };
  if (tnf === TNF_MIME) return { kind: "mime", text: labelled(type, payload) };
  if (tnf === TNF_ABSOLUTE_URI) {
    const uri = new TextDecoder().decode(Uint8Array.from(type, (character) => character.charCodeAt(0)));
    return { kind: "absolute-uri", text: labelled(uri, payload) };
  }
  if (tnf === TNF_EXTERNAL) {
    const isApp = type.toLowerCase() === "android.com:pkg";
    return { kind: "external", text: isApp ? `Android app ${await androidPackage(payload)}` : labelled(type, payload) };
  }
  if (tnf !== TNF.wellKnown || payload.length === 0) return unknown(record);
  if (type === "U") return { kind: "uri", text: decodeUri(payload) };
  if (type === "T") return describeText(record);
  // A poster within a poster means nothing, and leaving it closed bounds the depth.
  if (type === "Sp" && !inPoster) return describePoster(record);
  const action = inPoster && type === "act" && POSTER_ACTIONS[byteAt(payload, 0)];
  return action ? { kind: "unknown", text: `action: ${action}` } : unknown(record);
}

async function describeText(record: NdefRecord): Promise<RecordDescription> {
  const start = 1 + (byteAt(record.payload, 0) & 0x3f);
  if (start > record.payload.length) return unknown(record);
  const { language, utf16 } = await textHeader(record.payload.subarray(0, start));
  const body = record.payload.subarray(start);
  return { kind: "text", text: new TextDecoder(utf16 ? utf16Order(body) : "utf-8").decode(body), language };
}

/** With no mark the standard says big-endian, but some phones write the other, which shows in where the zeros fall. */
function utf16Order(body: Uint8Array): string {
  if (body[0] === 0xfe && body[1] === 0xff) return "utf-16be";
  if (body[0] === 0xff && body[1] === 0xfe) return "utf-16le";
  const zeros = (side: number) => body.filter((byte, i) => byte === 0 && i % 2 === side).length;
  return zeros(1) > zeros(0) && zeros(1) > body.length / 4 ? "utf-16le" : "utf-16be";
}

async function describePoster(record: NdefRecord): Promise<RecordDescription> {
  const records = parseMessage(record.payload);
  if (!records) return unknown(record);
  const children = await Promise.all(records.map((child) => describe(child, true).catch(() => unknown(child))));
  const parts = ["text", "uri"].flatMap((kind) => children.find((child) => child.kind === kind)?.text ?? []);
  return { kind: "smart-poster", text: parts.join(": "), children };
}

function unknown({ type, payload }: NdefRecord): RecordDescription {
  return { kind: "unknown", text: labelled(type, payload) };
}

function labelled(label: string, payload: Uint8Array): string {
  return [label, payload.length > 0 && (asText(payload) ?? asHex(payload))].filter(Boolean).join(": ");
}

function asText(payload: Uint8Array): string | undefined {
  const text = new TextDecoder().decode(payload);
  return /[\0-\x08\x0e-\x1f\x7f\uFFFD]/.test(text) ? undefined : text;
}

function asHex(payload: Uint8Array): string {
  const more = payload.length > HEX_SHOWN ? " …" : "";
  return `${payload.length} byte${payload.length === 1 ? "" : "s"}, ${toHex(payload.subarray(0, HEX_SHOWN), " ")}${more}`;
}
