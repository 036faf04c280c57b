import { createHash, randomBytes, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { equalBytes } from "../base/bytes.js";
import { OmmError } from "../base/errors.js";
import { fileError, readInput, writeAtomically } from "../host/files.js";
import { defaultHome } from "../host/home.js";
import { authorKey } from "../model/authors.js";
import { checkNamespace } from "../model/edits/blocks.js";
import { keysFor } from "../model/encryption.js";
import type { Typed } from "../model/schema.js";
import { formatKeyFile, KEY_LENGTH, MAX_KEY_FILE_BYTES, parseKeyFile, type StoredKey } from "./key-file.js";

/** A key without its secret. The fingerprint lets two people see that they hold the same one. */
export interface KeyInfo {
  namespace: string;
  creator: Typed;
  created: string;
  fingerprint: string;
}

function digest(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex").slice(0, 16);
}

function describe({ namespace, creator, created, secret }: StoredKey): KeyInfo {
  return { namespace, creator, created, fingerprint: digest(secret) };
}

function ownerDigest({ namespace, creator }: StoredKey): string {
  return digest(`${namespace}\0${authorKey(creator)}`);
}

/** Each key is a file of its own that is never changed, so processes need no lock and cannot lose each other's keys. */
export class KeyStore {
  readonly #folder: string;

  constructor(home: string = defaultHome()) {
    this.#folder = join(home, "keys");
  }

  /** With their secrets, for `encryptBlock` and `openBlock`. The newest is last. */
  load(): StoredKey[] {
    let names: string[];
    try {
      names = fs.readdirSync(this.#folder);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return [];
      throw fileError("read", this.#folder, error);
    }
    return names
      .filter((name) => /^[^.].*\.json$/.test(name))
      .map((name) => join(this.#folder, name))
      .flatMap((path) => parseKeyFile(readInput(path, MAX_KEY_FILE_BYTES), path))
      .sort((a, b) => Date.parse(a.created) - Date.parse(b.created));
  }

  list(): KeyInfo[] {
    return this.load().map(describe);
  }

  /** Refuses to make a second key: those who hold the first could not open new blocks. */
  create(namespace: string, creator: Typed): KeyInfo {
    const created = new Date().toISOString();
    const key = { namespace: checkNamespace(namespace), creator, created, secret: randomBytes(KEY_LENGTH) };
    if (keysFor(this.load(), key.namespace, creator).length === 0 && this.#add(ownerDigest(key), key)) {
      return describe(key);
    }
    throw new OmmError(
      "BAD_USAGE",
      `There is already a key for the namespace ${key.namespace} and the creator ${creator.value}.`,
      "Use that key, or another namespace. `omm key list` shows the keys.",
    );
  }

  /** Gives the keys that were new. Another key for the same namespace and creator is kept beside the old one. */
  import(input: Uint8Array | string, name = "The key file"): KeyInfo[] {
    const known = this.load();
    const added: KeyInfo[] = [];
    for (const key of parseKeyFile(input, name)) {
      if (keysFor(known, key.namespace, key.creator).some(({ secret }) => equalBytes(secret, key.secret))) continue;
      if (this.#add(`${ownerDigest(key)}-${digest(key.secret)}`, key)) added.push(describe(key));
    }
    return added;
  }

  /** The text of a key file, secrets included, with all keys or those that match. */
  export({ namespace, creator }: { namespace?: string; creator?: Typed } = {}): string {
    const keys = this.load().filter((key) => keysFor([key], namespace ?? key.namespace, creator ?? key.creator).length);
    if (keys.length > 0) return formatKeyFile(keys);
    throw new OmmError("NO_KEY", "There is no such key to export.", "`omm key list` shows the keys.");
  }

  /** False if the name is taken. Unlike a rename, a link puts a whole file in place without replacing one. */
  #add(name: string, key: StoredKey): boolean {
    const draft = join(this.#folder, `${randomUUID()}.new`);
    try {
      fs.mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
      fs.chmodSync(this.#folder, 0o700);
      writeAtomically(draft, formatKeyFile([key]), 0o600);
      fs.linkSync(draft, join(this.#folder, `${name}.json`));
      return true;
    } catch (error) {
      if (error instanceof OmmError) throw error;
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (code === "EEXIST" && syscall === "link") return false;
      throw fileError("write", this.#folder, error);
    } finally {
      if (fs.existsSync(draft)) fs.rmSync(draft);
    }
  }
}
