import { describe, expect, test } from "vitest";
import { addBlock, compactMemory, dumpTag, editMemory, removeBlock, repairTag, writeMemory } from "../../src/index.js";
import {
  addFile,
  altered,
  areaOf,
  copyOf,
  example,
  failureOf,
  holding,
  logEvent,
  noise,
  read,
  STAMP,
  scratchFolder,
  tap,
} from "../support/tags.js";

// A page that one operation left weak, and what the next operation makes of it.

const home = scratchFolder();
const SEEDS = Array.from({ length: 24 }, (_, index) => index + 1);

async function cut(mock, pull, operation) {
  mock.pullAt(pull);
  const error = await failureOf(operation(await tap(mock)));
  mock.pullAt(undefined);
  return error;
}

describe.each(["ntag215", "classic1k"])("on %s", (chip) => {
  test("repair brings a memory back although an earlier edit left a weak page in the free space", async () => {
    const original = await holding(chip, example("label"));
    const { memory } = await editMemory(await tap(original), logEvent("Polishing"));
    for (const seed of SEEDS) {
      const mock = copyOf(original);
      await cut(mock, { write: 1, outcome: "unstable", seed }, (tag) => editMemory(tag, addFile(noise(20))));
      await cut(mock, { write: 3, outcome: "garbage", seed }, (tag) => compactMemory(tag, { home }));
      expect(await failureOf(repairTag(await tap(mock), { home })), `seed ${seed}`).toBeUndefined();
      expect(await read(mock), `seed ${seed}`).toMatchObject({ state: "memory", memory });
    }
  });
});

test("repair brings a memory back although an earlier wipe left a weak page", async () => {
  const original = await holding("ntag215", example("label"));
  await editMemory(await tap(original), addFile(noise(20)));
  for (const seed of SEEDS) {
    const mock = copyOf(original);
    await cut(mock, { write: 4, outcome: "unstable", seed }, (tag) =>
      editMemory(tag, (held) => removeBlock(held, "2")),
    );
    await cut(mock, { write: 2, outcome: "new" }, (tag) => compactMemory(tag, { home }));
    await repairTag(await tap(mock), { home });
    expect((await read(mock)).memory, `seed ${seed}`).toEqual(example("label"));
  }
});

test("a rewrite does not leave its content in a weak page that happens to read right", async () => {
  const memory = addBlock(example("label"), { namespace: "urn:test:file", title: "File", bytes: noise(90) }, STAMP);
  const wanted = await areaOf(await holding("ntag215", memory));
  for (const seed of SEEDS) {
    const mock = await holding("ntag215", example("label"));
    await cut(mock, { write: 1, outcome: "unstable", seed }, (tag) => tag.write(400, wanted.subarray(400, 404)));
    await writeMemory(await tap(mock), memory, { force: true, home });
    expect(await read(mock), `seed ${seed}`).toMatchObject({ state: "memory", memory });
  }
});

test("repair writes a torn page again where an older weak page follows it", async () => {
  const memory = example("assembly");
  const original = await holding("ntag215", example("label"));
  const rewrite = (tag) => writeMemory(tag, memory, { force: true, home });
  const offsets = [];
  const watched = await tap(copyOf(original));
  const write = watched.write.bind(watched);
  watched.write = (offset, bytes) => offsets.push(offset) && write(offset, bytes);
  await rewrite(watched);
  const step = offsets.findIndex((offset) => offset > 300);
  for (const seed of SEEDS) {
    const mock = copyOf(original);
    await cut(mock, { write: 1, outcome: "unstable", seed }, (tag) => tag.write(offsets[step + 1], noise(4, seed)));
    await cut(mock, { write: step + 1, outcome: "unstable", seed }, rewrite);
    await repairTag(await tap(mock), { home });
    for (let again = 0; again < 4; again++) expect((await read(mock)).memory, `seed ${seed}`).toEqual(memory);
  }
});

test("repair does not take two torn marks for a rewrite that never began", async () => {
  const mock = await holding("ntag215", example("label"));
  const { memory } = await editMemory(await tap(mock), logEvent("Polishing"));
  const page = (await dumpTag(await tap(mock))).pages.slice(4).findIndex(({ label }) => label === "commit page");
  await cut(mock, { write: 2, outcome: "garbage" }, (tag) => compactMemory(tag, { home }));
  const torn = altered(mock, (area) => area.set(noise(4), 4 * page));
  expect(await repairTag(await tap(torn), { home })).toMatchObject({ action: "finished" });
  expect(await read(torn)).toMatchObject({ state: "memory", memory });
});

test("a removed block is overwritten only after its commit page is firm", async () => {
  const mock = await holding("ntag215", example("label"));
  const { memory } = await editMemory(await tap(mock), addFile(noise(20)));
  const pages = (await dumpTag(await tap(mock))).pages.slice(4);
  const page = pages.findIndex(({ label }) => label === "commit page");
  await cut(mock, { write: 2, outcome: "new" }, (tag) => editMemory(tag, (held) => removeBlock(held, "2")));
  await cut(mock, { write: 1, outcome: "new" }, (tag) => repairTag(tag, { home }));
  // Until it is written again, a weak commit page can fall back to what it held.
  const fallenBack = altered(mock, (area) => area.set(pages[page].bytes, 4 * page));
  expect(await read(fallenBack)).toMatchObject({ state: "memory", memory });
});
