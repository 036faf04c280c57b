import fc from "fast-check";

/** Quick and the same each time, unless FUZZ_RUNS and FUZZ_SEED say otherwise. */
export const FUZZ = { numRuns: Number(process.env.FUZZ_RUNS ?? 500), seed: Number(process.env.FUZZ_SEED ?? 1) };
export const FUZZ_TIMEOUT_MS = 60_000 + 50 * FUZZ.numRuns;

/** One of `samples`, with bytes changed, runs cut out or repeated, and `words` put in. */
export function mutationsOf(samples: Uint8Array[], words: string[]) {
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom(...words).map((word) => Buffer.from(word)),
  );
  // Headers are where the decisions are, so half of the places lie near the start.
  const place = fc.noBias(fc.oneof(fc.nat(700), fc.nat(1_000_000)));
  const edit = fc.record({
    at: place,
    insert,
    kind: fc.constantFrom("overwrite", "overwrite", "insert", "cut", "repeat", "truncate"),
    length: fc.nat(80),
  });
  return fc.tuple(fc.noBias(fc.nat(samples.length - 1)), fc.array(edit, { maxLength: 4 })).map(([index, edits]) =>
    edits.reduce((bytes, { at, insert, kind, length }) => {
      const start = at % (bytes.length + 1);
      const rest = {
        overwrite: [insert, bytes.subarray(start + insert.length)],
        insert: [insert, bytes.subarray(start)],
        cut: [bytes.subarray(start + length)],
        repeat: [bytes.subarray(start, start + length), bytes.subarray(start)],
        truncate: [],
      }[kind];
      return new Uint8Array(Buffer.concat([bytes.subarray(0, start), ...rest]));
    }, samples[index]),
  );
}
