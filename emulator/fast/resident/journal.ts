/**
 * The cycles that processors have made ahead of their turns, with enough to undo them. Each
 * processor has a stretch of the journal, whose last entry stands for the request it is parked at.
 */

import type { Processor } from "../../processor/processor.js";
import { Phase } from "../../processor/terms.js";
import { WRITING_PHASES } from "../../request.js";
import { RUN } from "./run.js";

export const enum Journal {
  /** Entries for each processor. */
  Stretch = 512,
  Size = 8 * Stretch,
}

/** The low bits of an entry in `CYCLES`. The rest is the address. */
export const enum Cycle {
  Writes = 1,
  Alters = 2,
  /** The whole of the last entry. */
  Parked = -1,
}

const ADDRESS_SHIFT = 2;

export const CYCLES = new Int32Array(Journal.Size);
/** When each was requested, had none of the stretch waited for its controller. */
export const TIMES = new Int32Array(Journal.Size);
/** The pair that each write changed, as it was. */
const REPLACED = new Float64Array(2 * Journal.Size);

export function cycleFor(address: number, phase: Phase): number {
  const alters = +(phase >= Phase.Tally) * Cycle.Alters;
  return (address << ADDRESS_SHIFT) + (alters + ((WRITING_PHASES >> phase) & Cycle.Writes));
}

export function addressOf(cycle: number): number {
  return cycle >> ADDRESS_SHIFT;
}

export function pairOf(cycle: number): number {
  return cycle >> (ADDRESS_SHIFT + 1);
}

/** Call just before making the cycle. */
export function note(cpu: Processor, phase: Phase, time: number): void {
  const { address, words } = cpu;
  const entry = RUN.cursor;
  CYCLES[entry] = cycleFor(address, phase);
  TIMES[entry] = time;
  RUN.cursor = entry + 1;
  if (!((WRITING_PHASES >> phase) & 1)) return;
  REPLACED[2 * entry] = words[address & ~1];
  REPLACED[2 * entry + 1] = words[address | 1];
}

/** Puts core back as it was before the entries from `first` up to `end`. */
export function undo(words: Float64Array, first: number, end: number): void {
  for (let entry = end - 1; entry >= first; entry--) {
    if (!(CYCLES[entry] & Cycle.Writes)) continue;
    const even = 2 * pairOf(CYCLES[entry]);
    words[even] = REPLACED[2 * entry];
    words[even + 1] = REPLACED[2 * entry + 1];
  }
}

/** Whether any of those entries and this cycle would notice which of them came first. */
export function conflicts(cycle: number, first: number, end: number): boolean {
  for (let entry = first; entry < end; entry++) {
    if (pairOf(CYCLES[entry] ^ cycle) === 0 && (CYCLES[entry] | cycle) & Cycle.Writes) return true;
  }
  return false;
}
