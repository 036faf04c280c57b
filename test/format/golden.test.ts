import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { machineMemory } from "../../bench/memories.js";
import {
  addBlock,
  addPart,
  compactMemory,
  editMemory,
  factoryDump,
  loadDump,
  MockTag,
  newMemory,
  removeBlock,
  removeIdentifier,
  removePart,
  repairTag,
  saveDump,
  writeMemory,
} from "../../src/index.js";
import {
  addId,
  EXAMPLES,
  example,
  failureOf,
  logEvent,
  noise,
  read,
  STAMP,
  scratchFolder,
  tap,
} from "../support/tags.js";

// Tags that version 1 wrote. These files never change: a later version must read them as they are.
// A new case gets its files on its first run outside CI.

const golden = join(import.meta.dirname, "../golden/tags-v1");
const home = scratchFolder();

const LIFE = [
  logEvent("Polishing"),
  addId("asset", "A-5521"),
  (memory) => addBlock(memory, { namespace: "urn:test:file", title: "File", bytes: noise(10) }, STAMP),
  (memory) => removeIdentifier(memory, { type: "order" }, STAMP),
  (memory) => addPart(memory, { id: "https://id.example.com/seal/9" }, STAMP),
  (memory) => removePart(memory, { id: "https://id.example.com/shaft/S-77120" }, STAMP),
  (memory) => addBlock(memory, { namespace: "urn:test:note", title: "Note", bytes: Buffer.from("Runs warm.") }, STAMP),
  (memory) => removeBlock(memory, "4"),
  (memory) => ({
    ...memory,
    blocks: memory.blocks.map((block) => (block.id === "5" ? { ...block, type: "x" } : block)),
  }),
];

const VALUES = [
  "2026-03-09T08:15:00.250Z",
  "1969-12-31T23:59:59-05:45",
  "2026-03-09T08:15:01",
  "0A:1B:2C:3D:4E:5F",
  "0a:1b:2c:3d:4e:5f",
  "0x0A1B2C3D4E5F",
  "0A1B2C3D4E5F",
  "123e4567-e89b-12d3-a456-426614174000",
  "a09",
  "a10",
  "a10",
  "",
  "Serial 7",
];
const values = {
  ...newMemory("Serial 7"),
  blocks: [{ id: "1", payload: { xml: VALUES.map((text) => ({ name: "v", attributes: { a: text } })) } }],
};

const CASES = [
  ...Object.entries(EXAMPLES).map(([name, chip]) => [name, chip, example(name), []]),
  ...["later-dialect", "signed", "loose"].map((name) => [name, "ntag216", example(name), []]),
  ["values", "ntag215", values, []],
  ["together", "m24sr16", machineMemory(12, "pages"), []],
  ...["ntag216", "classic1k", "st25dv16k", "m24sr16"].map((chip) => ["edited", chip, example("lifecycle"), LIFE]),
];

const UIDS = { classic1k: "11223344", st25dv16k: "E002260102030405" };
const blank = (chip) => new MockTag(factoryDump(chip, UIDS[chip] ?? "04112233445566"));
const isNew = (path) => !existsSync(path) && !process.env.CI;

describe.each(CASES)("%s on %s", (name, chip, memory, edits) => {
  const path = join(golden, `${name}.${chip}.omm.json`);
  const memoryPath = join(golden, `${name}.memory.json`);

  test("is written as it always was", async () => {
    const mock = blank(chip);
    await writeMemory(await tap(mock), memory, edits.length > 0 ? { reserve: 716 } : {});
    for (const edit of edits) await editMemory(await tap(mock), edit, { home });
    mkdirSync(golden, { recursive: true });
    if (isNew(path)) saveDump(mock.image(), path);
    if (isNew(memoryPath))
      writeFileSync(memoryPath, `${JSON.stringify(edits.reduce((each, edit) => edit(each), memory))}\n`);
    expect(mock.image()).toEqual(new MockTag(await loadDump(path)).image());
  });

  test("reads as it always did", async () => {
    const { state, memory: held } = await read(new MockTag(await loadDump(path)));
    expect([state, held]).toEqual(["memory", JSON.parse(readFileSync(memoryPath, "utf8"))]);
  });
});

test("a journal of version 1 finishes its rewrite", async () => {
  const [path, goldenHome] = [join(golden, "interrupted.ntag216.omm.json"), join(golden, "home")];
  if (isNew(path)) {
    const mock = new MockTag(await loadDump(join(golden, "edited.ntag216.omm.json")));
    mock.pullAt({ write: 30, outcome: "garbage" });
    await failureOf(compactMemory(await tap(mock), { home: goldenHome }));
    saveDump(mock.image(), path);
  }
  cpSync(goldenHome, home, { recursive: true });
  const mock = new MockTag(await loadDump(path));
  expect((await read(mock)).state).toBe("interrupted");
  expect(await repairTag(await tap(mock), { home })).toMatchObject({ action: "finished" });
  expect((await read(mock)).memory).toEqual(JSON.parse(readFileSync(join(golden, "edited.memory.json"), "utf8")));
});
