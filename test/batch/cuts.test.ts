import { expect, test, vi } from "vitest";
import { MockReaders, TEAR_OUTCOMES } from "../../mocks/index.js";
import { Claims } from "../../src/batch/ledger/claims.js";
import { withStore } from "../../src/batch/ledger/store.js";
import { countingJob } from "./jobs.js";
import { scratch } from "./scratch.js";
import { blank, opened, reading, startLine, writesFor } from "./station.js";

/** As a phone leaves a tag that it has erased. */
async function erased() {
  const tag = blank("ntag215");
  await (await opened(tag)).write(0, Uint8Array.of(0x03, 0x03, 0xd0, 0, 0, 0xfe, 0, 0));
  return tag;
}

test.each([
  ["an NTAG213 that is locked", () => blank("ntag213"), true],
  ["an NTAG215", () => blank("ntag215"), false],
  ["a tag with an empty record", erased, false],
  ["an NTAG 424", () => blank("ntag424"), false],
  ["an unformatted SLIX2 that is locked", () => blank("slix2"), true],
  ["an unformatted Classic", () => blank("classic-mini"), false],
])("%s, cut at any write, gives its row back or keeps it, and is then finished", async (_, newTag, lock) => {
  const job = await countingJob(200);
  const options = () => ({ lock, readers: new MockReaders(["acr1552u"]), home: scratch() });
  const writes = await writesFor(job, scratch("ledger"), await newTag(), options());
  const commit = await writesFor(job, scratch("ledger"), await newTag(), { ...options(), lock: false });
  const line = startLine(job, scratch("ledger"), options());
  let row = 0;
  let doubts = 0;
  for (let write = 1; write <= writes; write++) {
    const matters = write === 1 || write === commit || write === writes;
    for (const outcome of matters ? TEAR_OUTCOMES : [TEAR_OUTCOMES[write % TEAR_OUTCOMES.length]]) {
      const where = `write ${write} of ${writes}, ${outcome}`;
      const tag = await newTag();
      tag.pullAt({ write, outcome, seed: ++row });
      const cut = await line.tap(tag);
      if (cut.result !== "written") {
        expect(cut.result, where).toBe("failed");
        if (cut.doubtful) doubts++;
        else expect((await reading(tag)).memory, where).toBeNull();
        expect(await line.tap(tag), where).toMatchObject({ result: "written", row });
      }
      const { state, memory, warnings, tag: info } = await reading(tag);
      expect([state, memory.primaryID.value, info.writable], where).toEqual([
        "memory",
        job.preview(row).primaryID,
        !lock,
      ]);
      expect(warnings.join(), where).not.toContain("torn");
    }
  }
  expect(doubts).toBeGreaterThan(0);
  expect(await line.stop()).toMatchObject({ written: row, doubtful: [] });
});

test("a garbled tag is overwritten only if this job garbled it, and holds its row from the first write", async () => {
  const job = await countingJob(2);
  const [line, other] = [0, 1].map(() => startLine(job, scratch("ledger"), { home: scratch() }));
  const tag = await erased();
  tag.pullAt({ write: 1, outcome: "garbage", seed: 7 });
  await line.tap(tag);
  expect((await reading(tag)).state).toBe("unknown");
  expect(await other.tap(tag)).toMatchObject({ result: "rejected", code: "TAG_NOT_BLANK" });
  tag.pullAt({ write: 5, outcome: "old" });
  expect(await line.tap(tag)).toMatchObject({ result: "failed", row: 1, doubtful: true });
  expect(await line.tap(tag)).toMatchObject({ result: "written", row: 1 });
});

test("a tag that was garbled as its station died is finished", async () => {
  const [job, ledger, tag] = [await countingJob(2), scratch("ledger"), await erased()];
  tag.pullAt({ write: 1, outcome: "garbage", seed: 7 });
  const death = vi.spyOn(Claims.prototype, "release").mockRejectedValueOnce(new Error("power cut"));
  await expect(startLine(job, ledger).tap(tag)).rejects.toThrow("power cut");
  death.mockRestore();
  await withStore(ledger, false, ({ db }) => db.updateTable("omm_labels").set({ lease: 1 }).execute());
  expect((await reading(tag)).state).toBe("unknown");
  expect(await startLine(job, ledger, { home: scratch() }).tap(tag)).toMatchObject({ result: "written", row: 1 });
});
