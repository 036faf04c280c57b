import { concat } from "../base/bytes.js";
import { messageOf, OmmError } from "../base/errors.js";
import { httpUrl } from "./link.js";

export interface FollowLimits {
  /** For one file, with its redirects. */
  fileSeconds: number;
  totalSeconds: number;
  /** After any content encoding is undone. */
  fileBytes: number;
  totalBytes: number;
  files: number;
  /** For one file. */
  redirects: number;
}

const DEFAULT_LIMITS: FollowLimits = {
  fileSeconds: 10,
  totalSeconds: 60,
  fileBytes: 8 * 1024 * 1024,
  totalBytes: 32 * 1024 * 1024,
  files: 256,
  redirects: 5,
};

export function unavailable(message: string): OmmError {
  return new OmmError("NOT_FOUND", message, "Check the address and its server.");
}

/** GETs files over HTTP(S), all on one budget. */
export class Fetcher {
  readonly #limits: FollowLimits;
  readonly #start = performance.now();
  #files = 0;
  #bytes = 0;

  constructor(limits: Partial<FollowLimits>) {
    const given = Object.entries(limits).filter(([, value]) => value !== undefined);
    this.#limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
  }

  /** BAD_INPUT if the server answers with an error status, so that another form of the address can be tried. */
  async get(url: URL, accept: string): Promise<Uint8Array> {
    const { files, fileSeconds, totalSeconds } = this.#limits;
    const secondsLeft = totalSeconds - (performance.now() - this.#start) / 1000;
    const tooSlow = `The time limit of ${secondsLeft < fileSeconds ? `${totalSeconds} s in all` : `${fileSeconds} s`} passed.`;
    if (secondsLeft <= 0) throw unavailable(tooSlow);
    if (++this.#files > files) throw unavailable(`The limit of ${files} files is reached.`);
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), 1000 * Math.min(secondsLeft, fileSeconds));
    try {
      const response = await this.#request(url, accept, abort.signal);
      if (response.ok) return await this.#read(response);
      throw new OmmError("BAD_INPUT", `The server answered with the status ${response.status}.`, "Check the address.");
    } catch (error) {
      if (error instanceof OmmError) throw error;
      if (abort.signal.aborted) throw unavailable(tooSlow);
      const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
      throw unavailable(`The request failed: ${cause?.message || cause?.code || messageOf(error)}.`);
    } finally {
      clearTimeout(timer);
      abort.abort(); // Closes whatever answer was not read to its end.
    }
  }

  async #request(first: URL, accept: string, signal: AbortSignal): Promise<Response> {
    let url = first;
    for (let redirects = 0; redirects <= this.#limits.redirects; redirects++) {
      const response = await fetch(url, { headers: { accept }, redirect: "manual", signal });
      const location = response.headers.get("location");
      if (![301, 302, 303, 307, 308].includes(response.status) || location === null) return response;
      await response.body?.cancel();
      url = httpUrl(location, url);
    }
    throw unavailable(`There are more redirects than the limit of ${this.#limits.redirects}.`);
  }

  async #read(response: Response): Promise<Uint8Array> {
    const { fileBytes, totalBytes } = this.#limits;
    const reader = response.body?.getReader();
    const groups: Uint8Array[] = [];
    let chunks: Uint8Array[] = [];
    let size = 0;
    for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
      size += chunk.value.length;
      this.#bytes += chunk.value.length;
      if (size > fileBytes) throw unavailable(`The file is larger than the limit of ${fileBytes} bytes.`);
      if (this.#bytes > totalBytes) throw unavailable(`The limit of ${totalBytes} bytes in all is reached.`);
      // A server can send a byte at a time.
      if (chunks.push(chunk.value) < 4096) continue;
      groups.push(concat(...chunks));
      chunks = [];
    }
    return concat(...groups, ...chunks);
  }
}
