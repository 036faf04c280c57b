import type { Command } from "commander";
import { addIdentifier, removeIdentifier } from "../../model/edits/index.js";
import { add, edit } from "../change.js";
import { action } from "../context.js";

export function register(program: Command): void {
  const id = program.command("id").description("change the ID block");
  id.command("add")
    .description("add an identifier or a classification")
    .argument("<type>", "any word; SGTIN-96, GTIN and bluetooth are checked")
    .argument("<value>")
    .action(
      action((context, type: string, value: string) =>
        add(context, "Identifier added.", (memory, stamp) => addIdentifier(memory, { type, value }, stamp)),
      ),
    );
  id.command("remove")
    .description("remove an identifier, or all of a type")
    .argument("<type>")
    .argument("[value]")
    .action(
      action((context, type: string, value: string | undefined) =>
        edit(context, "Identifier removed.", (memory, stamp) => removeIdentifier(memory, { type, value }, stamp)),
      ),
    );
}
