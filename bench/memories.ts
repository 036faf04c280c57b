import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { type Block, type Memory, parseMemory } from "../src/index.js";

// Memories that the format has never seen, to show that its gains do not come from knowing the examples.

export const SHAPES = ["header-only", "label", "production-log", "assembly", "lifecycle", "every-field"];

const sourceOf = (name: string): string =>
  readFileSync(
    new URL(
      name === "similar-blocks" ? `../test/fixtures/dialects/${name}.xml` : `../examples/memories/${name}.xml`,
      import.meta.url,
    ),
    "utf8",
  );

export const exampleMemory = (name: string): Memory => parseMemory(sourceOf(name)).memory;

/** Repeatable numbers from 0 up to `below`, unrelated from seed to seed. */
export function randomFrom(seed: number): (below: number) => number {
  let drawn = 0;
  return (below) => createHash("sha256").update(`${seed} ${drawn++}`).digest().readUInt32BE() % below;
}

/** For each word of the examples: one in other English, in German, in French and in Dutch. */
const RENAMED: [string, ...string[]][] = [
  ["id.example.com", "tags.acme.test", "id.werk-3.test", "objet.usine.test", "nfc.molen.test"],
  ["line4@example.com", "cell12@acme.test", "halle2@werk-3.test", "poste7@usine.test", "lijn9@molen.test"],
  ["quality@example.org", "audit@labs.invalid", "pruefer@amt.invalid", "essais@labo.invalid", "keuring@lab.invalid"],
  ["urn:example:", "urn:acme:", "urn:werk3:", "urn:usine:", "urn:molen:"],
  ["gearbox", "blowers", "pumpe", "vanne", "ketel"],
  ["shaft", "rotor", "welle", "arbre", "klep"],
  ["housing", "bracket", "deckel", "carter", "mantel"],
  ["conveyor", "dryerbed", "anlage", "circuit", "leiding"],
  [">Identifiers<", ">Asset names<", ">Kennungen<", ">Références<", ">Kenmerken<"],
  [">Assembly<", ">Built of<", ">Baugruppe<", ">Ensemble<", ">Opbouw<"],
  [">Production log<", ">Steps so far<", ">Laufzettel<", ">Fiche suiveuse<", ">Werkverslag<"],
  [">Transport<", ">Unloading<", ">Zufuhr<", ">Réception<", ">Aanvoer<"],
  [">Milling<", ">Brazing<", ">Drehen<", ">Perçage<", ">Lassen<"],
  [">QualityCheck<", ">BalanceTrial<", ">Dichtprobe<", ">Contrôle<", ">Drukproef<"],
  [">Rework<", ">Trim<", ">Nacharbeit<", ">Retouche<", ">Herstel<"],
  [">failed<", ">bad<", ">n.i.O.<", ">refusé<", ">afkeur<"],
  ['"location"', '"bay"', '"Einbauort"', '"repère"', '"plaats"'],
  ['"order"', '"sku"', '"Artikel"', '"article"', '"bestelnr"'],
  ["Data sheet", "Spec sheet", "Data leaflet", "Rating list", "Fact sheet"],
  ["Torque curve", "Surge limits", "Flow diagram", "Valve timing", "Burner setup"],
];

export const VARIANTS = [0, 1, 2, 3];

/** An example with other hosts, names, serial numbers, binary values and times. */
export function renamed(name: string, variant: number): Memory {
  const random = randomFrom(variant + 1);
  const again = new Map<string, string>();
  const scramble = (text: string, alphabets: string[]): string => {
    const other = text.replace(/./g, (character) => {
      const alphabet = alphabets.find((each) => each.includes(character));
      return alphabet?.[random(alphabet.length)] ?? character;
    });
    if (!again.has(text)) again.set(text, other);
    return again.get(text) as string;
  };
  const [digits, capitals] = ["0123456789", "ABCDEFGHJKLMNPQRSTUVWXYZ"];
  let text = sourceOf(name);
  for (const [word, ...others] of RENAMED) text = text.replaceAll(word, others[variant] as string);
  const shift = (400 + random(3000)) * 86_400_000;
  text = text
    .replace(/(?<=>)([0-9A-F]{2}-){5}[0-9A-F]{2}/g, (address) => scramble(address, ["0123456789ABCDEF"]))
    .replace(/(?<=0x30|hash=")[0-9a-f]+/g, (hex) => scramble(hex, ["0123456789abcdef"]))
    .replace(/GX4-\d+|\b[SHC]-\d+|B20-M07|2KJ3105-1CE22/g, (serial) => scramble(serial, [digits, capitals]))
    .replace(/\d{4}-\d\d-\d\dT[\d:]{8}/g, (time) => {
      if (!again.has(time))
        again.set(time, new Date(Date.parse(`${time}Z`) + shift + 1000 * random(60)).toISOString().slice(0, 19));
      return again.get(time) as string;
    });
  return parseMemory(text).memory;
}

const WORDS = `axis belt clamp coolant door drive feed filter flow gauge grip heater level limit load motor nozzle oil
pallet press probe pump rail ram seal sensor slide speed spindle stroke table tank tool torque valve`.split(/\s+/);

/** What a machine keeps in libOMM's dialect: many blocks that repeat their metadata, around payloads of one kind. */
export function machineMemory(blockCount: number, kind: "values" | "pages" | "images" | "cyrillic", seed = 1): Memory {
  const random = randomFrom(seed);
  const words = (count: number): string => Array.from({ length: count }, () => WORDS[random(WORDS.length)]).join(" ");
  const primaryID = { type: "url", value: `http://cell-${random(90)}.plant.test:10082/rest/machine${random(9)}` };
  const stamp = (type: string, value: string) => ({
    who: { type, value },
    date: new Date(Date.UTC(2026, 1, 5) + 1000 * random(86_400)).toISOString().slice(0, 19),
  });
  const payloads = {
    values: () => ({ text: `${random(5000) / 10} ${words(1)}` }),
    pages: () => ({
      encoding: "base64",
      text: `<html><body><h1>${words(2)}</h1><table>${Array.from({ length: 6 }, () => `<tr><td>${words(2)}</td><td>${random(900)}</td></tr>`).join("")}</table></body></html>`,
    }),
    images: () => ({
      base64: createHash("shake128", { outputLength: 300 + random(3000) })
        .update(words(9))
        .digest("base64"),
    }),
    cyrillic: () => ({
      text: words(12).replace(/[a-z]/g, (letter) => String.fromCharCode(letter.charCodeAt(0) + 0x3cf)),
    }),
  };
  const block = (index: number): Block => ({
    id: String(4000 + index * 7 + random(7)),
    primaryID,
    namespace: `urn:plant:machine:${["status", "setup", "docs"][random(3)]}`,
    creation: stamp("duns", ["195505100", "Early shift"][random(2)] as string),
    contributions: [stamp("email", "controller@plant.test")],
    titles: [
      { lang: "en", text: words(2) },
      { lang: "de", text: words(2) },
    ],
    descriptions: [{ lang: "en", text: `Read from the ${words(3)}` }],
    format: { mediaType: "text/plain", schema: "http://plant.test/schema/value.xsd", encryption: "none" },
    type: "http://purl.org/dc/dcmitype/Dataset",
    subject: [
      { type: "ontology", value: `http://plant.test/machine.owl#${words(1)}` },
      { type: "text", value: "hall", tags: [{ type: "text", value: words(1) }] },
    ],
    link: { type: "url", value: `files/${words(1)}.html` },
    payload: payloads[kind](),
  });
  return { version: 1, primaryID, blocks: Array.from({ length: blockCount }, (_, index) => block(index)) };
}
