import fc from "fast-check";
import { checkMemory } from "../../src/model/check.js";

// Random memories, with many values that only look like the ones that have a short form.

const date = fc
  .tuple(
    fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true }),
    fc.constantFrom(19, 19, 23, 21, 16),
    fc.constantFrom("", "Z", "+01:00", "-00:00", "+05:45", "+14:00", "-14:15", "+0100"),
  )
  .map(([time, length, zone]) => time.toISOString().slice(0, length) + zone);
const bytes = fc.uint8Array({ maxLength: 40 }).map((each) => Buffer.from(each));
const xmlText = fc
  .string({ unit: "binary", maxLength: 12 })
  .map((text) => text.replace(/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, ""));

export const value = fc.oneof(
  xmlText,
  date,
  fc.constantFrom(
    "",
    "1",
    "2",
    "007",
    "008",
    "099",
    "100",
    "a9",
    "a10",
    "999999999999999",
    "1000000000000000",
    "OK",
    "url",
    "none",
    "\ufeffx",
  ),
  fc.constantFrom(
    "2026-02-30T10:00:00Z",
    "2026-03-09T24:00:00Z",
    "2026-03-09T08:15:60Z",
    "x:1",
    "AAAAAAAAAAAAAAAAAAAAAB==",
  ),
  fc
    .tuple(bytes, fc.constantFrom("", "0x", "0X"), fc.constantFrom("", "-", ":"), fc.boolean())
    .map(([each, prefix, separator, upper]) => {
      const hex = each.toString("hex").replace(/..(?!$)/g, `$&${separator}`);
      return prefix + (upper ? hex.toUpperCase() : hex);
    }),
  fc.uuid(),
  bytes.map((each) => each.toString("base64")),
);

const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
const names = [
  "omm:id",
  "omm:event",
  "omm:log",
  "omm:action",
  "omm:time",
  "omm:status",
  "omm:block",
  "omm:payload",
  "omm:tag",
  "note",
];
const attributes = fc.dictionary(
  fc.constantFrom("omm:id", "omm:type", "omm:relation", "omm:begin", "class", "constructor"),
  value,
  { maxKeys: 3 },
);
const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    value,
    fc.record({ name: fc.constantFrom(...names), attributes, children: fc.array(tie("node"), { maxLength: 4 }) }),
  ),
}));
const typed = fc.record({ type: fc.oneof(fc.constantFrom("email", "url"), value), value }, { requiredKeys: ["value"] });
const stamp = fc.record({ who: typed, date: fc.oneof(date, value) });
const localized = fc.record({ lang: fc.constantFrom("en", "de"), text: value }, { requiredKeys: ["text"] });
const id = fc.oneof(fc.constantFrom("1", "2", "3", "09", "10"), value).filter((text) => /\S/.test(text));

export const block = fc.record(
  {
    id,
    primaryID: typed,
    namespace: fc.oneof(fc.constant("http://www.w3.org/2005/Incubator/omm/ns/idBlock"), value),
    creation: stamp,
    contributions: some(stamp),
    titles: some(localized),
    descriptions: some(localized),
    format: fc.record(
      { mediaType: fc.constantFrom("text/plain", "application/xml", "x"), encryption: value },
      { requiredKeys: ["mediaType"] },
    ),
    subject: some(fc.record({ type: fc.constantFrom("text", "ontology", "Text"), value })),
    link: fc.record({ type: fc.constant("url"), value, hash: value }, { requiredKeys: ["value"] }),
    payload: fc.oneof(
      fc.record({ text: value }),
      fc.record({ base64: bytes.map((each) => each.toString("base64")) }),
      fc.record({ xml: some(node) }),
    ),
    extra: fc.record({
      attributes: fc.dictionary(fc.constant("class"), value),
      children: some(fc.record({ name: fc.constant("note"), children: some(node) })),
    }),
  },
  { requiredKeys: ["id"] },
);

export const memory = fc
  .record({
    primaryID: fc.record({ type: fc.constantFrom("url", "serial"), value: fc.oneof(fc.webUrl(), id) }),
    blocks: fc.uniqueArray(block, { selector: (each) => each.id.trim(), maxLength: 5 }),
  })
  .map((plain) => checkMemory(JSON.parse(JSON.stringify(plain))));
