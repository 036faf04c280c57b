import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { COMMAND } from "../support/command.js";
import { clientOf } from "./station.js";

/** The built `omm serve`, running in `folder`, and a client for it. `line` is the first that it printed. */
export async function served(folder: string, options: string[], env = {}) {
  const child = spawn(process.execPath, [COMMAND, "serve", ...options], {
    cwd: folder,
    env: { ...process.env, OMM_HOME: join(folder, "home"), OMM_AUTHOR: "test@example.com", ...env },
    stdio: ["ignore", "pipe", "ignore"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  let stdout = "";
  child.stdout.on("data", (chunk) => {
    stdout += chunk;
  });
  const [line] = await once(createInterface(child.stdout), "line");
  const stop = async () => {
    child.kill("SIGINT");
    const [code] = await once(child, "close");
    return { code, stdout };
  };
  return { line, stop, ...clientOf(options.includes("--json") ? JSON.parse(line).url : line) };
}
