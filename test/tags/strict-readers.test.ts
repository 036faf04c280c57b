import { describe, expect, test } from "vitest";
import { openTag } from "../../drivers/open-tag.js";
import { mockTransport, PERSONALITIES } from "../../mocks/index.js";
import { fromHex } from "../../src/base/bytes.js";
import { OmmError } from "../../src/base/errors.js";
import { counted, formatted, mock, open, outcomeOf, pattern } from "./helpers.js";

const { plain, acr122u, acr1252u, acr1552u, identiv, omnikey } = PERSONALITIES;
const refusing = (reader) => ({ ...reader, passThrough: [], unknownCommand: 0x6300, asksTagForUid: true });
const taking = (length, status) => ({ ...plain, onlyLength: { length, status } });

/** A driver that fails vendor commands in PC/SC itself, as it does for a lost tag. */
function dropping(chip, reader) {
  const transport = mockTransport(chip, reader);
  const dropped = new OmmError("TAG_LEFT", "Transaction failed.", "");
  const isVendors = (apdu) => apdu[0] === 0xff && [0x00, 0xc2, 0xef, 0xfb].includes(apdu[1]);
  return { ...transport, transmit: (apdu) => (isVendors(apdu) ? Promise.reject(dropped) : transport.transmit(apdu)) };
}

async function expectRoundTrip(connect) {
  const tag = await openTag(connect());
  expect(await tag.writeAccess()).toEqual({ allowed: true, locked: [], guarded: [] });
  await tag.write(0, pattern(tag.size));
  const again = await openTag(connect());
  expect(again.size).toBeGreaterThanOrEqual(48);
  expect(await again.read(0, again.size)).toEqual(pattern(tag.size));
}

describe.each([
  ["an ACR122U with 63 00 for all but the standard commands", refusing(acr122u)],
  ["such an ACR1252U", refusing(acr1252u)],
  ["such an Identiv", refusing(identiv)],
  ["a reader that takes only Le 04, and says 63 00", taking(4, 0x6300)],
  ["one that says 67 00", taking(4, 0x6700)],
  ["one that says 6C 04", taking(4, 0x6c04)],
  ["one that takes only Le 00", taking(0, 0x6700)],
])("%s", (_, reader) => {
  test.each(["ultralight", "ntag203", "ntag213", "ntag216"])("writes, reads and locks an %s", async (id) => {
    const chip = await formatted(id);
    await expectRoundTrip(() => mockTransport(chip, reader));
    await (await open(chip, reader)).lock();
    const tag = await open(chip);
    expect((await tag.writeAccess()).locked).toEqual([{ start: 0, end: tag.size }]);
  });

  test("row 22: is blamed for a password that it cannot pass, and nothing changes", async () => {
    const chip = mock("ntag213");
    expect(await outcomeOf((await open(chip, reader)).setPassword(fromHex("01020304")))).toBe("UNSUPPORTED");
    expect(chip.writes).toBe(0);
  });

  test("row 20: does not take an NTAG that hides its pages for an Ultralight", async () => {
    expect((await open(mock("ntag213", { [41 * 4 + 3]: "10 80" }), reader)).chip).toBeNull();
  });
});

test("the length that a reader asked for is kept", async () => {
  const { opened, spent } = await counted(mock("ntag213"), taking(4, 0x6c04));
  spent();
  await opened.reread(0, 40);
  expect(spent()).toBe(10);
});

test.each([
  ["ntag215", acr122u],
  ["ntag215", acr1252u],
  ["classic1k", acr122u],
  ["slix2", { ...acr1552u, type5: "standard" }],
  ["slix2", omnikey],
])("an %s is written where vendor commands fail, by status or in PC/SC (%#)", async (id, reader) => {
  const chip = await formatted(id);
  await expectRoundTrip(() => mockTransport(chip, refusing(reader)));
  await expectRoundTrip(() => dropping(chip, reader));
});

test.each([true, false])("a tag that another program left idle is identified (UID from the tag: %s)", async (asks) => {
  const transport = mockTransport(mock("ntag215"), { ...acr122u, asksTagForUid: asks });
  await transport.transmit(fromHex("FFB000F010"));
  expect(await openTag(transport)).toMatchObject({ chip: "NTAG215", formatting: "ndef" });
});

test("a Type 4 read may end early with 62 82, or be told its length with 6C", async () => {
  const transport = mockTransport(mock("desfire"));
  const tag = await openTag({
    ...transport,
    async transmit(apdu) {
      if (apdu[0] !== 0x00 || apdu[1] !== 0xb0) return transport.transmit(apdu);
      if (apdu[4] > 16) return fromHex("6C10");
      return Uint8Array.of(...(await transport.transmit(apdu)).subarray(0, -2), 0x62, 0x82);
    },
  });
  await tag.write(0, pattern(100));
  expect(await tag.reread(0, 100)).toEqual(pattern(100));
});
