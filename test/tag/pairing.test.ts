import { expect, test } from "vitest";
import { addPart, newMemory, Pairing } from "../../src/index.js";
import { holding, STAMP, tap } from "../support/tags.js";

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
