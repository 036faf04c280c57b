// npm run bench [-- --no-line]. docs/figures.md has the method. Exits 1 if a figure misses what it must reach.
import { cpus } from "node:os";
import { table } from "../src/cli/output.js";
import { countFigures, eventsThatFit, sideBySide, sizes } from "./counts.js";
import { type Figure, misses } from "./figure.js";
import { benchLine } from "./line.js";
import { growth, timeFigures } from "./times.js";

function show(title: string, rows: string[][]): void {
  console.log(`\n${title}\n${table(rows, "  ").join("\n")}`);
}

function showFigures(title: string, figures: Figure[]): void {
  const rows = figures.map((figure) => {
    const { measure, value, unit, must, aim } = figure;
    const verdict =
      must === undefined
        ? ""
        : misses(figure, must)
          ? "MISSED"
          : aim === undefined || misses(figure, aim)
            ? "holds"
            : "aim reached";
    return [measure, `${Number(value.toFixed(2))} ${unit}`, String(must ?? ""), String(aim ?? ""), verdict];
  });
  show(title, [["Measure", "Ours", "Must", "Aim", ""], ...rows]);
  if (figures.some((figure) => figure.must !== undefined && misses(figure, figure.must))) process.exitCode = 1;
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}. All tags and readers are mocks.`);
showFigures("Targets", [...(await countFigures()), ...(await timeFigures())]);
show("Sizes in bytes, and page writes for a fresh tag", await sizes());
show("APDUs for lifecycle.xml on an NTAG216, and the wait at 20 ms for each", await sideBySide());
show("Events that fit after label.xml", await eventsThatFit());
show("Growth: encoding and decoding a machine's memory", await growth());
if (!process.argv.includes("--no-line")) showFigures("The line", await benchLine());
