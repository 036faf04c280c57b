import { expect, test } from "vitest";
import { concat, roundUp } from "../../src/base/bytes.js";
import { repairTag, writeMemory } from "../../src/index.js";
import { copyOf, example, failureOf, fresh, holding, read, scratchFolder, tap } from "../support/tags.js";

// An M24SR refuses to read beyond its NDEF length.

const home = scratchFolder();
const label = example("label");

async function overwritten(mock, bytes) {
  const tag = await tap(mock);
  await tag.write(0, concat(bytes, new Uint8Array(roundUp(bytes.length, 4) - bytes.length)));
  return mock;
}

async function withLength(mock, length) {
  return overwritten(mock, concat([0, length], await (await tap(mock)).read(2, 2)));
}

test("an empty record is empty, and takes a memory", async () => {
  const mock = await overwritten(fresh("m24sr16"), [0, 3, 0xd0, 0, 0]);
  expect((await read(mock)).state).toBe("empty");
  await writeMemory(await tap(mock), label);
  expect((await read(mock)).memory).toEqual(label);
});

test("a message that ends in a short record is shown", async () => {
  const mock = await overwritten(fresh("m24sr16"), [0, 10, 0x91, 1, 3, 0x55, 4, 0x61, 0x62, 0x50, 0, 0]);
  expect(await read(mock)).toMatchObject({ state: "ndef", records: [{ type: "U" }, { tnf: 0 }] });
});

test.each([1, 5, 30, 100])("a length that is torn to %i can be overwritten by force", async (length) => {
  const mock = await withLength(await holding("m24sr16", example("assembly"), { reserve: 400 }), length);
  await writeMemory(await tap(mock), label, { force: true, home, reserve: 200 });
  expect((await read(mock)).memory).toEqual(label);
});

test("repair finishes a rewrite whose torn length hides the marks", async () => {
  const original = await holding("m24sr16", example("assembly"), { reserve: 400 });
  for (const length of [0, 1, 5, 30, 100]) {
    const mock = copyOf(original);
    mock.pullAt({ write: 3, outcome: "old" });
    await failureOf(writeMemory(await tap(mock), label, { force: true, home, reserve: 200 }));
    await repairTag(await tap(await withLength(mock, length)), { home });
    expect((await read(mock)).memory, `length ${length}`).toEqual(label);
  }
});

test("a rewrite to a shorter message reads back all of it", async () => {
  const mock = await holding("m24sr16", example("assembly"), { reserve: 300 });
  const tag = await tap(mock);
  const write = tag.write.bind(tag);
  // The byte at 195 is worn out, in a run of pages that goes on beyond the new message.
  tag.write = (offset, bytes) =>
    write(
      offset,
      bytes.map((byte, at) => (offset + at === 195 ? ~byte : byte)),
    );
  const rewrite = writeMemory(tag, label, { force: true, home, reserve: 200 });
  await expect(rewrite).rejects.toMatchObject({ code: "VERIFY_FAILED" });
});
