import type { Readers, Transport } from "../../drivers/transport.js";
import { defaultPersonality, MockReaders, MockTag, PERSONALITIES, type Personality } from "../../mocks/index.js";
import { isTrace, replayReaders } from "../../mocks/replay.js";
import { layouts } from "../../tag-layouts/index.js";
import { OmmError } from "../base/errors.js";
import { type Dump, parseDump } from "../dumps/parse.js";
import { readInput, sameFile, writeAtomically } from "../host/files.js";

/** A trace of a long line is the largest thing that `--mock` takes. Dumps have a lower limit of their own. */
const MAX_FILE_BYTES = 16 * 1024 * 1024;

interface DumpFile {
  path: string;
  dump: Dump;
  tag: MockTag;
}

/** Each dump lies on a reader of its own. The next is put down when the one before it is let go, and all stay. */
class DumpReaders extends MockReaders {
  readonly #files: DumpFile[];
  #presented = 0;

  constructor(files: DumpFile[], personality?: Personality) {
    super(files.map(({ dump }) => personality ?? defaultPersonality(dump.image)));
    this.#files = files;
    this.#presentNext();
  }

  override async connect(slot: string): Promise<Transport> {
    const transport = await super.connect(slot);
    const index = this.slots()
      .filter(({ name }) => name.endsWith(" 00"))
      .findIndex(({ name }) => name === slot);
    const { path, dump, tag } = this.#files[index] as DumpFile;
    return {
      ...transport,
      // Saved write by write, so that a process that is killed leaves the file as it would leave a tag.
      transmit: async (apdu) => {
        const writes = tag.writes;
        const answer = await transport.transmit(apdu);
        if (tag.writes > writes) writeAtomically(path, dump.rewrite(tag.image()));
        return answer;
      },
      release: async () => {
        if (index === this.#presented - 1) this.#presentNext();
      },
    };
  }

  #presentNext(): void {
    const next = this.#files[this.#presented];
    if (next) this.present(next.tag, this.#presented++);
    if (this.#presented === this.#files.length) this.exhausted = true;
  }
}

/**
 * Readers with no hardware behind them: dump files as tags, one after the other, or one trace to replay. Writes go back
 * to the dumps. With `reader`, the mock stands in for the reader whose name contains that.
 */
export async function openMock(paths: string[], reader?: string): Promise<Readers> {
  const files: DumpFile[] = [];
  for (const path of paths) {
    const bytes = readInput(path, MAX_FILE_BYTES);
    if (isTrace(bytes) && paths.length === 1) return replayReaders(bytes, path);
    const dump = await parseDump(bytes, { name: path, layouts: layouts() });
    // A file that is named twice is one tag, tapped twice.
    files.push(files.find((file) => sameFile(file.path, path)) ?? { path, dump, tag: new MockTag(dump.image) });
  }
  if (reader === undefined) return new DumpReaders(files);
  const all: Personality[] = Object.values(PERSONALITIES);
  const personality = all.find(({ name }) => name.toLowerCase().includes(reader.toLowerCase()));
  if (personality) return new DumpReaders(files, personality);
  const hint = `The mock can stand in for: ${all.map(({ name }) => name).join(", ")}.`;
  throw new OmmError("NO_READER", `No mock reader has "${reader}" in its name.`, hint);
}
