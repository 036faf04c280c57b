import { expect, test } from "vitest";
import { taps } from "../../drivers/taps.js";
import { SAM_ATR, scriptedReaders } from "../support/scripted-readers.js";

const next = async (stream) => (await stream.next()).value;

test("a tag that is already there counts, and counts once", async () => {
  const readers = scriptedReaders(["A"]);
  readers.set("A");
  const stream = taps(readers, { timeoutMs: 5 });
  expect((await next(stream)).reader).toBe("A");
  await expect(stream.next()).rejects.toMatchObject({ code: "NO_TAG", message: expect.stringContaining("No new tag") });
});

test("several readers are served at once, earliest tag first", async () => {
  const readers = scriptedReaders(["A", "B"]);
  readers.set("B");
  readers.set("A");
  const stream = taps(readers);
  expect([(await next(stream)).reader, (await next(stream)).reader]).toEqual(["B", "A"]);
});

test("a tap never connects to the tag that took its place", async () => {
  const readers = scriptedReaders(["A"]);
  readers.set("A");
  const stream = taps(readers);
  const first = await next(stream);
  const connecting = first.connect();
  readers.set("A");
  await expect(connecting).rejects.toMatchObject({ code: "TAG_LEFT" });
  await expect(first.connect()).rejects.toMatchObject({ code: "TAG_LEFT" });
  expect((await (await next(stream)).connect()).reader).toBe("A");
});

test("gone resolves after the loop has ended, and not before the tag leaves", async () => {
  const readers = scriptedReaders(["A", "B"]);
  readers.set("A");
  const stream = taps(readers);
  const { gone } = await next(stream);
  await stream.return(undefined);
  readers.set("B");
  expect(await Promise.race([gone, "resting"])).toBe("resting");
  readers.set("A", null);
  expect(await Promise.race([gone, "resting"])).toBeUndefined();
});

test("it ends on abort, and after the last tag of exhausted readers", async () => {
  const readers = scriptedReaders(["A"]);
  const stop = new AbortController();
  const aborted = taps(readers, { signal: stop.signal }).next();
  stop.abort();
  expect((await aborted).done).toBe(true);

  readers.set("A");
  readers.exhaust();
  const stream = taps(readers);
  expect([(await stream.next()).done, (await stream.next()).done]).toEqual([false, true]);
});

test("a timeout tells a missing reader from a missing tag", async () => {
  const fails = (names, reader?) => expect(taps(scriptedReaders(names), { reader, timeoutMs: 1 }).next()).rejects;
  await fails([]).toMatchObject({ code: "NO_READER", message: "No reader is connected." });
  await fails(["ACS ACR122U"], "omnikey").toMatchObject({
    code: "NO_READER",
    message: expect.stringContaining('"ACS ACR122U"'),
  });
  await fails(["ACS ACR122U"], "acr122").toMatchObject({ code: "NO_TAG" });
});

test("row 6: it waits through an unplugged reader, and says so", async () => {
  const readers = scriptedReaders(["A"]);
  const statuses = [];
  const waiting = next(taps(readers, { onStatus: (status) => statuses.push(status.readers) }));
  readers.unplug("A");
  readers.set("A", null);
  readers.set("A");
  expect((await waiting).reader).toBe("A");
  expect(statuses).toEqual([["A"], [], ["A"]]);
});

test("row 7: a SAM slot is skipped, by name or by its card", async () => {
  const readers = scriptedReaders([]);
  readers.set("ACS ACR1252 1S CL Reader SAM 0");
  readers.set("ACS ACR1252 Dual Reader(1)", SAM_ATR);
  readers.set("ACS ACR1252 Dual Reader(2)");
  readers.exhaust();
  const seen = [];
  for await (const tap of taps(readers)) seen.push(tap.reader);
  expect(seen).toEqual(["ACS ACR1252 Dual Reader(2)"]);
});

test("row 8: the readers in use are told at the start, and a renumbered reader goes on working", async () => {
  const readers = scriptedReaders(["ACS ACR122U 00 00", "ACS ACR122U 01 00", "Other 00 00"]);
  const statuses = [];
  const waiting = next(taps(readers, { reader: "acr122", onStatus: (status) => statuses.push(status.readers) }));
  expect(statuses).toEqual([["ACS ACR122U 00 00", "ACS ACR122U 01 00"]]);
  readers.unplug("ACS ACR122U 00 00");
  readers.set("ACS ACR122U 02 00");
  expect((await waiting).reader).toBe("ACS ACR122U 02 00");
});
