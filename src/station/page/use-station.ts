import { useEffect, useState } from "preact/hooks";
import type { StationState } from "../state.js";
import { token } from "./client.js";

const PARTS: (keyof StationState)[] = ["station", "readers", "tags", "pairing", "job", "line", "shelf"];

/** `lost` may come back by itself. `refused` has the wrong token, and will not. */
export type Link = "open" | "lost" | "refused";

/** The station's state, live. Null until all of it has come. */
export function useStation(): { state: StationState | null; link: Link } {
  const [parts, setParts] = useState<Partial<StationState>>({});
  const [link, setLink] = useState<Link>("open");
  useEffect(() => {
    const events = new EventSource(`/api/events?token=${encodeURIComponent(token)}`);
    events.onopen = () => setLink("open");
    events.onerror = () => setLink(events.readyState === EventSource.CLOSED ? "refused" : "lost");
    for (const name of PARTS) {
      events.addEventListener(name, ({ data }) => setParts((known) => ({ ...known, [name]: JSON.parse(data) })));
    }
    return () => events.close();
  }, []);
  return { state: PARTS.every((name) => name in parts) ? (parts as StationState) : null, link };
}
