import { statSync } from "node:fs";
import type { Command } from "commander";
import { OmmError } from "../../base/errors.js";
import { readInput, writeAtomically } from "../../host/files.js";
import { MAX_KEY_FILE_BYTES } from "../../keys/key-file.js";
import { type KeyInfo, KeyStore } from "../../keys/store.js";
import { parseAuthor } from "../../model/authors.js";
import { action, type Context } from "../context.js";
import { table } from "../output.js";

function show({ output }: Context, keys: KeyInfo[], none: string): void {
  const rows = keys.map(({ namespace, creator, fingerprint, created }) => [
    namespace,
    creator.value,
    fingerprint,
    created,
  ]);
  output.result(
    { keys },
    rows.length > 0 ? table([["Namespace", "Creator", "Fingerprint", "Created"], ...rows]) : none,
  );
}

function exportKeys(
  { output }: Context,
  file: string | undefined,
  options: { namespace?: string; creator?: string },
): void {
  const creator = options.creator === undefined ? undefined : parseAuthor(options.creator);
  const text = new KeyStore().export({ namespace: options.namespace, creator });
  if (file === undefined) {
    output.bytes(text);
    return;
  }
  if (statSync(file, { throwIfNoEntry: false })?.size) {
    throw new OmmError("BAD_USAGE", `${file} exists, and may be the only copy of other keys.`, "Name a new file.");
  }
  writeAtomically(file, text, 0o600);
  output.result({ file }, `Saved in ${file}. Whoever has this file can read the blocks.`);
}

export function register(program: Command): void {
  const key = program.command("key").description("keys for encrypted blocks, chosen by namespace and creator");
  key
    .command("new")
    .description("make a key for a namespace and for the creator that --by names")
    .requiredOption("--namespace <uri>")
    .action(
      action((context, { namespace }: { namespace: string }) =>
        show(context, [new KeyStore().create(namespace, context.author())], ""),
      ),
    );
  key
    .command("list")
    .description("list the keys, without their secrets")
    .action(action((context) => show(context, new KeyStore().list(), "There are no keys. `omm key new` makes one.")));
  key
    .command("export")
    .description("give keys out, secrets included")
    .argument("[file]", "default: standard output")
    .option("--namespace <uri>", "only the keys for this namespace")
    .option("--creator <who>", "only the keys of this creator")
    .action(action(exportKeys));
  key
    .command("import")
    .description("take in exported keys")
    .argument("[file]", "default: standard input", "-")
    .action(
      action((context, file: string) =>
        show(
          context,
          new KeyStore().import(readInput(file, MAX_KEY_FILE_BYTES), file),
          "These keys were there already.",
        ),
      ),
    );
}
