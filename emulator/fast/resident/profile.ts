/** What the interpreter notices about each instruction, for the host to make regions by. */

import { Tag, tagOf } from "../../processor/modifiers.js";
import { isPointer } from "../../processor/address.js";
import { isWalking } from "../../processor/copy.js";
import type { Processor } from "../../processor/processor.js";
import { Phase } from "../../processor/terms.js";
import { int32At } from "./intrinsics.js";
import { RUN } from "./run.js";
import { Key, Site, siteOf } from "./terms.js";

/** A chain is up to three links, the first lowest. A link is the tag of a word, or of a pair's second. */
export const enum Link {
  Its = 0o100,
  Itb = 0o200,
  Bits = 8,
  Mask = (1 << Bits) - 1,
}

/** By site: the tags that its indirect words last had. A region counts on their being the same. */
export const CHAINS = new Int32Array(Site.Count);
/** By site: how many table words it has read. */
export const WALKS = new Int32Array(Site.Count);
/** By key: how often the interpreter has been left with it, and the context that it last had. */
export const HEAT = new Uint16Array(Key.Count);
export const CONTEXTS = new Uint16Array(Key.Count);

/** Counts a visit to a key, and returns whether it is hot. */
export function warm(cpu: Processor, key: number): boolean {
  const controls = int32At(cpu.baseControl, 0) ^ (int32At(cpu.baseControl, 1) >> 1);
  const place = siteOf(cpu, cpu.ic - cpu.address) + cpu.mode;
  CONTEXTS[key] = place ^ controls ^ (controls >> 15);
  return ++HEAT[key] >= RUN.threshold;
}

/** Call before the interpreter makes a cycle. */
export function observe(cpu: Processor): void {
  if (cpu.phase === Phase.Indirect) recordLink(cpu);
  else if (isWalking(cpu.phase)) WALKS[siteOf(cpu, cpu.ic)]++;
}

export class Recording {
  /** The count of instructions when a link was last recorded, and which link that was. */
  instruction = 0;
  link = 0;
}

const RECORDING = new Recording();

function recordLink(cpu: Processor): void {
  const { address, words, instructions } = cpu;
  RECORDING.link = RECORDING.instruction === instructions ? RECORDING.link + 1 : 0;
  RECORDING.instruction = instructions;
  if (RECORDING.link > 2) return;
  const tag = tagOf(words[address]);
  const pair = tag === Tag.its ? Link.Its : Link.Itb;
  const link = isPointer(address, tag) ? pair | tagOf(words[address + 1]) : tag;
  const chain = siteOf(cpu, cpu.ic);
  const shift = RECORDING.link * Link.Bits;
  CHAINS[chain] = (CHAINS[chain] & ~(Link.Mask << shift)) | (link << shift);
}
