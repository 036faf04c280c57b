import { expect, test } from "vitest";
import { diagnose } from "../../drivers/doctor/index.js";
import { startError } from "../../drivers/pcsc/errors.js";
import { OmmError } from "../../src/base/errors.js";
import { SAM_ATR, scriptedReaders, TYPE2_ATR } from "../support/scripted-readers.js";

const ACR = "ACS ACR122U PICC Interface 00 00";

const on = (platform, outcome, rest = {}) =>
  diagnose({
    platform,
    open: async () => (outcome instanceof Error ? Promise.reject(outcome) : outcome),
    kernelModules: () => [],
    serviceDisabled: () => true,
    ...rest,
  });
const only = (code, cure = "") => ({ ok: false, findings: [{ code, cure: expect.stringContaining(cure) }] });
const noService = startError({ stage: "socket", code: "ENOENT", text: "" });

function withTag(connectFails?: string, meanwhile = (_readers) => {}) {
  const readers = scriptedReaders([]);
  readers.set(ACR);
  if (connectFails) {
    readers.connect = async () => {
      meanwhile(readers);
      throw new OmmError(connectFails, "It failed.", "");
    };
  }
  return readers;
}

test("a healthy machine has no findings, and its readers are closed again", async () => {
  const readers = withTag();
  expect(await on("linux", readers, { kernelModules: () => ["pn533_usb"] })).toEqual({
    ok: true,
    findings: [],
    readers: [{ name: ACR, contactless: true, atr: TYPE2_ATR }],
  });
  expect(readers.closed).toBe(true);
});

test("row 1: no binding", async () => {
  const error = startError({ stage: "load", code: "ERR_DLOPEN_FAILED", text: "NODE_MODULE_VERSION 93" });
  expect(await on("linux", error)).toMatchObject(only("NO_BINDING", "npm rebuild"));
});

test.each([
  ["linux", "systemctl"],
  ["win32", "SCardSvr"],
  ["darwin", "Mac"],
])("row 2: no service on %s", async (platform, cure) => {
  expect(await on(platform, noService)).toMatchObject(only("NO_SERVICE", cure));
});

test("row 3: the kernel's driver is told from a missing reader", async () => {
  const kernelModules = () => ["nfc", "pn533_usb"];
  expect(await on("linux", scriptedReaders([]), { kernelModules })).toMatchObject(only("KERNEL_DRIVER", "blacklist"));
  expect(await on("linux", scriptedReaders([]))).toMatchObject(only("NO_READER", "libccid"));
});

test("row 4: access is denied to the service, or only to the card", async () => {
  const error = startError({ stage: "socket", code: "EACCES", text: "" });
  expect(await on("linux", error)).toMatchObject(only("ACCESS_DENIED", "polkit"));
  expect(await on("linux", withTag("ACCESS_DENIED"))).toMatchObject(only("ACCESS_DENIED", "access_card"));
});

test("row 5: another program holds the tag", async () => {
  expect(await on("win32", withTag("READER_BUSY"))).toMatchObject(only("READER_BUSY", "CertPropSvc"));
});

test("row 6: an unplugged reader is told from a disabled service and from a silent tag", async () => {
  expect(await on("win32", noService, { serviceDisabled: () => false })).toMatchObject(
    only("READER_UNPLUGGED", "Plug"),
  );
  const unplugged = withTag("TAG_LEFT", (readers) => readers.unplug(ACR));
  expect(await on("linux", unplugged)).toMatchObject(only("READER_UNPLUGGED"));
  expect(await on("linux", withTag("TAG_LEFT"))).toMatchObject(only("TAG_SILENT"));
});

test("row 7: a SAM slot is named, and is no fault", async () => {
  const readers = scriptedReaders([]);
  readers.set("ACS ACR1252 Dual Reader(1)", SAM_ATR);
  readers.set("ACS ACR1252 Dual Reader(2)");
  expect(await on("darwin", readers)).toMatchObject({
    ok: true,
    findings: [{ code: "SAM_SLOT", cause: expect.stringContaining("Reader(1)") }],
    readers: [{ contactless: false }, { contactless: true }],
  });
});

test("row 8: identical readers get a warning about their numbers", async () => {
  const { ok, findings } = await on("linux", scriptedReaders([ACR, ACR.replace("00 00", "01 00")]));
  expect([ok, ...findings.map(({ code }) => code)]).toEqual([true, "TWIN_READERS", "NO_TAG"]);
});
