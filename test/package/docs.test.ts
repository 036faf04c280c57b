import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, ROOT, run } from "../support/command.js";
import { scratchFolder } from "../support/tags.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^\`]*)\`\`\``, "gm"))].map(([, code]) => code);

const scratch = scratchFolder();

/** A project that has the package installed, and the examples at hand. */
function project(name) {
  const folder = join(scratch, name);
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  writeFileSync(join(folder, "package.json"), "{}");
  symlinkSync(ROOT, join(folder, "node_modules/omm-nfc"));
  symlinkSync(COMMAND, join(folder, "node_modules/.bin/omm"));
  cpSync(join(ROOT, "examples"), join(folder, "examples"), { recursive: true });
  // Offline, so that npx can run nothing but the command that is linked here.
  const env = {
    OMM_HOME: join(folder, "home"),
    PATH: `${join(folder, "node_modules/.bin")}:${process.env.PATH}`,
    npm_config_offline: "true",
  };
  return { cwd: folder, env };
}

test.each([
  ["README.md", /Inspection +OK/],
  ["docs/commands.md", /Grease every 600 hours\.[\s\S]*read-only for good/],
])("the commands in %s run as they stand", async (page, shown) => {
  const result = await run("sh", ["-ec", blocksOf(page, "sh").join("")], project(page.replace("/", "-")));
  expect(result, result.stderr).toMatchObject({ code: 0, stdout: expect.stringMatching(shown) });
});

test("the program in docs/library.md runs as it stands", async () => {
  const result = await run(
    process.execPath,
    ["--input-type=module", "-e", blocksOf("docs/library.md", "js")[0]],
    project("library"),
  );
  expect(result, result.stderr).toMatchObject({ code: 0, stdout: expect.stringContaining("Packing") });
});

test("the scripts that the README names exist", () => {
  const { scripts } = JSON.parse(textOf("package.json"));
  const named = [...textOf("README.md").matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name);
  expect(named).toContain("demo");
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});
