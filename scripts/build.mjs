import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const { dependencies, optionalDependencies } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
const packages = Object.keys({ ...dependencies, ...optionalDependencies });
const common = { absWorkingDir: root, bundle: true, splitting: true, format: "esm", target: "node20", logLevel: "warning" };

/** Loading these from their hundreds of files would take longer than all that the command then does. */
const BUNDLED_IN_COMMAND = ["commander", "pako", "zod"];

export async function buildCommand(outdir = "dist/cli") {
  await build({
    ...common,
    entryPoints: { omm: "src/cli/main.ts" },
    outdir,
    platform: "node",
    external: packages.filter((name) => !BUNDLED_IN_COMMAND.includes(name)),
    banner: { js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);' },
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await buildCommand();
}
