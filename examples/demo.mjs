// Writes an example memory to a mock tag, adds to it, and reads it back: npm run demo
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const command = fileURLToPath(new URL("../dist/cli/omm.cjs", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "omm-demo-"));

function omm(line) {
  console.log(`\n$ omm ${line}`);
  const { status } = spawnSync(process.execPath, [command, ...line.split(" ")], { cwd: folder, stdio: "inherit" });
  if (status !== 0) throw new Error(`omm ended with the exit code ${status}.`);
}

try {
  copyFileSync(new URL("memories/lifecycle.xml", import.meta.url), join(folder, "lifecycle.xml"));
  omm("mock new ntag215 tag.nfc");
  omm("write lifecycle.xml --mock tag.nfc");
  omm("log add Inspection --status OK --by service@example.com --mock tag.nfc");
  omm("read --mock tag.nfc");
} finally {
  rmSync(folder, { recursive: true, force: true });
}
