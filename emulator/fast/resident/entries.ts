/** Finds the region for where a processor is, and asks for one where there should be. */

import type { Processor } from "../../processor/processor.js";
import { Mode, Repeat, Signal } from "../../processor/terms.js";
import { handOver, Next, nextOf } from "./exits.js";
import { invoke, requestRegion, retractRegion } from "./intrinsics.js";
import { HEAT, warm } from "./profile.js";
import { account, RUN } from "./run.js";
import { Entry, Key } from "./terms.js";

export const ENTRIES = new Int32Array(Key.Count);

export function keyOf(address: number): number {
  return 2 * address + +RUN.ahead;
}

/** A region never looks at the signals, and none can arrive while it runs. */
function isSignalled(cpu: Processor): boolean {
  return (cpu.signals & (cpu.mode === Mode.Slave ? -1 : ~Signal.Timer)) !== 0;
}

/** Given a processor parked at a fetch, returns whether a region has made it. */
export function runRegions(cpu: Processor): boolean {
  return enter(cpu, keyOf(cpu.address));
}

/** Given a processor at a boundary within a repeat, returns whether a region has taken it further. */
export function runRepeat(cpu: Processor): boolean {
  if (cpu.time >= RUN.origin + RUN.limit) return false;
  return enter(cpu, keyOf(Key.Repeats + (cpu.ic & Key.RepeatMask)));
}

function enter(cpu: Processor, key: number): boolean {
  if (isSignalled(cpu)) return false;
  for (let asked = false; ENTRIES[key] === 0 || !follow(cpu, ENTRIES[key]); asked = true) {
    if (asked || !warm(cpu, key)) return false;
    requestRegion(cpu, key);
  }
  return true;
}

/** Goes from region to region for as long as each leaves off where another starts. */
function follow(cpu: Processor, entry: number): boolean {
  const start = (cpu.time - RUN.origin) | 0;
  RUN.now = start;
  RUN.sampledAt = (cpu.sampledAt - RUN.origin) | 0;
  RUN.exit = Next.Fetch;
  RUN.links = -1;
  while (entry !== 0) {
    const before = RUN.now;
    RUN.label = entry & (Entry.Labels - 1);
    invoke(entry >> Entry.LabelBits, cpu);
    if (nextOf(RUN.exit) !== Next.Fetch || RUN.now === before || cpu.repeat !== Repeat.None) break;
    entry = ENTRIES[keyOf(cpu.address)];
  }
  const next = nextOf(RUN.exit);
  if (RUN.now === start && next === Next.Fetch) return false;
  if (next === Next.Nothing) return true;
  account(cpu);
  if (next === Next.Fetch) cpu.ic = cpu.ca;
  else handOver(cpu, RUN.left, RUN.exit);
  if (next >= Next.UnforeseenWord && ++HEAT[RUN.left.key] >= RUN.threshold)
    retractRegion(RUN.left.key);
  return true;
}
