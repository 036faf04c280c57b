import { readFileSync } from "node:fs";
import { prepareJob } from "../../../src/batch/index.js";
import { packagePath } from "../../../src/host/package-root.js";

export function pumpRows(rows: number): Uint8Array {
  const lines = Array.from(
    { length: rows },
    (_, i) => `P20,9521234000204,${i + 1},${String(i >> 8).padStart(4, "0")}\n`,
  );
  return Buffer.from(`model,gtin,serial,lot\n${lines.join("")}`);
}

/** The example template, with these rows or this many. */
export function pumpJob(rows: Uint8Array | number, chip?: string) {
  return prepareJob({
    template: { name: "template.xml", bytes: readFileSync(packagePath("examples/line/template.xml")) },
    rows: { name: "rows.csv", bytes: typeof rows === "number" ? pumpRows(rows) : rows },
    chip,
  });
}
