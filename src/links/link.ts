import { toHex } from "../base/bytes.js";
import { OmmError } from "../base/errors.js";
import type { Block } from "../model/schema.js";

export async function sha256(bytes: Uint8Array): Promise<string> {
  return toHex(new Uint8Array(await crypto.subtle.digest("SHA-256", new Uint8Array(bytes))));
}

/** The only addresses that we write or fetch. */
export function httpUrl(address: string, base?: URL): URL {
  const url = URL.canParse(address, base?.href) ? new URL(address, base) : undefined;
  if (url?.username || url?.password) {
    throw new OmmError("BAD_USAGE", "The address holds a user name or password.", "Anyone can read a tag: omit them.");
  }
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new OmmError("BAD_USAGE", `"${address}" is not an HTTP(S) address.`, "Give a whole URL, starting https://.");
}

/** A link for `addBlock`, to an address that will serve these bytes. */
export async function linkTo(address: string, bytes: Uint8Array): Promise<NonNullable<Block["link"]>> {
  return { type: "url", value: httpUrl(address).href, hash: await sha256(bytes) };
}
