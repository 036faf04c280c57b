import { readFileSync } from "node:fs";
import { prepareJob } from "../../../src/batch/index.js";
import { packagePath } from "../../../src/host/package-root.js";

/** The example template, with this many rows. */
export function pumpJob(rows: number, chip?: string) {
  const lines = Array.from(
    { length: rows },
    (_, i) => `P20,9521234000204,${i + 1},${String(i >> 8).padStart(4, "0")}\n`,
  );
  return prepareJob({
    template: { name: "template.xml", bytes: readFileSync(packagePath("examples/line/template.xml")) },
    rows: { name: "rows.csv", bytes: Buffer.from(`model,gtin,serial,lot\n${lines.join("")}`) },
    chip,
  });
}
