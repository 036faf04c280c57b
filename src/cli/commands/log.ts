import type { Command } from "commander";
import { addEvent } from "../../model/edits/index.js";
import { requireEvent } from "../../model/views.js";
import { readMemory } from "../../tag/read.js";
import { add } from "../change.js";
import { action, type Context } from "../context.js";

function addToLog(
  context: Context,
  name: string,
  { status, time, end }: { status?: string; time?: string; end?: string },
): Promise<void> {
  return add(context, "Event added.", (memory, stamp) =>
    addEvent(memory, { action: name, status, time, endTime: end }, stamp),
  );
}

async function gate(context: Context, name: string, { follow }: { follow?: boolean }): Promise<void> {
  const event = await context.onTag(async (tag) => requireEvent(await readMemory(tag, { follow }), name), true);
  context.output.result({ event }, `${event.action} is OK${event.time ? `, at ${event.time}` : ""}.`);
}

export function register(program: Command): void {
  const log = program.command("log").description("add to the event log, or ask it");
  log
    .command("add")
    .description("add an event")
    .argument("<action>", "what happened")
    .option("--status <status>", "how it went; only OK opens a gate")
    .option("--time <time>", "when it began, in ISO 8601 (default: now)")
    .option("--end <time>", "when it ended")
    .action(action(addToLog));
  log
    .command("require")
    .description("a gate: exit 0 if the latest such event has the status OK, else 4")
    .argument("<action>")
    .option("--follow", "also fetch a log that is kept on a web server")
    .action(action(gate));
}
