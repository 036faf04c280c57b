import type { TagImage } from "../drivers/image.js";

/** How a mock reader behaves. Spread one of `PERSONALITIES` to switch a behaviour that no manual settles. */
export interface Personality {
  /** Its PC/SC name, without the numbers that PC/SC adds. */
  name: string;
  /** A second slot, with a card that never leaves. */
  samName?: string;
  /** The ways in which it passes on a tag's own commands. */
  passThrough: ("pn532" | "session" | "identiv" | "acs")[];
  /** The most that READ BINARY gives of a Type 2 tag. */
  readBytes: 4 | 16;
  /** The one length that READ BINARY takes for a Type 2 tag, and the status word for any other. */
  onlyLength?: { length: number; status: number };
  /** The status word of a command that it does not have. Default: 6A81. */
  unknownCommand?: number;
  /** GET UID fails while a refusal has left the tag idle. Otherwise the reader answers from memory. */
  asksTagForUid?: boolean;
  /** How it reads and writes ISO 15693 blocks, if it sees such tags at all. */
  type5: "unseen" | "standard" | "pass-through";
  /** The key structure and slots that LOAD KEY takes. "by-type" is slot 60 or 61, then used as slot 01. */
  keys: "volatile" | "persistent" | "by-type";
  /** The status word of a read or write that the tag did not confirm. */
  failure: number;
  /** A write during which the tag left is answered with `failure`. Otherwise PC/SC reports the removal at once. */
  answersLostWrite?: boolean;
  /** It selects a tag again after a refusal. */
  reselects?: boolean;
  /** Its ATR tells an Ultralight C from the other Type 2 chips. */
  namesUltralightC?: boolean;
  /** The escape channel is turned on. */
  escape?: boolean;
}

const plain: Personality = {
  name: "Generic Contactless Reader",
  passThrough: [],
  readBytes: 16,
  type5: "standard",
  keys: "volatile",
  failure: 0x6300,
};

export const PERSONALITIES = {
  plain,
  acr122u: {
    ...plain,
    name: "ACS ACR122U PICC Interface",
    passThrough: ["pn532"],
    type5: "unseen",
    answersLostWrite: true,
  },
  acr1252u: {
    ...plain,
    name: "ACS ACR1252 Dual Reader [ACR1252 Dual Reader PICC]",
    samName: "ACS ACR1252 Dual Reader [ACR1252 Dual Reader SAM]",
    passThrough: ["session"],
    type5: "unseen",
    namesUltralightC: true,
  },
  acr1552u: {
    ...plain,
    name: "ACS ACR1552 1S CL Reader [ACR1552 1S CL Reader PICC]",
    passThrough: ["session", "acs"],
    type5: "pass-through",
    namesUltralightC: true,
    escape: true,
  },
  omnikey: {
    ...plain,
    name: "HID Global OMNIKEY 5022 Smart Card Reader",
    passThrough: ["session"],
    keys: "persistent",
    failure: 0x6581,
    namesUltralightC: true,
  },
  identiv: {
    ...plain,
    name: "Identiv uTrust 3700 F CL Reader",
    passThrough: ["identiv"],
    readBytes: 4,
    type5: "unseen",
    keys: "by-type",
  },
  sony: { ...plain, name: "SONY FeliCa RC-S300/P", passThrough: ["session"], failure: 0x6401 },
} satisfies Record<string, Personality>;

export type PersonalityName = keyof typeof PERSONALITIES;

export function personalityOf(choice: PersonalityName | Personality): Personality {
  return typeof choice === "string" ? PERSONALITIES[choice] : choice;
}

/** The commonest reader that can see such a tag. */
export function defaultPersonality({ type }: Pick<TagImage, "type">): PersonalityName {
  return type === "type5" ? "acr1552u" : "acr122u";
}

export function canSee(choice: PersonalityName | Personality, { type }: Pick<TagImage, "type">): boolean {
  return type !== "type5" || personalityOf(choice).type5 !== "unseen";
}
