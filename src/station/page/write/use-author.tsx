import type { ComponentChildren } from "preact";
import { Field } from "../ui/fields.js";
import { useStored } from "../use-stored.js";

/** Who makes a change: the station's author, or else whoever types a name. Null while there is none. */
export function useAuthor(stationAuthor: string | null): [field: ComponentChildren, by: string | null] {
  const [typed, setTyped] = useStored("author");
  if (stationAuthor !== null) return [null, stationAuthor];
  const name = typed.trim();
  const field = (
    <Field label="Your name or e-mail" help="The tag records who made the change." value={typed} onChange={setTyped} />
  );
  if (!name) return [field, null];
  return [field, /^[^\s@]+@[^\s@]+$|^[a-z][\w.-]*:/i.test(name) ? name : `name:${name}`];
}
