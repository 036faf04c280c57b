import type * as z from "zod";
import { OmmError } from "../base/errors.js";
import { normalize } from "../xml/normalize.js";
import { MAX_DEPTH } from "./element.js";
import { blocksFromElements } from "./from-element.js";
import { allNamed, checkDepth } from "./nodes.js";
import { type Block, blocksSchema, type Memory, memorySchema } from "./schema.js";
import { blockToElement, memoryFromElement, memoryToElement } from "./tree.js";

/** Validates a caller's object, and gives the memory that its XML would give. */
export function checkMemory(value: unknown): Memory {
  return memoryFromElement(normalize(memoryToElement(validate(memorySchema, value, "memory"))));
}

export function checkBlocks(value: unknown): Block[] {
  const children = validate(blocksSchema, value, "blocks").map(blockToElement);
  return blocksFromElements(allNamed(normalize({ name: "omm:omm", children }).children, "omm:block"));
}

function validate<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  checkNesting(value, 0);
  const result = schema.safeParse(value, {
    error: (issue) => (issue.input === undefined ? "it is missing" : undefined),
  });
  if (result.success) return result.data;
  const faults = result.error.issues.slice(0, 5).map((issue) => describe(issue, what));
  throw new OmmError("BAD_INPUT", `${faults.join("; ")}.`, "Correct it. docs/model.md describes a memory's JSON.");
}

function describe(issue: z.core.$ZodIssue, parent: string): string {
  const place = parent + issue.path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  // The only union is that of text and element, and the useful fault is the element's.
  const inner = issue.code === "invalid_union" ? issue.errors.at(-1) : issue.code === "invalid_key" ? issue.issues : [];
  return inner?.[0] ? describe(inner[0], place) : `${place}: ${issue.message}`;
}

/** Stops cycles and endless nesting before zod recurses into them. An element takes an object and a list. */
function checkNesting(value: unknown, level: number): void {
  if (typeof value !== "object" || value === null) return;
  if (level > 2 * MAX_DEPTH + 8) checkDepth(level);
  for (const child of Object.values(value)) checkNesting(child, level + 1);
}
