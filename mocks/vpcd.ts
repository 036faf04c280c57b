import { connect } from "node:net";
import { concat, uint16, uint16At } from "../src/base/bytes.js";
import type { MockCard } from "./card.js";

const POWER_ON = 1;
const RESET = 2;
const SEND_ATR = 4;

export interface ServedCard {
  /** Takes the card away. */
  remove(): void;
  /** Resolves when the card has been removed or pulled, or pcscd has stopped. Rejects if no reader is on the port. */
  gone: Promise<void>;
}

/**
 * Puts `card` on the virtual reader that vsmartcard's vpcd driver gives a local pcscd on `port`. Each frame is a 2-byte
 * length and a body: one byte is a control message, and anything longer an APDU.
 */
export function serveCard(card: MockCard, port: number, { delayMs = 0 } = {}): ServedCard {
  const socket = connect({ host: "127.0.0.1", port, noDelay: true });
  const send = (body: Uint8Array) => socket.write(concat(uint16(body.length), body));

  function answer(apdu: Uint8Array): void {
    if (socket.destroyed) return;
    const reply = card.respond(apdu);
    if (reply) send(reply);
    if (card.gone) socket.destroySoon();
  }

  let unread: Uint8Array = new Uint8Array();
  socket.on("data", (chunk) => {
    unread = concat(unread, chunk);
    while (unread.length >= 2 + uint16At(unread, 0)) {
      const body = unread.slice(2, 2 + uint16At(unread, 0));
      unread = unread.subarray(2 + body.length);
      if (body.length > 1 && delayMs > 0) setTimeout(answer, delayMs, body);
      else if (body.length > 1) answer(body);
      else if (body[0] === SEND_ATR) send(card.atr);
      else if (body[0] === POWER_ON || body[0] === RESET) card.reset();
    }
  });

  const gone = new Promise<void>((resolve, reject) => {
    socket.on("error", (error: NodeJS.ErrnoException) => error.code === "ECONNREFUSED" && reject(error));
    socket.on("close", () => resolve());
  });
  return { remove: () => socket.destroy(), gone };
}
