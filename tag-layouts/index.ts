import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf, OmmError } from "../src/base/errors.js";
import { packagePath } from "../src/host/package-root.js";
import { byName } from "./match.js";
import { type Layout, layoutSchema } from "./schema.js";

export { freshArea } from "./geometry.js";
export type { Layout } from "./schema.js";

let bundled: readonly Layout[] | undefined;

/** Every chip that we know, in the order of their ids. */
export function layouts(): readonly Layout[] {
  bundled ??= loadLayouts(packagePath("tag-layouts"));
  return bundled;
}

/** Lenient about case and punctuation: "ntag215", "NTAG 215" and "Mifare Classic 1k" all work. */
export function findLayout(idOrName: string): Layout | undefined {
  return byName(layouts(), idOrName);
}

export function loadLayouts(folder: string): Layout[] {
  const schema = layoutSchema();
  const load = (file: string): Layout => {
    const fault = (cause: string) =>
      new OmmError(
        "BAD_INPUT",
        `The tag layout ${file} is faulty: ${cause}`,
        "tag-layouts/schema.ts lists the fields.",
      );
    let json: unknown;
    try {
      json = JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));
    } catch (error) {
      throw fault(messageOf(error));
    }
    // Compiling a fast parser would cost more than these few files take to check.
    const result = schema.safeParse(json, { jitless: true });
    if (result.success) return result.data;
    const causes = result.error.issues.map((issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown field ${[...issue.path, issue.keys.join(", ")].join(".")}`
        : `${issue.path.join(".") || "the whole"}: ${issue.message}`,
    );
    throw fault(`${causes.join("; ")}.`);
  };
  return readdirSync(folder)
    .filter((name) => name.endsWith(".json") && !name.startsWith("."))
    .map((name) => load(join(folder, name)))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}
