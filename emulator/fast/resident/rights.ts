/**
 * Which pairs of core a processor may use ahead of its turn. As between caches, a pair has any number
 * of readers or else one writer, and a right is taken away only if no journal has used it.
 */

import { Phase } from "../../processor/terms.js";
import type { System } from "../../system.js";
import { Cycle, cycleFor, pairOf } from "./journal.js";
import { hasConflict, recall } from "./speculation.js";
import { RUN } from "./run.js";

/** A set of processors that may read, and above it one of those that may also write. */
const enum Rights {
  Readers = 0o177,
  WriterShift = 8,
}

/** Processors have met here, so each now waits for its turn. */
const CONTESTED = 0x8000;
/** Pairs that change hands together. */
const NEIGHBOURS = 16;

const RIGHTS = new Uint16Array(2 ** 19);

export function hasRight(pair: number, writes: boolean): boolean {
  return (RIGHTS[pair] & (writes ? RUN.port << Rights.WriterShift : RUN.port)) !== 0;
}

/** Gets the running processor the right to make a cycle ahead of its turn, if it can be had. */
export function claim(cycle: number): boolean {
  const needed = RUN.port << ((cycle & Cycle.Writes) * Rights.WriterShift);
  return (RIGHTS[pairOf(cycle)] & needed) !== 0 || takeRight(cycle);
}

function takeRight(cycle: number): boolean {
  const pair = pairOf(cycle);
  const rights = RIGHTS[pair];
  if (rights === CONTESTED || !takeFrom(rights, cycle)) return false;
  if (rights >> Rights.WriterShift === 0) return true;
  // A process has probably moved to this processor, and will want the rest of its stack frame.
  for (let other = pair & -NEIGHBOURS; other <= (pair | (NEIGHBOURS - 1)); other++) {
    if (RIGHTS[other] === rights) takeFrom(rights, cycleFor(2 * other, Phase.Write));
  }
  return true;
}

/** From those that have these rights to the pair. */
function takeFrom(rights: number, cycle: number): boolean {
  const writes = cycle & Cycle.Writes;
  let rivals = (writes ? rights : rights >> Rights.WriterShift) & Rights.Readers & ~RUN.port;
  for (; rivals !== 0; rivals &= rivals - 1) {
    if (hasConflict(31 - Math.clz32(rivals & -rivals), cycle)) return false;
  }
  const others = writes ? RUN.port << Rights.WriterShift : rights & Rights.Readers;
  RIGHTS[pairOf(cycle)] = RUN.port | others;
  return true;
}

/** For a cycle whose turn has come: recalls whoever has gone ahead of it through the same pair. */
export function seize(system: System, cycle: number): void {
  const rights = RIGHTS[pairOf(cycle)];
  if (rights === CONTESTED || claim(cycle)) return;
  for (const cpu of system.processors) if (hasConflict(cpu.number, cycle)) recall(cpu);
  RIGHTS[pairOf(cycle)] = CONTESTED;
}

/** Pairs that were contested are given another chance this often, in nanoseconds. */
const RIGHTS_LIFETIME = 4e9;

/** The journal must be empty. */
export function reviewRights(pairs: number): void {
  if (Math.abs(RUN.origin - RUN.rightsResetAt) < RIGHTS_LIFETIME) return;
  RUN.rightsResetAt = RUN.origin;
  for (let pair = 0; pair < pairs; pair++) RIGHTS[pair] = 0;
}
