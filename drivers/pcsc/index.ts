import { packagePath } from "../../src/host/package-root.js";
import type { Readers } from "../transport.js";
import { startHost } from "./host.js";
import { superviseHosts } from "./readers.js";

/**
 * The machine's PC/SC readers. Rejects with NO_BINDING, NO_SERVICE or ACCESS_DENIED. Once open, it outlasts unplugged
 * readers and a service that restarts, and keeps the process alive until `close`.
 */
export function openPcsc(): Promise<Readers> {
  const entry = packagePath("drivers", "pcsc", "host.cjs");
  return superviseHosts((attempt, events) => startHost(entry, attempt, events));
}
