import { OmmError } from "../../base/errors.js";
import type { XmlElement } from "../element.js";
import { element, firstNamed } from "../nodes.js";
import type { Memory, Stamp } from "../schema.js";
import { STRUCTURE } from "../standard-blocks.js";
import { parts, readPart } from "../views.js";
import { appendEntry, changeEntries, required } from "./change.js";
import { idTypeOf } from "./new-memory.js";

const INVERSES = new Map([
  ["has_part", "part_of"],
  ["part_of", "has_part"],
  ["isPartOf", "has_part"],
  ["isBuiltIn", "has_part"],
  ["isConnectedWith", "isConnectedWith"],
]);

/** What the other object records. Undefined for a relation whose inverse we cannot know. */
export function inverseRelation(relation: string): string | undefined {
  return INVERSES.get(relation);
}

function inLaterDialect(relation: string): string {
  return relation === "part_of" ? "isPartOf" : relation;
}

function time(name: string, date: string): XmlElement {
  return element(name, { "omm:encoding": "ISO8601" }, [date]);
}

/** `id` and `type` are the other object's primary ID. Gives `memory` itself if that relation holds at present. */
export function addPart(
  memory: Memory,
  details: { id: string; type?: string; relation?: string },
  stamp: Stamp,
): Memory {
  const id = required(details.id, "part's ID");
  const relation = required(details.relation ?? "has_part", "relation");
  const type = details.type ?? idTypeOf(id);
  if (id === memory.primaryID.value) {
    throw new OmmError("BAD_USAGE", `${id} is this object itself.`, "Give the primary ID of the other object.");
  }
  const isThere = parts(memory).some(
    (part) => part.present && part.id === id && inLaterDialect(part.relation) === inLaterDialect(relation),
  );
  if (isThere) return memory;
  return appendEntry(memory, STRUCTURE, stamp, (dialect) =>
    dialect === "draft"
      ? element("omm:id", { "omm:relation": relation, "omm:type": type, "omm:begin": stamp.date }, [id])
      : element("omm:structureInformation", undefined, [
          time("omm:date", stamp.date),
          element("omm:relation", { "omm:relationType": inLaterDialect(relation), "omm:type": type }, [id]),
        ]),
  );
}

/** Ends the present relations with `id`, or just the one named. Gives `memory` itself if they have ended already. */
export function removePart(memory: Memory, details: { id: string; relation?: string }, stamp: Stamp): Memory {
  const { relation } = details;
  const id = details.id.trim();
  const matches = (part: { id: string; relation: string }): boolean =>
    part.id === id && (relation === undefined || inLaterDialect(part.relation) === inLaterDialect(relation));
  if (!parts(memory).some(matches)) {
    const what = relation === undefined ? "relation" : `${relation} relation`;
    throw new OmmError("NOT_FOUND", `The memory has no ${what} with ${id}.`, "`omm read` lists its parts and wholes.");
  }
  return changeEntries(memory, STRUCTURE, stamp, (entry, dialect, block) => {
    const part = readPart(entry);
    if (!part.present || !matches(part)) return entry;
    if (dialect === "draft") return { ...entry, attributes: { ...entry.attributes, "omm:end": stamp.date } };
    return withTimeSpan(entry, block.creation?.date ?? stamp.date, stamp.date);
  });
}

/** The entry's date becomes the span's beginning. A span needs one, so an undated entry takes `fallback`. */
function withTimeSpan(entry: XmlElement, fallback: string, end: string): XmlElement {
  const open = firstNamed(entry.children, "omm:timeSpan");
  const date = open ? undefined : firstNamed(entry.children, "omm:date");
  const begin = date ? { ...date, name: "omm:begin" } : time("omm:begin", fallback);
  const emptyEnd = firstNamed(open?.children, "omm:end");
  const kept = open?.children?.filter((child) => child !== emptyEnd) ?? [begin];
  const span = element("omm:timeSpan", open?.attributes, [...kept, time("omm:end", end)]);
  return { ...entry, children: [span, ...(entry.children ?? []).filter((child) => child !== (open ?? date))] };
}
