// `omm-nfc/station`: what `omm serve` does.
import { type StationOptions as AllOptions, type Station, startStation as start } from "./server.js";

export type { Station };
export type StationOptions = Omit<AllOptions, "demo" | "pageFolder">;

/** Serves the station page and its API on loopback. */
export const startStation: (options: StationOptions) => Promise<Station> = start;
