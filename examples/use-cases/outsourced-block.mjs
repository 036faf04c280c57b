// A test record is too large for the tag, so it goes to a web server, and the tag keeps its address and its hash.
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { addBlock, factoryDump, MockTag, newMemory, payloadBytes, readMemory, writeMemory } from "omm-nfc";
import { by, tap } from "./workbench.mjs";

const folder = mkdtempSync(join(tmpdir(), "omm-spill-"));
const server = createServer((request, response) => response.end(readFileSync(join(folder, basename(request.url)))));
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${server.address().port}/`;

const curve = Array.from({ length: 500 }, (_, step) => `${step},${Math.sin(step / 40).toFixed(5)}`).join("\n");
const record = {
  namespace: "urn:example:test-run",
  title: "Test run",
  mediaType: "text/csv",
  bytes: Buffer.from(curve),
};
const memory = addBlock(newMemory("https://id.example.com/fan/F-62"), record, by("lab@example.com"));

const fan = new MockTag(factoryDump("ntag215"));
await tap(fan, (tag) => writeMemory(tag, memory, { spill: { folder, url } }));

const [onTag] = (await tap(fan, readMemory)).blocks;
console.log(`On the tag: a link, with the hash ${onTag.link.hash}`);
const [whole] = (await tap(fan, (tag) => readMemory(tag, { follow: true }))).blocks;
console.log(`Fetched and checked: ${payloadBytes(whole).length} of ${curve.length} bytes`);

server.close();
rmSync(folder, { recursive: true });
