import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { openPcsc } from "../pcsc/index.js";
import type { Readers } from "../transport.js";

/** All that the diagnosis asks of a machine. */
export interface Probe {
  platform: NodeJS.Platform;
  open(): Promise<Readers>;
  /** The names of the loaded Linux kernel modules. */
  kernelModules(): string[];
  /** Whether Windows' smart card service is barred from starting. */
  serviceDisabled(): boolean;
}

export const systemProbe: Probe = {
  platform: process.platform,
  open: openPcsc,
  kernelModules: () => (existsSync("/proc/modules") && readFileSync("/proc/modules", "latin1").match(/^\S+/gm)) || [],
  serviceDisabled() {
    const query = ["query", "HKLM\\SYSTEM\\CurrentControlSet\\Services\\SCardSvr", "/v", "Start"];
    const { stdout } = spawnSync("reg.exe", query, { encoding: "latin1", timeout: 2000, windowsHide: true });
    return /\b0x4\b/.test(stdout ?? "");
  },
};
