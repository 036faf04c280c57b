// A drone gets a battery, and later another. The drone remembers both, and the old battery remembers the drone.
import { Pairing, parts, readMemory } from "omm-nfc";
import { by, newObject, tap } from "./workbench.mjs";

const drone = await newObject("https://id.example.com/drone/D-7");
const worn = await newObject("https://id.example.com/battery/B-101");
const spare = await newObject("https://id.example.com/battery/B-245");

async function pair(action, whole, part) {
  const pairing = new Pairing(action, by("workshop@example.com"));
  while (pairing.next !== "done") await tap(pairing.next === "part" ? part : whole, (tag) => pairing.tap(tag));
}

await pair("join", drone, worn);
await pair("split", drone, worn);
await pair("join", drone, spare);

for (const object of [drone, worn]) {
  const memory = await tap(object, readMemory);
  console.log(memory.primaryID.value);
  for (const { relation, id, present } of parts(memory))
    console.log(`  ${relation} ${id} (${present ? "present" : "former"})`);
}
