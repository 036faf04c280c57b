import { byteAt, concat, utf8 } from "../base/bytes.js";

/** The abbreviations of a URI record, in the order of their codes. Code 0 abbreviates nothing. */
const PREFIXES = ` http://www. https://www. http:// https:// tel: mailto: ftp://anonymous:anonymous@ ftp://ftp. ftps://
sftp:// smb:// nfs:// ftp:// dav:// news: telnet:// imap: rtsp:// urn: pop: sip: sips: tftp: btspp:// btl2cap://
btgoep:// tcpobex:// irdaobex:// file:// urn:epc:id: urn:epc:tag: urn:epc:pat: urn:epc:raw: urn:epc: urn:nfc:`.split(
  /\s/,
);

/** The payload of a URI record. */
export function encodeUri(uri: string): Uint8Array {
  const longest = PREFIXES.reduce((best, prefix) =>
    prefix.length > best.length && uri.startsWith(prefix) ? prefix : best,
  );
  return concat([PREFIXES.indexOf(longest)], utf8(uri.slice(longest.length)));
}

/** A reserved code abbreviates nothing. */
export function decodeUri(payload: Uint8Array): string {
  return (
    (PREFIXES[byteAt(payload, 0)] ?? "") + new TextDecoder("utf-8", { ignoreBOM: true }).decode(payload.subarray(1))
  );
}
