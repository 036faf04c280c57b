// A supplier keeps its process settings on the part. Anyone sees that they are there; only its key opens them.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { addBlock, editMemory, encryptBlock, KeyStore, openBlock, readMemory, titleOf } from "omm-nfc";
import { by, newObject, tap } from "./workbench.mjs";

const namespace = "urn:example:hardening";
const stamp = by("furnace@example.org");
const blade = await newObject("https://id.example.com/blade/K-310");

const home = mkdtempSync(join(tmpdir(), "omm-keys-"));
const store = new KeyStore(home);
store.create(namespace, stamp.who);
const keys = store.load();
rmSync(home, { recursive: true });

const settings = { namespace, title: "Hardening", bytes: Buffer.from("1040 C for 22 min") };
await tap(blade, (tag) =>
  editMemory(tag, async (memory) => addBlock(memory, await encryptBlock(memory, settings, stamp.who, keys), stamp)),
);

const memory = await tap(blade, readMemory);
const [block] = memory.blocks;
console.log(`Anyone sees: ${titleOf(block)}, by ${block.creation.who.value}`);
console.log(`Without the key: ${await openBlock(memory, block, []).catch((error) => error.message)}`);
console.log(`With the key: ${new TextDecoder().decode(await openBlock(memory, block, keys))}`);
