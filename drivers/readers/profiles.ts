/** How readers differ. An unknown reader gets the standard commands of PC/SC part 3 and nothing else. */
export interface ReaderProfile {
  /** How a tag's own commands are wrapped: for the PN532 in an ACR122U, in a transparent session, or Identiv's way. */
  type2PassThrough?: "pn532" | "session" | "identiv";
  type5PassThrough?: "acs" | "session";
  /** READ BINARY gives an ISO 15693 block for a length of 0. */
  type5LengthZero?: boolean;
  /** The ways to load a MIFARE Classic key, likeliest first. */
  keySlots: KeySlot[];
  /** Commands for the LED and the buzzer, in hex. */
  signals?: { channel: "transmit" | "escape"; good: string[]; bad: string[] };
}

export interface KeySlot {
  structure: number;
  /** The slots that keys A and B are loaded into. */
  load: { A: number; B: number };
  /** The slot that AUTHENTICATE names. */
  use: number;
}

const VOLATILE: KeySlot = { structure: 0x00, load: { A: 0, B: 0 }, use: 0 };
// This one stores the key in the reader, so it is tried only where the volatile slot is refused.
const PERSISTENT: KeySlot = { structure: 0x20, load: { A: 0, B: 0 }, use: 0 };
const BY_KEY_TYPE: KeySlot = { structure: 0x00, load: { A: 0x60, B: 0x61 }, use: 1 };

const STANDARD: ReaderProfile = { keySlots: [VOLATILE, PERSISTENT] };

const ACS_ESCAPE: ReaderProfile["signals"] = {
  channel: "escape",
  good: ["E0 00 00 29 01 02", "E0 00 00 28 01 08"],
  bad: ["E0 00 00 29 01 01", "E0 00 00 28 01 32"],
};

/** The first whose pattern is in the reader's name counts. */
const PROFILES: [RegExp, Partial<ReaderProfile>][] = [
  [
    /ACR ?122(?!\d)/i,
    {
      type2PassThrough: "pn532",
      // One short green blink and beep, or three red ones.
      signals: { channel: "transmit", good: ["FF 00 40 A0 04 01 00 01 01"], bad: ["FF 00 40 50 04 01 01 03 01"] },
    },
  ],
  [/ACR ?1252/i, { type2PassThrough: "session", signals: ACS_ESCAPE }],
  [/ACR ?155\d/i, { type2PassThrough: "session", type5PassThrough: "acs", signals: ACS_ESCAPE }],
  [/OMNIKEY.*5022/i, { type2PassThrough: "session", type5PassThrough: "session", type5LengthZero: true }],
  [/SCL3711/i, { keySlots: [BY_KEY_TYPE, VOLATILE] }],
  [/Identiv|uTrust/i, { type2PassThrough: "identiv", keySlots: [BY_KEY_TYPE, VOLATILE] }],
  [/PaSoRi|RC-S3\d\d/i, { type2PassThrough: "session", type5PassThrough: "session" }],
];

export function profileOf(reader: string): ReaderProfile {
  return { ...STANDARD, ...PROFILES.find(([pattern]) => pattern.test(reader))?.[1] };
}
