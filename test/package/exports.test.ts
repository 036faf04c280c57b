import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { ROOT } from "../support/command.js";
import { example, examplePath } from "../support/tags.js";

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** The names of the types, which leave no trace at run time. */
function typesIn(declarations) {
  const text = readFileSync(join(ROOT, declarations), "utf8");
  const listed = [...text.matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(([, allTypes, names]) =>
    names.split(",").flatMap((name) => (allTypes || /^\s*type /.test(name) ? name.trim().split(" ").at(-1) || [] : [])),
  );
  return [...listed, ...[...text.matchAll(/export (?:type|interface) (\w+)/g)].map(([, name]) => name)];
}

test("the exports are those that were promised", async () => {
  const lines = [];
  for (const [path, { types, default: code }] of Object.entries(manifest.exports)) {
    const values = code ? Object.entries(await import(join(ROOT, code))) : [];
    const described = values.map(([name, value]) => (typeof value === "function" ? `${name}/${value.length}` : name));
    lines.push(
      path,
      ...[...described, ...(types ? typesIn(types) : []).map((name) => `type ${name}`)]
        .sort()
        .map((line) => `  ${line}`),
    );
  }
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("exports.txt");
});

test("the codec runs with nothing from Node", async () => {
  const entryPoints = [join(ROOT, manifest.exports["./codec"].default)];
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    platform: "browser",
    globalName: "codec",
    write: false,
  });
  const web = {
    TextEncoder,
    TextDecoder,
    URL,
    atob,
    btoa,
    structuredClone,
    xml: readFileSync(examplePath("every-field"), "utf8"),
  };
  const script = `${outputFiles[0].text}; codec.decodeMemory(codec.encodeMemory(codec.parseMemory(xml).memory)).then(JSON.stringify)`;
  expect(JSON.parse(await runInNewContext(script, web)).memory).toEqual(example("every-field"));
});
