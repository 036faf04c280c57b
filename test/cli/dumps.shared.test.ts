import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ommIn, ROOT } from "../support/command.js";
import { example, examplePath, scratchFolder } from "../support/tags.js";

const DUMPS = join(ROOT, "../shared/dumps");
const expected = JSON.parse(readFileSync(join(DUMPS, "EXPECTED.json"), "utf8"));
const folder = scratchFolder();
const omm = ommIn(folder);

test.each(Object.entries(expected))(
  "%s reads as expected, and takes a memory if it is writable",
  async (name, want) => {
    copyFileSync(join(DUMPS, name), join(folder, name));
    const { tag, state, records } = (await omm("read --json --mock", name)).json();
    expect({ uid: tag.uid, type: tag.type, state }).toEqual({ uid: want.uid, type: want.type, state: want.state });
    expect(records.map(({ tnf, type, payload }) => ({ tnf, type, payload }))).toEqual(want.records);
    if (want.chip !== null) expect(tag.chip).toBe(want.chip);
    if (want.writable !== null) expect(tag.writable).toBe(want.writable);
    expect((await omm("dump --mock", name)).code).toBe(0);
    expect(readFileSync(join(folder, name))).toEqual(readFileSync(join(DUMPS, name)));

    const written = await omm("write --force", [examplePath("header-only")], "--mock", name);
    const mustTake = want.writable || want.state === "unformatted";
    expect(mustTake ? [0] : want.writable === false ? [4] : [0, 4], written.stderr).toContain(written.code);
    if (written.code === 0)
      expect((await omm("read --json --mock", name)).json().memory).toEqual(example("header-only"));
    else expect(readFileSync(join(folder, name))).toEqual(readFileSync(join(DUMPS, name)));
  },
);

test.each(Object.entries(expected).filter(([, want]) => want.state === "ndef"))(
  "%s restores to an NTAG216",
  async (name, want) => {
    await omm("mock new ntag216 target.nfc");
    expect((await omm("restore --mock target.nfc", [join(DUMPS, name)])).code).toBe(0);
    expect((await omm("read --json --mock target.nfc")).json().records).toMatchObject(want.records);
  },
);
