import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, mkdtempSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { networkInterfaces, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { mockCard } from "../../mocks/card.js";
import { type Personality, type PersonalityName, personalityOf } from "../../mocks/personalities.js";
import type { MockTag } from "../../mocks/tag.js";
import { type ServedCard, serveCard } from "../../mocks/vpcd.js";

const DRIVER = "/usr/lib/pcsc/drivers/serial/libifdvpcd.so";
const FIRST_PORT = 40111;
const PATIENCE_MS = 20_000;

/**
 * A real pcscd with one virtual reader for each personality. Its tags are served from this process, so a command that
 * uses them must be spawned asynchronously. Only one can run at a time.
 */
export class Pcscd {
  /** Each reader's PC/SC name. The driver gives each a second slot, ending in "00 01", which stays empty. */
  readonly names: string[];
  /** How long each APDU takes, for tags presented from now on. */
  delayMs = 0;
  private readonly personalities: Personality[];
  private readonly cards = new Map<number, ServedCard>();
  private daemon: ChildProcess | undefined;
  private folder = "";
  private log = "";

  /** Starts nothing, which is the way to test a machine with no service. */
  constructor(personalities: (PersonalityName | Personality)[] = ["acr122u"]) {
    const inside = process.env.OMM_PCSCD_NAMESPACE === readlinkSync("/proc/self/ns/net");
    if (!inside || Object.keys(networkInterfaces()).some((name) => name !== "lo")) {
      throw new Error(
        "The virtual reader listens on every interface: run this through scripts/with-pcscd-namespace.sh.",
      );
    }
    this.personalities = personalities.map(personalityOf);
    this.names = this.personalities.map(({ name }, index, all) => {
      const first = all.findIndex((other) => other.name === name) === index;
      return `${name}${first ? "" : ` (${index})`} 00 00`;
    });
  }

  async start(): Promise<void> {
    this.folder = mkdtempSync(join(tmpdir(), "omm-pcscd-"));
    const conf = join(this.folder, "conf");
    mkdirSync(conf);
    for (const [index, name] of this.names.entries()) {
      // The driver keeps its sockets in globals, so each reader needs a copy of its own.
      const driver = join(this.folder, `vpcd${index}.so`);
      copyFileSync(DRIVER, driver);
      const port = portOf(index);
      const lines = [`FRIENDLYNAME "${name.slice(0, -6)}"`, `DEVICENAME /dev/null:${port}`, `LIBPATH ${driver}`];
      writeFileSync(join(conf, `reader${index}`), `${lines.join("\n")}\nCHANNELID ${port}\n`);
    }
    this.log = "";
    const daemon = spawn("pcscd", ["--foreground", "--info", "--config", conf], { stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [daemon.stdout, daemon.stderr]) stream.on("data", (text) => (this.log += text));
    await once(daemon, "spawn");
    this.daemon = daemon;
    await this.until("pcscd is ready", () => this.log.includes("daemon ready"));
  }

  /** Takes all tags away too. Does nothing if it is not running. */
  async stop(): Promise<void> {
    const { daemon } = this;
    if (!daemon) return;
    this.daemon = undefined;
    if (daemon.exitCode === null && daemon.signalCode === null) {
      daemon.kill("SIGKILL");
      await once(daemon, "exit");
    }
    for (const card of this.cards.values()) card.remove();
    this.cards.clear();
    for (const path of [this.folder, "/run/pcscd/pcscd.comm", "/run/pcscd/pcscd.pid"]) {
      rmSync(path, { recursive: true, force: true });
    }
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  /** Leaves the service there, but answering nothing, until `stop`. */
  freeze(): void {
    this.daemon?.kill("SIGSTOP");
  }

  /** A new tap, in place of whatever lay on that reader. Resolves once pcscd has seen it, in about half a second. */
  async present(tag: MockTag, reader = 0): Promise<void> {
    await this.remove(reader);
    const before = this.count("inserted into", reader);
    const card = serveCard(mockCard(tag, this.personalities[reader]), portOf(reader), { delayMs: this.delayMs });
    this.cards.set(reader, card);
    const seen = this.until("the tag is seen", () => this.count("inserted into", reader) > before);
    await Promise.race([seen, card.gone.then(() => seen)]);
  }

  /** Resolves once pcscd knows that the reader is empty, also after a tag that was pulled in mid-write. */
  async remove(reader = 0): Promise<void> {
    this.cards.get(reader)?.remove();
    this.cards.delete(reader);
    await this.until(
      "the tag is gone",
      () => this.count("Removed From", reader) >= this.count("inserted into", reader),
    );
  }

  private count(event: string, reader: number): number {
    return this.log.split(`Card ${event} ${this.names[reader]}`).length - 1;
  }

  private async until(what: string, done: () => boolean): Promise<void> {
    for (const start = Date.now(); !done(); await sleep(10)) {
      if (this.daemon?.exitCode !== null || Date.now() - start > PATIENCE_MS) {
        throw new Error(`Gave up waiting until ${what}. pcscd said:\n${this.log.slice(-2000)}`);
      }
    }
  }
}

/** A reader takes two ports, one for each slot. */
function portOf(reader: number): number {
  return FIRST_PORT + 2 * reader;
}

export async function startPcscd(personalities?: (PersonalityName | Personality)[]): Promise<Pcscd> {
  const pcscd = new Pcscd(personalities);
  await pcscd.start().catch(async (error) => {
    await pcscd.stop();
    throw error;
  });
  return pcscd;
}
