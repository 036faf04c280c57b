// The only place that knows ndef-lib, which has no types, is slow to load and changes built-in objects.
import type { NdefRecord } from "./records.js";

interface LibRecord {
  getTypeNameFormat(): number;
  getType(): number[] | null;
  getId(): number[] | null;
  getPayload(): number[] | null;
  setPayload(payload: number[]): void;
}

interface Library {
  NdefMessage: { fromByteArray(bytes: number[]): { getRecords(): LibRecord[] } };
  NdefTextRecord: new () => LibRecord & { getLanguageCode(): string; getTextEncoding(): number };
  NdefAndroidAppRecord: new () => LibRecord & { getPackageName(): string };
}

/** Not a literal, so that neither the compiler nor a bundler follows it: the package is used as it is installed. */
const PACKAGE: string = "ndef-lib";
const UTF16 = 1;

let loading: Promise<Library> | undefined;

async function load(): Promise<Library> {
  // Loading replaces String.prototype.startsWith, for the whole process, with one that ignores its second argument.
  // A property that cannot be written withstands that, whatever other code runs before the import resolves.
  const startsWith = (writable: boolean) => Object.defineProperty(String.prototype, "startsWith", { writable });
  startsWith(false);
  try {
    return (await import(PACKAGE)).default;
  } finally {
    startsWith(true);
    // The parts that we use need none of what it adds.
    Reflect.deleteProperty(String.prototype, "getBytes");
    Reflect.deleteProperty(String, "format");
    Reflect.deleteProperty(globalThis, "NdefLibrary");
  }
}

async function using<T>(work: (library: Library) => T): Promise<T> {
  loading ??= load();
  const library = await loading;
  try {
    return work(library);
  } catch (thrown) {
    // It throws strings.
    throw new Error(`ndef-lib refuses these bytes: ${thrown}`, { cause: thrown });
  }
}

/** A second opinion on a message, from a parser that is not ours. It takes no chunks, and overlooks a missing ME flag. */
export function parseWithNdefLib(message: Uint8Array): Promise<NdefRecord[]> {
  return using(({ NdefMessage }) =>
    NdefMessage.fromByteArray([...message])
      .getRecords()
      .map((record) => ({
        tnf: record.getTypeNameFormat(),
        type: String.fromCharCode(...(record.getType() ?? [])),
        id: Uint8Array.from(record.getId() ?? []),
        payload: Uint8Array.from(record.getPayload() ?? []),
      })),
  );
}

/** What precedes the text of a Text record. The text itself it would read as Latin-1. */
export function textHeader(payload: Uint8Array): Promise<{ language: string; utf16: boolean }> {
  return using(({ NdefTextRecord }) => {
    const record = new NdefTextRecord();
    record.setPayload([...payload]);
    return { language: record.getLanguageCode(), utf16: record.getTextEncoding() === UTF16 };
  });
}

export function androidPackage(payload: Uint8Array): Promise<string> {
  return using(({ NdefAndroidAppRecord }) => {
    const record = new NdefAndroidAppRecord();
    record.setPayload([...payload]);
    return record.getPackageName();
  });
}
