import { expect, onTestFinished, test } from "vitest";
import { blank, example } from "../../src/station/demo/tags.js";
import { startPcscd } from "../support/pcscd.js";
import { served } from "./served.js";
import { scratch, upload } from "./station.js";

test("the station starts before pcscd does, and then writes a tag and runs a line through it", async () => {
  const { state, until, arrived, call, contents, stop } = await served(scratch(), []);
  expect((await state()).readers.problem).toMatchObject({ code: "NO_SERVICE", hint: expect.stringContaining("pcscd") });
  const pcscd = await startPcscd(["acr122u"]);
  onTestFinished(() => pcscd.stop());
  await pcscd.present(blank("ntag215"));
  await call("POST", "changes", { ...(await arrived()), change: { type: "init", id: "urn:example:1" } });
  expect((await contents()).memory.primaryID.value).toBe("urn:example:1");
  await pcscd.remove();
  await until(({ tags }) => !tags[0].present);

  await call("PUT", "job", { template: upload("t.json", example("line", "counting.json").bytes), count: 1 });
  await call("PUT", "line");
  await pcscd.present(blank("ntag213"));
  expect(await until(({ line }) => !line.running && line.taps)).toMatchObject([{ result: "written", row: 1 }]);
  expect((await stop()).code).toBe(0);
});
