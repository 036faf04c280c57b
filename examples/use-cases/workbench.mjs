// What the use cases share: a mock reader, and tags to put on it. With hardware, `readers` is `await openPcsc()`.
import { factoryDump, MockReaders, MockTag, newMemory, parseAuthor, stampNow, withTag, writeMemory } from "omm-nfc";

export const readers = new MockReaders();

/** Puts a tag on the reader, and runs `work` on it. */
export function tap(mock, work) {
  readers.present(mock);
  return withTag(readers, work);
}

/** A new tag with an empty memory. */
export async function newObject(primaryID, chip = "ntag215") {
  const mock = new MockTag(factoryDump(chip));
  await tap(mock, (tag) => writeMemory(tag, newMemory(primaryID)));
  return mock;
}

export const by = (who) => stampNow(parseAuthor(who));
