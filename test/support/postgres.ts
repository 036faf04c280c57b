import { execFile, execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const DEBIAN = "/usr/lib/postgresql";
export const PASSWORD = "line-s3cret";

export interface Postgres {
  /** Add `?job=NAME` for a job of your own. */
  url: string;
  /** As a crash would: no checkpoint, and every connection is cut. */
  stop(): Promise<void>;
  start(): Promise<void>;
  close(): Promise<void>;
}

/** Debian's PostgreSQL in a scratch folder, on a free loopback port. */
export async function startPostgres(): Promise<Postgres> {
  const [version] = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  if (!version) throw new Error("PostgreSQL is missing: apt-get install postgresql");
  const folder = mkdtempSync(join(tmpdir(), "omm-postgres-"));
  const data = join(folder, "data");
  // It refuses to run as root.
  const idOf = (flag: string) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  const user = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  const run = async (tool: string, ...args: string[]) => {
    await promisify(execFile)(join(DEBIAN, version, "bin", tool), ["-D", data, ...args], { ...user, cwd: folder });
  };

  writeFileSync(join(folder, "password"), PASSWORD, { mode: 0o644 });
  await run(
    "initdb",
    "-U",
    "line",
    "--pwfile=password",
    "-A",
    "scram-sha-256",
    "-E",
    "UTF8",
    "--no-locale",
    "--no-sync",
  );
  const port = await freePort();
  const settings = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''`;
  const start = () => run("pg_ctl", "start", "-w", "-l", "log", "-o", settings);
  const stop = () => run("pg_ctl", "stop", "-w", "-m", "immediate");
  await start();
  return {
    url: `postgres://line:${PASSWORD}@127.0.0.1:${port}/postgres`,
    start,
    stop,
    async close() {
      if (existsSync(join(data, "postmaster.pid"))) await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
