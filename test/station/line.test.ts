import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch, station, upload } from "./station.js";

const template = upload(
  "t.json",
  JSON.stringify({ primaryID: { type: "url", value: "https://example.com/{{serial}}" } }),
);
const jobOf = (rows: string, name = "rows.csv") => ({ template, rows: upload(name, rows) });

async function line(options = {}) {
  const running = await station(options);
  const { state, put, until } = running;
  const tap = async (id: string) => {
    const before = (await state()).line.taps[0]?.number;
    await put(id);
    return until(({ line }) => line.taps[0]?.number !== before && line.taps[0]);
  };
  return { ...running, tap };
}

test("a job with faults lists them, and does not start", async () => {
  const { call } = await line();
  expect((await call("PUT", "line")).code).toBe("NOT_FOUND");
  const job = await call("PUT", "job", jobOf("serial\n1\n1\n"));
  expect(job).toMatchObject({ faultCount: 1, faults: [{ row: 2 }], preview: [], ledger: null });
  expect((await call("PUT", "line")).code).toBe("BAD_INPUT");
});

test("a running line has the readers, and gives them back when it is complete", async () => {
  const { call, tap, until, send } = await line();
  await call("PUT", "job", jobOf("serial\n1\n2\n"));
  expect(await call("PUT", "line")).toMatchObject({ running: true, progress: { rows: 2, written: 0 } });
  const { uid, primaryID } = await tap("next");
  const refused = [
    await call("POST", "changes", { uid, primaryID, change: { type: "lock" } }),
    await call("PUT", "line"),
    await call("PUT", "job", jobOf("serial\n3\n")),
    await call("DELETE", "job"),
  ];
  expect(refused.map(({ code }) => code)).toEqual(new Array(4).fill("READER_BUSY"));
  await tap("next");
  const shown = await until(({ line, tags }) => !line.running && tags[0]?.contents);
  expect(shown.memory.primaryID.value).toBe("https://example.com/2");
  expect(await (await send("GET", "job/report")).text()).toContain(`1,${uid},https://example.com/1,written`);
});

test("the event stream gives the whole state, and then each result", async () => {
  const { call, send, tap } = await line();
  await call("PUT", "job", jobOf("serial\n1\n2\n"));
  await call("PUT", "line");
  const response = await send("GET", "events");
  for (const id of ["next", "last", "foreign"]) await tap(id);
  let text = "";
  const results = () => [...text.matchAll(/^event: tap\ndata: (.*)\n/gm)].map(([, data]) => JSON.parse(data).result);
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (results().length === 3) break;
  }
  expect(results()).toEqual(["written", "duplicate", "rejected"]);
  const names = [...text.matchAll(/^event: (.*)/gm)].map(([, name]) => name);
  expect(names.slice(0, 7)).toEqual(Object.keys(await call("GET", "state")));
});

test("after a restart, the same rows resume however they were saved, and changed rows are refused", async () => {
  const first = await line();
  const { ledger } = await first.call("PUT", "job", jobOf("serial\n1\n2\n3\n"));
  // Under another name, a later version would issue a started job's rows again.
  expect(ledger).toBe(join(first.home, "jobs", "6a2e29a99e958f4b.sqlite"));
  await first.call("PUT", "line");
  await first.tap("next");
  await first.close();

  const { call, tap, state } = await line({ home: first.home });
  expect((await call("PUT", "job", jobOf("serial\n1\n7\n3\n"))).message).toContain("The rows have changed");
  await call("PUT", "job", { ...jobOf("serial\n1\n2\n3\n"), name: "second set" });
  expect((await state()).line).toBeNull();
  await call("PUT", "job", jobOf("\ufeffSerial\r\n1\r\n2\r\n3\r\n4\r\n", "rows (1).csv"));
  expect((await state()).line.progress).toMatchObject({ rows: 4, written: 1, open: 3 });
  await call("PUT", "line");
  expect(await tap("next")).toMatchObject({ result: "written", row: 2 });
});

test("a doubtful row is voided by its UID, and issued again", async () => {
  const ledger = join(scratch(), "shared.sqlite");
  const { call, tap } = await line({ ledger });
  const counting = upload("counting.json", readFileSync("examples/line/counting.json"));
  expect(await call("PUT", "job", { template: counting, count: 3 })).toMatchObject({ ledger, rows: null });
  await call("PUT", "line");
  const { uid, doubtful } = await tap("snatched");
  expect(doubtful).toBe(true);
  expect(await call("POST", "job/voids", { uid })).toMatchObject({ row: 1, by: "email:line4@example.com" });
  expect(await tap("last")).toMatchObject({ result: "rejected", code: "VOIDED" });
  expect(await tap("next")).toMatchObject({ result: "written", row: 1 });
});
