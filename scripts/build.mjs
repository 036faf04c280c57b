// Builds dist/: the library with its types, the command, the station page and the JSON Schema.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildPage } from "./build-page.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** Loading these from their many files would take longer than all that the command then does. */
const BUNDLED_IN_COMMAND = ["commander", "pako", "zod"];

rmSync("dist", { recursive: true, force: true });

const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
execFileSync(process.execPath, [join(typescript, "bin", "tsc"), "-p", "tsconfig.build.json"], { stdio: "inherit" });

await build({
  entryPoints: { omm: "src/cli/main.ts" },
  outdir: "dist/cli",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  logLevel: "warning",
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter(
    (name) => !BUNDLED_IN_COMMAND.includes(name),
  ),
  // commander is CommonJS.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
});
chmodSync("dist/cli/omm.js", 0o755);

await buildPage("dist/page");

await (await import("../dist/lib/tag-layouts/index.js")).checkLayouts();
const { memoryJsonSchema } = await import("../dist/lib/src/codec.js");
writeFileSync("dist/memory.schema.json", `${JSON.stringify(memoryJsonSchema(), null, 2)}\n`);
