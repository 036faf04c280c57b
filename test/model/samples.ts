import { readdirSync, readFileSync } from "node:fs";
import { parseMemory } from "../../src/model/parse.js";

const FOLDERS = ["../../examples/memories/", "../fixtures/dialects/"].map((path) => new URL(path, import.meta.url));

export const FILES = Object.fromEntries(
  FOLDERS.flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith(".xml"))
      .map((name) => [name.slice(0, -4), readFileSync(new URL(name, folder))]),
  ),
);

export const sample = (name) => parseMemory(FILES[name]).memory;

export const HEADER =
  '<omm:header><omm:version>1</omm:version><omm:primaryID omm:type="url">urn:x:1</omm:primaryID></omm:header>';

/** A document with one block that has this content. */
export const documentWith = (content, rootAttributes = "") =>
  `<omm:omm ${rootAttributes}>${HEADER}<omm:block omm:id="1">${content}</omm:block></omm:omm>`;

export const stamp = (minute = 0) => ({
  who: { type: "email", value: "ann@example.com" },
  date: `2026-09-01T10:${String(minute).padStart(2, "0")}:00+02:00`,
});

/** The error that `work` throws. */
export function thrown(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}
