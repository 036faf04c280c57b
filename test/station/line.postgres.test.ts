import { expect, onTestFinished, test } from "vitest";
import { PASSWORD, startPostgres } from "../support/postgres.js";
import { station } from "./station.js";

test("two stations share a job, wait while its ledger is gone, and never show its password", async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.close());
  const stations = [await station({ ledger: postgres.url }), await station({ ledger: postgres.url })];
  for (const [index, { call, put, until }] of stations.entries()) {
    await call("POST", "demo", { type: "job" });
    await call("PUT", "line");
    await put("next");
    expect(await until(({ line }) => line.taps[0])).toMatchObject({ result: "written", row: index + 1 });
  }
  const [{ until, state }] = stations;
  await until(({ line }) => line.progress.written === 2);
  await postgres.stop();
  expect((await until(({ line }) => line.problem)).code).toBe("NO_LEDGER");
  expect(JSON.stringify(await state())).not.toContain(PASSWORD);
  await postgres.start();
  await until(({ line }) => line.running && !line.problem);
});
