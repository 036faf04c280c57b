#!/usr/bin/env node
// Runs the bundle, which is one function. Parsing it takes longer than reading a tag, so the build saves what V8
// compiled during one read. That serves only the Node and the platform that made it; any other compiles as usual.
const { existsSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const filename = join(__dirname, "command.cjs");
const compiled = join(__dirname, `${process.version}-${process.platform}-${process.arch}.cache`);

const script = new Script(readFileSync(filename, "utf8"), {
  filename,
  cachedData: existsSync(compiled) ? readFileSync(compiled) : undefined,
});
if (process.env.OMM_BUILD_SAVES_CACHE) process.on("exit", () => writeFileSync(compiled, script.createCachedData()));
script.runInThisContext()(require, filename);
