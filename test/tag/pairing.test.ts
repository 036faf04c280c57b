import { describe, expect, test } from "vitest";
import {
  addPart,
  MockReaders,
  newMemory,
  Pairing,
  pairTags,
  parts,
  removeIdentifier,
  removePart,
} from "../../src/index.js";
import { failureOf, holding, read, STAMP, tap } from "../support/tags.js";

describe("joining and splitting", () => {
  const object = (name) => holding("ntag215", newMemory(`urn:test:${name}`));
  const relations = async (mock) =>
    parts((await read(mock)).memory).map(({ relation, id, present }) => [relation, id, present]);

  /** Presents the tags on one reader, as they are asked for, and gives how many were needed. */
  async function pair(action, ...mocks) {
    const readers = new MockReaders();
    let taps = 0;
    await pairTags(readers, new Pairing(action, STAMP), { onPrompt: () => readers.present(mocks[taps++]) });
    return taps;
  }

  test("tells both sides, lets a wrong tag pass, and forgets nothing", async () => {
    const [whole, part, other] = await Promise.all(["whole", "part", "other"].map(object));
    expect(await pair("join", whole, whole, part, other, whole)).toBe(5);
    await pair("split", whole, part, whole);
    await pair("join", other, part, other);
    expect(await relations(whole)).toEqual([["has_part", "urn:test:part", false]]);
    expect(await relations(part)).toEqual([
      ["part_of", "urn:test:whole", false],
      ["part_of", "urn:test:other", true],
    ]);
  });

  describe.each([
    ["draft", "http://www.w3.org/2005/Incubator/omm/ns/structureBlock"],
    ["later", "urn:omm:block:structure"],
  ])("in the %s dialect", (_, namespace) => {
    const JOINED = { ...STAMP, date: "2020-01-01T00:00:00+00:00" };
    const ignorant = (name) => ({ ...newMemory(`urn:test:${name}`), blocks: [{ id: "1", namespace }] });
    const knowing = {
      whole: addPart(ignorant("whole"), { id: "urn:test:part" }, JOINED),
      part: addPart(ignorant("part"), { id: "urn:test:whole", relation: "part_of" }, JOINED),
    };
    const former = [{ since: JOINED.date, until: STAMP.date, present: false }];
    const ELSEWHERE = { type: "omm_http", value: "http://127.0.0.1/rest" };
    const spilled = (side) => ({ ...knowing[side], blocks: [], additionalBlocks: ELSEWHERE });
    /** As `--follow` puts them together. */
    const followed = async (side, mock) => ({ blocks: [...knowing[side].blocks, ...(await read(mock)).memory.blocks] });
    const tagsOf = async (memories) => ({
      whole: await holding("ntag215", memories.whole),
      part: await holding("ntag215", memories.part),
    });

    test.each(["whole", "part"])("a split tells a %s that never knew of the stay", async (side) => {
      const { whole, part } = await tagsOf({ ...knowing, [side]: ignorant(side) });
      expect([await pair("split", whole, part, whole), await pair("split", whole, part)]).toEqual([3, 2]);
      for (const mock of [whole, part]) expect(parts((await read(mock)).memory)).toMatchObject(former);
    });

    test.each(["whole", "part"])("a split ends the stay that a %s keeps on a web server", async (side) => {
      const tags = await tagsOf({ ...knowing, [side]: spilled(side) });
      await pair("split", tags.whole, tags.part, tags.whole);
      expect(parts(await followed(side, tags[side]))).toMatchObject(former);
      await pair("join", tags.whole, tags.part, tags.whole);
      expect(parts(await followed(side, tags[side]))).toMatchObject([...former, { present: true }]);
    });

    test("a stay that neither tag holds is not denied, and ends by a join and a split", async () => {
      const { whole, part } = await tagsOf({ whole: spilled("whole"), part: spilled("part") });
      expect(() => removePart(spilled("whole"), { id: "urn:test:part" }, STAMP)).toThrow("on the tag");
      expect(() => removeIdentifier(spilled("whole"), { type: "serial" }, STAMP)).toThrow("on the tag");
      expect((await failureOf(pair("split", whole, part, whole))).hint).toContain("join the two first");
      await pair("join", whole, part, whole);
      expect(parts(await followed("whole", whole))).toMatchObject([{ since: JOINED.date, present: true }]);
      await pair("split", whole, part, whole);
      expect(parts(await followed("whole", whole))).toMatchObject(former);
    });

    test("a later block's older history does not end a stay", () => {
      const old = removePart(knowing.whole, { id: "urn:test:part" }, JOINED).blocks[0];
      const now = addPart(ignorant("whole"), { id: "urn:test:part" }, STAMP).blocks[0];
      expect(parts({ blocks: [now, { ...old, id: "2" }] }).map(({ present }) => present)).toEqual([true, false]);
    });
  });

  test.each(["join", "split"])("a %s that reached one side is finished by making it again", async (action) => {
    const [whole, part] = await Promise.all(["whole", "part"].map(object));
    if (action === "split") await pair("join", whole, part, whole);
    whole.pullAt({ write: 1, outcome: "garbage" });
    await expect(pair(action, whole, part, whole)).rejects.toMatchObject({
      code: "TAG_LEFT",
      hint: expect.stringContaining("run the same command again"),
    });
    expect([await pair(action, whole, part, whole), await pair(action, whole, part)]).toEqual([3, 2]);
    expect([await relations(whole), await relations(part)]).toEqual([
      [["has_part", "urn:test:part", action === "join"]],
      [["part_of", "urn:test:whole", action === "join"]],
    ]);
  });
});

const [WHOLE, PART] = ["urn:x:whole", "urn:x:part"];

test.each([
  ["the whole", addPart(newMemory(WHOLE), { id: PART }, STAMP), newMemory(PART)],
  ["the part", newMemory(WHOLE), addPart(newMemory(PART), { id: WHOLE, relation: "isBuiltIn" }, STAMP)],
])("a join in the wrong order is refused where %s knows better", async (_, whole, part) => {
  const [first, second] = [await holding("ntag215", part), await holding("ntag215", whole)];
  const before = second.image();
  const pairing = new Pairing("join", STAMP);
  await pairing.tap(await tap(first));
  await expect(pairing.tap(await tap(second))).rejects.toThrow(`${PART} is itself a part of ${WHOLE}`);
  expect(second.image()).toEqual(before);
});
