/** What the interpreter notices about each instruction, for the host to make regions by. */

import { DECODED } from "../../instructions/table.js";
import { Tag, tagOf } from "../../processor/modifiers.js";
import { isPointer, mayContinue } from "../../processor/address.js";
import { isWalking } from "../../processor/copy.js";
import type { Processor } from "../../processor/processor.js";
import { Phase } from "../../processor/terms.js";
import { lower } from "../../word.js";
import { int32At } from "./intrinsics.js";
import { RUN } from "./run.js";
import { Chain, Executed, executedRow, Key, Site, siteOf } from "./terms.js";

/** A link is the tag of an indirect or tally word, or of a pair's second. */
export const enum Link {
  Its = 0o100,
  Itb = 0o200,
  /** One that is not guessed at. */
  Any = -1,
}

/** In a row for each site: the links that it last followed. A region counts on their being the same. */
export const CHAINS = new Uint8Array(Site.Count * Chain.Longest);
/** By site: how often they were others, or more than a chain holds. */
export const SURPRISES = new Int32Array(Site.Count);
/** In a row for each site: the lower halves of the words that its `xec` or `xed` has run, and then zeros. */
export const EXECUTED = new Int32Array(Executed.Rows * Executed.Most);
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
  const { phase, tag, words, address } = cpu;
  if (phase === Phase.Indirect || phase === Phase.Tally) {
    if (RUN.links >= 0 && mayContinue(tag)) recordLink(cpu);
  } else if (isWalking(phase)) WALKS[siteOf(cpu, cpu.ic)]++;
  else if (phase === Phase.Execute) {
    recordExecuted(cpu, lower(words[address]));
    if (DECODED[cpu.code >> 8].words === 2) recordExecuted(cpu, lower(words[address ^ 1]));
  }
}

function recordExecuted(cpu: Processor, code: number): void {
  const row = executedRow(siteOf(cpu, cpu.ic));
  for (let at = row; at < row + Executed.Most; at++) {
    if (EXECUTED[at] === 0) EXECUTED[at] = code;
    if (EXECUTED[at] === code) return;
  }
}

function recordLink(cpu: Processor): void {
  const { address, words } = cpu;
  const tag = tagOf(words[address]);
  const pair = tag === Tag.its ? Link.Its : Link.Itb;
  const link = isPointer(address, tag) ? pair | tagOf(words[address + 1]) : tag;
  const site = siteOf(cpu, cpu.ic);
  const at = site * Chain.Longest + RUN.links;
  const fits = at < (site + 1) * Chain.Longest;
  RUN.links++;
  if (!fits || CHAINS[at] !== link) SURPRISES[site]++;
  if (fits) CHAINS[at] = link;
}
