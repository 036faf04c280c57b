import { OmmError } from "../base/errors.js";

/** An SGTIN-96 in the forms that people use. `gtin` has 14 digits. */
export interface Sgtin {
  uri: string;
  gtin: string;
  serial: string;
  filter: number;
}

/** How an identifier says that it is an SGTIN-96. */
export const SGTIN_TYPE = /^sgtin-?96$/i;

const SGTIN_96_HEADER = 0x30n;
const SERIAL_BITS = 38n;
/** The company prefix and the item reference share 44 bits and 13 digits. */
const SHARED_BITS = 44n;
/** By partition value. The company prefix has `12 - partition` digits. */
const ITEM_BITS = [4n, 7n, 10n, 14n, 17n, 20n, 24n];

function checkDigit(digits: string): number {
  const sum = [...digits].reverse().reduce((total, digit, i) => total + Number(digit) * (i % 2 === 0 ? 3 : 1), 0);
  return (10 - (sum % 10)) % 10;
}

function refuse(message: string, hint: string): never {
  throw new OmmError("BAD_INPUT", message, hint);
}

/** Takes a GTIN of any of its four lengths, and gives it with 14 digits. */
export function checkGtin(gtin: string): string {
  if (!/^(\d{8}|\d{12,14})$/.test(gtin)) {
    refuse(`"${gtin}" is not a GTIN, which has 8, 12, 13 or 14 digits.`, "Look for lost leading zeros.");
  }
  const expected = checkDigit(gtin.slice(0, -1));
  if (!gtin.endsWith(String(expected))) {
    refuse(`The GTIN ${gtin} has a wrong check digit: it should end in ${expected}.`, "Look for a mistyped digit.");
  }
  return gtin.padStart(14, "0");
}

/** `0x` and 24 hex digits. A GTIN does not tell how long its company prefix is. Filter 1 is a point-of-sale item. */
export function encodeSgtin96(item: { gtin: string; serial: string; prefixLength: number; filter?: number }): string {
  const { serial, prefixLength, filter = 1 } = item;
  const gtin = checkGtin(item.gtin);
  const partition = 12 - prefixLength;
  const itemBits =
    ITEM_BITS[partition] ??
    refuse(`A GS1 company prefix has 6 to 12 digits, not ${prefixLength}.`, "Your GS1 licence gives its length.");
  if (!/^[0-7]$/.test(String(filter))) refuse(`${filter} is not an EPC filter value.`, "Use 0 to 7.");
  if (!/^(0|[1-9]\d{0,11})$/.test(serial) || BigInt(serial) >> SERIAL_BITS) {
    refuse(
      `An SGTIN-96 cannot hold the serial "${serial}".`,
      "Use a number up to 274877906943 with no leading zeros, or a GS1 Digital Link, which takes text.",
    );
  }
  const company = BigInt(gtin.slice(1, 1 + prefixLength));
  const reference = BigInt(gtin.charAt(0) + gtin.slice(1 + prefixLength, 13));
  const head = (SGTIN_96_HEADER << 6n) | BigInt((filter << 3) | partition);
  const product = (head << SHARED_BITS) | (company << itemBits) | reference;
  return `0x${((product << SERIAL_BITS) | BigInt(serial)).toString(16)}`;
}

/** Takes 24 hex digits, with or without `0x`. Null for anything that is not a valid SGTIN-96. */
export function decodeSgtin96(hex: string): Sgtin | null {
  const digits = /^(?:0x)?(30[0-9a-f]{22})$/i.exec(hex)?.[1];
  if (!digits) return null;
  const field = (shift: bigint, bits: bigint): bigint => (BigInt(`0x${digits}`) >> shift) & ((1n << bits) - 1n);
  const partition = Number(field(SERIAL_BITS + SHARED_BITS, 3n));
  const itemBits = ITEM_BITS[partition];
  if (itemBits === undefined) return null;
  const company = String(field(SERIAL_BITS + itemBits, SHARED_BITS - itemBits)).padStart(12 - partition, "0");
  const reference = String(field(SERIAL_BITS, itemBits)).padStart(1 + partition, "0");
  const body = reference.charAt(0) + company + reference.slice(1);
  if (body.length !== 13) return null;
  const serial = String(field(0n, SERIAL_BITS));
  return {
    uri: `urn:epc:id:sgtin:${company}.${reference}.${serial}`,
    gtin: body + checkDigit(body),
    serial,
    filter: Number(field(SERIAL_BITS + SHARED_BITS + 3n, 3n)),
  };
}

/** A GS1 Digital Link URL under `base`, which defaults to GS1's own resolver. */
export function digitalLink(item: { gtin: string; serial: string; base?: string }): string {
  const { serial, base = "https://id.gs1.org" } = item;
  const gtin = checkGtin(item.gtin);
  // A browser would take a serial of one or two dots for a step in the path.
  if (!/^[!"%-?A-Z_a-z]{1,20}$/.test(serial) || /^\.\.?$/.test(serial)) {
    refuse(`"${serial}" is not a GS1 serial.`, `Use 1 to 20 ASCII letters, digits or any of !"%&'()*+,-./:;<=>?_`);
  }
  const escaped = serial.replace(/[^\w.-]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);
  return `${base.replace(/\/$/, "")}/01/${gtin}/21/${escaped}`;
}
