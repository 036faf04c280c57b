import { describe, expect, test } from "vitest";
import { MockTag, TEAR_OUTCOMES } from "../../mocks/index.js";
import { fromHex } from "../../src/base/bytes.js";
import { layouts } from "../../tag-layouts/index.js";
import { formatted, mock, open, outcomeOf, pattern } from "./helpers.js";

const password = fromHex("1A2B3C4D");
const other = fromHex("0BADF00D");
const CFG0 = 41 * 4;

async function protectedChip(id = "ntag213") {
  const chip = await formatted(id);
  await (await open(chip)).setPassword(password);
  return new MockTag(chip.image());
}

async function writesWith(chip, secret, reader?) {
  const tag = await open(chip, reader, { password: secret });
  return outcomeOf(tag.unlock().then(() => tag.write(8, pattern(8))));
}

test.each(layouts().filter((layout) => layout.config))(
  "row 23: a password on $id leaves it readable",
  async (layout) => {
    const chip = await formatted(layout.id);
    const before = chip.image().bytes;
    await (await open(chip)).setPassword(password);
    const config = layout.config.page * 4;
    const after = chip.image().bytes;
    expect(after.slice(0, config)).toEqual(before.slice(0, config));
    expect(after[config + 4]).toBe(0);
    const tag = await open(chip, "plain");
    expect(await tag.read(0, 16)).toEqual(Uint8Array.from(before.slice(16, 32)));
    expect(await tag.writeAccess()).toEqual({ allowed: true, locked: [], guarded: [{ start: 0, end: tag.size }] });
    await (await open(chip, undefined, { password })).setPassword(null);
    expect(chip.image().bytes).toEqual(before);
  },
);

describe.each(["acr122u", "acr1252u", "identiv"])("on %s", (reader) => {
  test("the right password opens the tag, also across a lost answer and for locking", async () => {
    const chip = await protectedChip();
    expect(await writesWith(chip, undefined, reader)).toBe("TAG_PROTECTED");
    expect(await outcomeOf((await open(chip, reader)).checkLockable())).toBe("TAG_PROTECTED");
    const tag = await open(chip, reader, { password });
    await tag.unlock();
    expect((await tag.writeAccess()).guarded).toEqual([]);
    chip.pullAt({ write: 2, outcome: "old", stays: true });
    await tag.write(0, pattern(144));
    expect(await tag.reread(0, 144)).toEqual(pattern(144));
    await (await open(chip, reader, { password })).lock();
    expect(await writesWith(chip, password, reader)).toBe("TAG_LOCKED");
  });

  test("row 22: a wrong password is tried once, and is not taken for a lost tag", async () => {
    const chip = await protectedChip();
    const tag = await open(chip, reader, { password: other });
    for (const step of [() => tag.unlock(), () => tag.unlock(), () => tag.lock(), () => tag.setPassword(password)]) {
      await expect(step()).rejects.toMatchObject({ code: "TAG_PROTECTED", hint: /eight hex digits/ });
    }
    expect([chip.passwordTries, chip.writes]).toEqual([1, 0]);
    expect(await tag.reread(0, 4)).toEqual(fromHex("01 03 A0 0C"));
  });

  test("a tag that hides its data opens with its password, which can then be cleared", async () => {
    const chip = mock("ntag213", { [CFG0 + 3]: "04 80 05 00 00 1A 2B 3C 4D" });
    expect((await open(chip, reader)).formatting).toBe("foreign");
    const tag = await open(chip, reader, { password });
    expect(tag.formatting).toBe("ndef");
    await tag.setPassword(null);
    expect(await writesWith(chip, undefined, reader)).toBe("done");
  });

  test.each([
    ["setting", undefined, other],
    ["changing", password, other],
    ["clearing", password, null],
  ])("row 12: %s a password can be repeated after any cut", async (_, old, wanted) => {
    const start = (old ? await protectedChip() : mock("ntag213")).image();
    const change = async (chip, secret) =>
      outcomeOf((await open(chip, reader, { password: secret })).setPassword(wanted));
    const whole = new MockTag(start);
    await change(whole, old);
    for (let write = 1; write <= whole.writes; write++) {
      for (const outcome of TEAR_OUTCOMES) {
        const chip = new MockTag(start);
        chip.pullAt({ write, outcome });
        expect(await change(chip, old)).toBe("TAG_LEFT");
        // A change may have got as far as the new password.
        if ((await change(chip, old)) !== "done")
          expect(await change(chip, wanted), `${write} ${outcome}`).toBe("done");
        expect(await writesWith(chip, wanted ?? undefined, reader)).toBe("done");
        expect(await writesWith(chip, undefined, reader)).toBe(wanted ? "TAG_PROTECTED" : "done");
        expect((await open(chip)).warnings).toEqual([]);
        expect(chip.image().bytes[CFG0 + 4]).toBe(0);
      }
    }
  });
});

test("row 22: a password that is not needed is not sent", async () => {
  const chip = mock("ntag215");
  expect(await writesWith(chip, other)).toBe("done");
  expect(chip.passwordTries).toBe(0);
});

test.each([
  ["ntag213", "plain", {}, "UNSUPPORTED"],
  ["ntag203", "acr122u", {}, "UNSUPPORTED"],
  ["ntag424", "acr122u", {}, "UNSUPPORTED"],
  ["slix2", "acr1552u", {}, "UNSUPPORTED"],
  ["classic1k", "acr122u", {}, "UNSUPPORTED"],
  ["ntag213", "acr122u", { [CFG0 + 4]: "40" }, "TAG_LOCKED"],
])("%s on %s with %j takes no password, and is unchanged", async (id, reader, patch, code) => {
  const chip = mock(id, patch);
  expect(await outcomeOf((await open(chip, reader)).setPassword(password))).toBe(code);
  expect(chip.writes).toBe(0);
});
