// One motor, known by another name to the technician, the storekeeper and the plant's RFID gates.
import { addIdentifier, editMemory, identifiers, readMemory } from "omm-nfc";
import { by, newObject, tap } from "./workbench.mjs";

const motor = await newObject("https://id.example.com/motor/88231");

for (const [type, value, who] of [
  ["serial", "88231", "works@example.com"],
  ["SGTIN-96", "0x3034257bf400b7800004cb2f", "works@example.com"],
  ["location", "=K2+P14-M1", "planning@example.org"],
  ["criticality", "A", "planning@example.org"],
]) {
  await tap(motor, (tag) => editMemory(tag, (memory) => addIdentifier(memory, { type, value }, by(who))));
}

for (const { type, value, sgtin } of identifiers(await tap(motor, readMemory))) {
  console.log(`${type}: ${value}${sgtin ? ` (${sgtin.uri})` : ""}`);
}
