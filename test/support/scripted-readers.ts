import { fromHex, toHex } from "../../src/base/bytes.js";

export const TYPE2_ATR = "3B8F8001804F0CA0000003060300030000000068";
export const CLASSIC_ATR = "3B8F8001804F0CA000000306030001000000006A";
export const TYPE4_ATR = "3B8180018080";
export const SAM_ATR = "3BBE1100004101380000000000000000019000";

/** Readers whose slots a test sets by hand. `answer` gets each command in hex, and gives hex or throws. */
export function scriptedReaders(names, answer = (_command) => "9000") {
  const cards = new Map(names.map((name) => [name, null]));
  const listeners = new Set<() => void>();
  let arrivals = 0;
  const changed = () => {
    for (const listener of [...listeners]) listener();
  };
  const readers = {
    exhausted: false,
    closed: false,
    slots: () => [...cards].map(([name, card]) => ({ name, card })),
    onChange(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    async connect(reader) {
      const exchange = async (command) => fromHex(answer(toHex(command).toUpperCase()));
      const idle = async () => {};
      return { reader, atr: cards.get(reader).atr, transmit: exchange, escape: exchange, reset: idle, release: idle };
    },
    async close() {
      readers.closed = true;
    },
    /** With a null ATR, plugs the reader in or takes its tag away. */
    set(name, atr: string | null = TYPE2_ATR) {
      cards.set(name, atr === null ? null : { atr: fromHex(atr), arrival: ++arrivals });
      changed();
    },
    unplug(name) {
      cards.delete(name);
      changed();
    },
    exhaust() {
      readers.exhausted = true;
      changed();
    },
  };
  return readers;
}
