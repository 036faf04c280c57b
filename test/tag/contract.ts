import { expect, test } from "vitest";
import {
  addBlock,
  compactMemory,
  dumpTag,
  editMemory,
  newMemory,
  readTag,
  removeBlock,
  repairTag,
  restoreTag,
  writeMemory,
} from "../../src/index.js";
import { example, failureOf, fresh, logEvent, noise, STAMP, scratchFolder } from "../support/tags.js";

/**
 * What every chip must do on every reader, whether the mock stands in for the reader or sits behind a real pcscd.
 * `onTag(mock, work)` presents the tag anew and runs `work` on it.
 */
export function contract(chip, onTag) {
  const home = scratchFolder();
  const read = (mock, options?) => onTag(mock, (tag) => readTag(tag, options));
  const small = newMemory("https://a.example/1");

  test("write, read, edit, pulled tag, rewrite, dump and restore", async () => {
    const mock = fresh(chip);
    const blank = await read(mock);
    expect(["empty", "unformatted"]).toContain(blank.state);
    const { capacity } = blank.tag;

    const huge = addBlock(small, { namespace: "urn:test:file", title: "File", bytes: noise(capacity) }, STAMP);
    await expect(onTag(mock, (tag) => writeMemory(tag, huge))).rejects.toMatchObject({ code: "TAG_FULL" });
    expect(mock.writes).toBe(0);

    const memory = capacity > 400 ? example("lifecycle") : small;
    const { free } = await onTag(mock, (tag) => writeMemory(tag, memory));
    const written = await read(mock);
    expect(written).toMatchObject({ state: "memory", memory, tag: { writable: true } });
    expect(written.records.map(({ type }) => type)).toEqual(["U", ""]);
    if (free < 80) return;

    mock.pullAt({ write: 2, outcome: "garbage" });
    const cut = await failureOf(onTag(mock, (tag) => editMemory(tag, logEvent("Lost"))));
    expect(cut).toMatchObject({ code: "TAG_LEFT", message: expect.stringContaining("as it was before") });
    const { memory: edited } = await onTag(mock, (tag) => editMemory(tag, logEvent("Kept")));
    expect(edited).toEqual(logEvent("Kept")(memory));

    mock.pullAt({ write: 4, outcome: "zeros" });
    await expect(onTag(mock, (tag) => compactMemory(tag, { home }))).rejects.toMatchObject({ code: "TAG_LEFT" });
    expect((await read(mock)).state).toBe("interrupted");
    await onTag(mock, (tag) => repairTag(tag, { home }));

    const { image, pages } = await onTag(mock, dumpTag);
    expect(new Set(pages.flatMap(({ block }) => block ?? []))).toEqual(new Set(edited.blocks.map(({ id }) => id)));
    await onTag(mock, (tag) => editMemory(tag, (held) => removeBlock(held, held.blocks[0].id), { home }));
    await onTag(mock, (tag) => restoreTag(tag, image, { force: true, home }));
    expect((await read(mock)).memory).toEqual(edited);
  });
}
