// Each station logs its step on the product, and the next one starts only if that step went well.
import { addEvent, editMemory, readMemory, requireEvent } from "omm-nfc";
import { by, newObject, tap } from "./workbench.mjs";

const valve = await newObject("https://id.example.com/valve/DN50-0419");

const log = (action, status) =>
  tap(valve, (tag) => editMemory(tag, (memory) => addEvent(memory, { action, status }, by("cell2@example.com"))));

async function paint() {
  try {
    requireEvent(await tap(valve, readMemory), "LeakTest");
    console.log("The gate is open: painting.");
  } catch (error) {
    if (error.code !== "GATE_CLOSED") throw error;
    console.log(`The gate is closed. ${error.message}`);
  }
}

await log("Welding", "OK");
await log("LeakTest", "failed");
await paint();
await log("Rewelding", "OK");
await log("LeakTest", "OK");
await paint();
