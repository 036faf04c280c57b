import { utf8 } from "../base/bytes.js";
import { hasCode, OmmError } from "../base/errors.js";
import { payloadBytes } from "../model/blocks.js";
import { checkMemory } from "../model/check.js";
import { MAX_MEMORY_BYTES } from "../model/parse.js";
import type { Block, Memory } from "../model/schema.js";
import { EVENT_LOG, IDENTIFIERS, STRUCTURE, standardBlocks } from "../model/standard-blocks.js";
import { httpUrl, sha256 } from "./link.js";
import { endingFor, fileName, restDocument, withPayload } from "./spilled-files.js";

interface SpilledFile {
  name: string;
  bytes: Uint8Array;
}

interface Spilled {
  memory: Memory;
  files: SpilledFile[];
}

/** How a block stays on the tag: whole, or with a link to `file`. */
interface Placement {
  block: Block;
  file?: SpilledFile;
}

/** By the original block. One that has no entry goes behind `additionalBlocks`. */
type Plan = Map<Block, Placement>;

/**
 * Keeps on the tag what `fits` allows: identifiers, then structure, then logs, then the rest. Other payloads go behind
 * links and, if that is not enough, whole blocks behind `additionalBlocks`. The files are to be served under `url`.
 */
export async function spill(
  original: Memory,
  { fits, url }: { fits: (memory: Memory) => boolean; url: string },
): Promise<Spilled> {
  const folder = folderUrl(url);
  const memory = checkMemory(original);
  if (fits(memory)) return { memory, files: [] };

  const linked: Plan = new Map();
  for (const block of memory.blocks) {
    const placement = await behindLink(block, folder);
    if (placement) linked.set(block, placement);
  }
  const standard = [IDENTIFIERS, STRUCTURE, EVENT_LOG].map((kind) => standardBlocks(memory, kind).map((s) => s.block));
  const essential = new Set(standard.flat());
  const others = memory.blocks.filter((block) => !essential.has(block));

  // The name of the document depends on the plan, so plans are tried with a name that is as hard to compress.
  const trialName = fileName(await sha256(utf8(folder)), ".xml");
  const attempt = (plan: Plan, block: Block, placement: Placement | undefined): void => {
    if (placement && fits(onTag(memory, new Map(plan).set(block, placement), folder + trialName))) {
      plan.set(block, placement);
    }
  };

  // Links alone are best, since the tag then still lists every block.
  const plan: Plan = new Map(memory.blocks.map((block) => [block, { block }]));
  for (const block of others) plan.set(block, linked.get(block) ?? { block });
  if (fits(onTag(memory, plan, ""))) {
    const size = (block: Block): number => linked.get(block)?.file?.bytes.length ?? 0;
    const smallestFirst = others.filter((block) => linked.has(block)).sort((a, b) => size(a) - size(b));
    for (const block of smallestFirst) attempt(plan, block, { block });
  } else {
    plan.clear();
    for (const block of [...essential, ...others]) attempt(plan, block, { block });
    for (const block of [...essential, ...others]) if (!plan.has(block)) attempt(plan, block, linked.get(block));
  }

  for (;;) {
    const result = await carryOut(memory, plan, folder);
    if (fits(result.memory)) return result;
    const last = [...plan.keys()].at(-1);
    if (!last) {
      throw new OmmError(
        "TAG_FULL",
        "The tag is too small even for the memory's header and the address of its blocks.",
        "Use a shorter spill URL, a shorter primary ID or a larger tag.",
      );
    }
    plan.delete(last);
  }
}

function folderUrl(address: string): string {
  const { href } = httpUrl(address);
  if (!/[?#]/.test(href)) return href.replace(/\/?$/, "/");
  throw new OmmError("BAD_USAGE", `${address} is not the address of a folder.`, "Leave out its query and fragment.");
}

/** Undefined where a link would save nothing, or would not give the same block back. */
async function behindLink(block: Block, folder: string): Promise<Placement | undefined> {
  const { payload, ...metadata } = block;
  const bytes = payloadBytes(block);
  if (!payload || !bytes || block.link) return undefined;
  const hash = await sha256(bytes);
  const ending = endingFor(payload);
  const name = fileName(hash, ending);
  if (bytes.length <= folder.length + name.length) return undefined;
  try {
    if (JSON.stringify(withPayload(metadata, ending, bytes)) !== JSON.stringify(block)) return undefined;
  } catch (error) {
    if (hasCode(error, "BAD_INPUT")) return undefined;
    throw error;
  }
  return { block: { ...metadata, link: { type: "url", value: folder + name, hash } }, file: { name, bytes } };
}

function onTag(memory: Memory, plan: Plan, restAddress: string): Memory {
  const blocks = memory.blocks.flatMap((block) => plan.get(block)?.block ?? []);
  if (blocks.length === memory.blocks.length) return { ...memory, blocks };
  return { ...memory, additionalBlocks: { type: "omm_http", value: restAddress }, blocks };
}

async function carryOut(memory: Memory, plan: Plan, folder: string): Promise<Spilled> {
  const files = new Map([...plan.values()].flatMap(({ file }) => (file ? [[file.name, file] as const] : [])));
  const rest = memory.blocks.filter((block) => !plan.has(block));
  const bytes = restDocument(memory, rest);
  const name = fileName(await sha256(bytes), ".xml");
  if (rest.length > 0) files.set(name, { name, bytes });
  if ([...files.values()].some((file) => file.bytes.length > MAX_MEMORY_BYTES)) {
    const message = `A spilled file would pass the limit of ${MAX_MEMORY_BYTES} bytes, and could not be read back.`;
    throw new OmmError("BAD_INPUT", message, "Put the largest payloads behind links of their own.");
  }
  return { memory: onTag(memory, plan, folder + name), files: [...files.values()] };
}
