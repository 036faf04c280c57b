// A can carries its own recipe, and the mixing station needs no other source.
import { addBlock, editMemory, payloadBytes, readMemory } from "omm-nfc";
import { by, newObject, tap } from "./workbench.mjs";

const namespace = "urn:example:paint:recipe";
const can = await newObject("https://id.example.com/can/5520");

const bytes = Buffer.from(JSON.stringify({ base: "white", tintsInMl: { ochre: 14, umber: 3 } }));
const recipe = { namespace, title: "Tint recipe", mediaType: "application/json", bytes };
await tap(can, (tag) => editMemory(tag, (memory) => addBlock(memory, recipe, by("orders@example.com"))));

// The ToC tells which block has this namespace, so no other block is fetched.
const [block] = (await tap(can, (tag) => readMemory(tag, { namespace }))).blocks;
const { tintsInMl } = JSON.parse(new TextDecoder().decode(payloadBytes(block)));
for (const [tint, millilitres] of Object.entries(tintsInMl)) console.log(`Dosing ${millilitres} ml of ${tint}.`);
