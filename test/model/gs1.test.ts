import { DigitalLink } from "digital-link.js";
import tds from "epc-tds";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkGtin, decodeSgtin96, digitalLink, encodeSgtin96 } from "../../src/model/gs1.js";

const GTIN = "4006381333931";

test("decodes an SGTIN-96", () => {
  expect(decodeSgtin96("0x30700048440cc8002e185623")).toEqual({
    uri: "urn:epc:id:sgtin:00037000.13088.773346851",
    gtin: "10003700030886",
    serial: "773346851",
    filter: 3,
  });
});

test("agrees with epc-tds in every partition, both ways", () => {
  const numbers = [fc.stringMatching(/^\d{13}$/), fc.integer({ min: 0, max: 2 ** 38 - 1 }), fc.nat(6), fc.nat(7)];
  fc.assert(
    fc.property(...numbers, (body, serial, partition, filter) => {
      const theirs = new tds.Sgtin96().setFilter(filter).setPartition(partition).setGtin(`${body}0`).setSerial(serial);
      const item = { gtin: theirs.getGtin(), serial: String(serial), filter };
      const hex = encodeSgtin96({ ...item, prefixLength: 12 - partition });
      expect(hex).toBe(`0x${theirs.toHexString().toLowerCase()}`);
      expect(decodeSgtin96(hex)).toEqual({ ...item, uri: theirs.toIdURI() });
    }),
    { seed: 1 },
  );
});

test.each(["3170004844", "0x31700048440cc8002e185623", "0x307c0048440cc8002e185623", "0x3063ffffffffffc000000001"])(
  "%s is no SGTIN-96",
  (hex) => expect(decodeSgtin96(hex)).toBeNull(),
);

test.each(["007", "A1", "", "274877906944"])("an SGTIN-96 refuses the serial %j", (serial) => {
  expect(() => encodeSgtin96({ gtin: GTIN, serial, prefixLength: 7 })).toThrow("cannot hold the serial");
});

test("checks a GTIN", () => {
  expect(checkGtin("96385074")).toBe("00000096385074");
  expect(() => checkGtin("4006381333932")).toThrow("should end in 1");
  expect(() => checkGtin("4.00638E+12")).toThrow("not a GTIN");
});

test("builds Digital Links that digital-link.js accepts", () => {
  const url = digitalLink({ gtin: GTIN, serial: "00A/7+", base: "https://id.example.com/" });
  expect(url).toBe("https://id.example.com/01/04006381333931/21/00A%2F7%2B");
  expect(DigitalLink(url).isValid()).toBe(true);
  expect(() => digitalLink({ gtin: GTIN, serial: "a b" })).toThrow("not a GS1 serial");
});
