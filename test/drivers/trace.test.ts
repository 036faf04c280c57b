import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { taps } from "../../drivers/taps.js";
import { traced } from "../../drivers/trace.js";
import { isTrace, replayReaders } from "../../mocks/replay.js";
import { fromHex, utf8 } from "../../src/base/bytes.js";
import { OmmError } from "../../src/base/errors.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutationsOf } from "../support/fuzz.js";
import { CLASSIC_ATR, scriptedReaders, TYPE2_ATR, TYPE4_ATR } from "../support/scripted-readers.js";

const GOLDEN = readFileSync(new URL("../golden/trace-1.txt", import.meta.url), "utf8");
const GET_UID = fromHex("FFCA000000");

/** Does what the golden trace shows, and returns the trace of that. */
async function session(readers, nextTag = () => {}) {
  let text = "";
  const stream = taps(traced(readers, (line) => (text += `${line}\n`)));
  const left = await (await stream.next()).value.connect();
  const right = await (await stream.next()).value.connect();
  await Promise.all([left.transmit(GET_UID), right.transmit(GET_UID)]);
  await left.transmit(fromHex("FF00000007D4421BC0FFEE11"));
  await left.reset();
  await right.escape(fromHex("E0000028010A"));
  await right.release();
  await expect(left.transmit(fromHex("FFD60004040300FE00"))).rejects.toMatchObject({ code: "TAG_LEFT" });
  await left.release();
  nextTag();
  const third = (await stream.next()).value;
  await (await third.connect()).release();
  await (await third.connect()).release();
  return text;
}

test("a session on two readers is recorded as the golden trace", async () => {
  const readers = scriptedReaders([], (command) => {
    if (command.startsWith("FFD6")) throw new OmmError("TAG_LEFT", "The tag left the reader.", "");
    return { FFCA: "04A1B2C3D4E5809000", FF00: "D54300BEEF9000" }[command.slice(0, 4)] ?? "9000";
  });
  readers.set("Left 00 00");
  readers.set("Right 01 00", TYPE4_ATR);
  expect(await session(readers, () => readers.set("Left 00 00"))).toBe(GOLDEN);
});

describe("replay", () => {
  test.each([
    ["as written", utf8(GOLDEN)],
    ["with a mark, CRLF and a comment", utf8(`\uFEFF${GOLDEN}# seen on line 2`.replaceAll("\n", " \r\n"))],
    ["as UTF-16", Buffer.from(`\uFEFF${GOLDEN}`, "utf16le")],
  ])("plays the golden trace %s", async (_, bytes) => {
    expect(isTrace(bytes)).toBe(true);
    const readers = replayReaders(bytes, "t.txt");
    expect(await session(readers)).toBe(GOLDEN);
    readers.assertFinished();
    expect(readers.exhausted).toBe(true);
  });

  test("rejects an unexpected command for good, without telling its secret", async () => {
    const readers = replayReaders(utf8(GOLDEN), "t.txt");
    const transport = await readers.connect("Left 00 00");
    const message =
      't.txt, line 10: the trace has "> FF CA 00 00 00", but "> FF 82 00 00 06 ** ** ** ** ** **" was sent.';
    await expect(transport.transmit(fromHex("FF82000006C0FFEEC0FFEE"))).rejects.toThrow(message);
    await expect(transport.transmit(GET_UID)).rejects.toThrow(message);
    expect(() => readers.assertFinished()).toThrow(message);
  });

  test("tells of a command that is left over", async () => {
    const readers = replayReaders(utf8(GOLDEN), "t.txt");
    await (await readers.connect("Left 00 00")).release();
    expect(() => readers.assertFinished()).toThrow('line 10: "> FF CA 00 00 00" was recorded, but never sent');
  });

  test("a recording that was cut off plays as a tag that left", async () => {
    const readers = replayReaders(utf8(GOLDEN.split("\n").slice(0, 10).join("\n")), "t.txt");
    await expect((await readers.connect("Left 00 00")).transmit(GET_UID)).rejects.toMatchObject({ code: "TAG_LEFT" });
  });

  test.each([
    ["omm-nfc trace 2", "line 1: only version 1"],
    ["omm-nfc trace 1\n1 > FF", 'line 2: tap 1 has no "reader" line'],
    ["omm-nfc trace 1\n1 reader R\n1 > FG", 'line 3: "FG" is not a byte'],
    ["omm-nfc trace 1\n1 reader R\n1 < 90 00", "line 3: this answer has no request"],
    ["hello", "a trace starts with"],
  ])("refuses %j", (text, message) => {
    expect(() => replayReaders(utf8(text), "t.txt")).toThrow(message);
  });

  test("fuzz: a mangled trace is refused, or plays to its end", { timeout: FUZZ_TIMEOUT_MS }, async () => {
    const words = ["\n", "**", " ", "1", "2", "\n1 release\n", "\n2 connect\n", "\n9 reader X\n", "\n1 ! X\n", "#"];
    const ours = (error) => void expect(error).toBeInstanceOf(OmmError);
    const play = async (bytes) => {
      const readers = replayReaders(bytes, "t.txt");
      for (let slot = readers.slots().find((s) => s.card); slot; slot = readers.slots().find((s) => s.card)) {
        const transport = await readers.connect(slot.name).catch(ours);
        await transport?.transmit(GET_UID).catch(ours);
        await transport?.release();
      }
      expect(readers.exhausted).toBe(true);
      readers.assertFinished();
    };
    await fc.assert(
      fc.asyncProperty(mutationsOf([utf8(GOLDEN)], words), (bytes) => play(bytes).catch(ours)),
      FUZZ,
    );
  });
});

describe("masking", () => {
  /** In `exchanges`, `ss` stands for a secret byte: the trace must show exactly those as masked. */
  async function check(atr, ...exchanges: [string, string][]) {
    const lines = [];
    const replies = exchanges.map(([, reply]) => reply.replaceAll("ss", "5E"));
    const readers = scriptedReaders([], () => replies.shift());
    readers.set("R", atr);
    const transport = await traced(readers, (line) => lines.push(line)).connect("R");
    for (const [command] of exchanges) await transport.transmit(fromHex(command.replaceAll("ss", "5E")));
    expect(lines.slice(5).map((line) => line.slice(4).replaceAll(" ", ""))).toEqual(
      exchanges.flat().map((hex) => hex.replaceAll(" ", "").replaceAll("ss", "**")),
    );
  }
  const KEY = "ssssssssssss";
  const version = (size): [string, string] => ["FF00000003 D442 60", `D54300 000404020100${size}03 9000`];

  test.each([
    ["InCommunicateThru", "FF00000007 D442 1B ssssssss", "D54300 ssss 9000"],
    ["InDataExchange", "FF00000008 D44001 1B ssssssss", "D54100 ssss 9000"],
    ["a transparent session", "FFC2000107 9505 1B ssssssss 00", "C003009000 920100 96020000 9702 ssss 9000"],
    ["one with a timeout", "FFC200010E 5F460440420F00 9505 1B ssssssss", "C003026401 9000"],
    ["Identiv's wrapper", "FFEF000005 1B ssssssss", "ssss 9000"],
    ["an unknown wrapper", "FFA000050B 0100F3000064 1B ssssssss 00", "ssssssss 9000"],
    ["UPDATE BINARY", "FFD6002B04 ssssssss", "9000"],
    ["a native write", "FF00000009 D44001 A2E5 ssssssss", "D54100 9000"],
    ["a write in a session", "FFC2000108 9506 A286 ssssssss", "C003009000 9000"],
    ["a write of a 3DES key", "FFD6002F04 ssssssss", "9000"],
  ])("a password in %s", (_, command, reply) => check(TYPE2_ATR, [command, reply]));

  test("only the password pages of a known chip", () =>
    check(TYPE2_ATR, version("13"), ["FFD6002B04 01020304", "9000"], ["FFD600E604 ssssssss", "9000"]));

  test("no page of the data area, where only the capability container is known", () =>
    check(
      TYPE2_ATR,
      ["FFB0000304", "E1103E00 9000"],
      ["FFD6002B04 01020304", "9000"],
      ["FFD6008504 ssssssss", "9000"],
    ));

  test("a password that a copied chip gives away", async () => {
    await check(TYPE2_ATR, version("0F"), ["FF00000005 D442 3A2A2C", "D54300 00050000 ssssssss ssssssss 9000"]);
    await check(TYPE2_ATR, ["FFB0000304", "E1101200 9000"], ["FFB0002B08", "ssssssss 00000000 9000"]);
  });

  test("MIFARE Classic keys, loaded, written and read", () =>
    check(
      CLASSIC_ATR,
      [`FF82000006 ${KEY}`, "9000"],
      [`FFD6000710 ${KEY} 7F078840 ${KEY}`, "9000"],
      ["FFB0008F10", `${KEY} FF078069 ${KEY} 9000`],
      ["FFB0008310", `${"11".repeat(16)} 9000`],
      ["FFB0000220", `${"11".repeat(16)} ${KEY} FF078069 ${KEY} 9000`],
      [`FF0000000F D44001 6004 ${KEY} ssssssss`, "D54100 9000"],
    ));

  test("a Type 4 password, and nothing else of that tag", () =>
    check(TYPE4_ATR, ["0020000204 ssssssss", "9000"], ["00D6002B04 01020304", "9000"]));
});
