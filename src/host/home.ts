import { homedir } from "node:os";
import { join } from "node:path";

/** The folder for journals and keys: `OMM_HOME`, or the platform's usual state folder. */
export function defaultHome(): string {
  const { OMM_HOME, LOCALAPPDATA, XDG_STATE_HOME } = process.env;
  if (OMM_HOME) return OMM_HOME;
  if (process.platform === "win32") return join(LOCALAPPDATA || join(homedir(), "AppData", "Local"), "omm-nfc");
  if (process.platform === "darwin") return join(homedir(), "Library", "Application Support", "omm-nfc");
  return join(XDG_STATE_HOME || join(homedir(), ".local", "state"), "omm-nfc");
}
