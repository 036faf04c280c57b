import { faultyLayout, layoutFiles, readLayoutFile } from "./files.js";
import { type Layout, layoutSchema } from "./schema.js";

/** The folder's layouts, each held to the schema. */
export function checkFolder(folder: string): Layout[] {
  const schema = layoutSchema();
  return layoutFiles(folder).map((file) => {
    const result = schema.safeParse(readLayoutFile(file));
    if (result.success) return result.data;
    const causes = result.error.issues.map((issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown field ${[...issue.path, issue.keys.join(", ")].join(".")}`
        : `${issue.path.join(".") || "the whole"}: ${issue.message}`,
    );
    throw faultyLayout(file, `${causes.join("; ")}.`);
  });
}
