import { afterAll, beforeAll, describe } from "vitest";
import { openPcsc, withTag } from "../../src/index.js";
import { startPcscd } from "../support/pcscd.js";
import { contract } from "./contract.js";

const READERS = ["acr122u", "plain", "acr1552u"];
let pcscd;
let readers;

beforeAll(async () => {
  pcscd = await startPcscd(READERS);
  readers = await openPcsc();
});

afterAll(async () => {
  await readers?.close();
  await pcscd?.stop();
});

/** Resolves once our side, too, has heard what pcscd knows. */
const until = (holds) =>
  new Promise<void>((resolve) => {
    const check = () => holds() && resolve(stop());
    const stop = readers.onChange(check);
    check();
  });

describe.each([
  ["ntag215", "acr122u"],
  ["ntag216", "plain"],
  ["classic1k", "acr122u"],
  ["m24sr16", "plain"],
  ["slix2", "acr1552u"],
])("%s behind a real pcscd, as a %s", (chip, personality) => {
  const index = READERS.indexOf(personality);
  contract(chip, async (mock, work) => {
    const reader = pcscd.names[index];
    await pcscd.remove(index);
    await until(() => !readers.slots().find(({ name }) => name === reader)?.card);
    await pcscd.present(mock, index);
    return withTag(readers, work, { reader, timeoutMs: 10_000 });
  });
});
