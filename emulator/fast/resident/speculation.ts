/** A processor that is ahead of its turn, and the ways in which it comes back into step. */

import { serve } from "../../processor/cycle.js";
import type { Processor } from "../../processor/processor.js";
import { begin } from "../../processor/sequence.js";
import { Phase } from "../../processor/terms.js";
import { copyBytes } from "./intrinsics.js";
import { conflicts, Cycle, CYCLES, Journal, pairOf, TIMES, undo } from "./journal.js";
import { PENDING, request, Turn, WAITS } from "./ports.js";
import { RUN } from "./run.js";
import { CHECKPOINT_BYTES } from "./terms.js";

/** One processor's run ahead of its turn. */
class Speculation {
  /** Its cycles are the journal's entries from `first` up to `end`. */
  readonly first: number;
  end: number;
  /** The processor as it was before them. */
  readonly checkpoint = new Uint8Array(CHECKPOINT_BYTES);
  /** Its signals after them. Any other has been sent since. */
  signals = 0;
  /** Counts its runs ahead. */
  serial = 0;
  /** The last run whose cycles have been entered in `SEEN`. */
  indexed = 0;

  constructor(number: number) {
    this.first = this.end = number * Journal.Stretch;
  }
}

export const SPECULATIONS = Array.from({ length: 7 }, (_, number) => new Speculation(number));

const SLOTS = 1 << 10;

/** For each processor, by a hash of a pair's address: the last run that used such a pair. */
const SEEN = new Int32Array(8 * SLOTS);

function slotFor(number: number, cycle: number): number {
  const pair = pairOf(cycle);
  return (number << 10) | ((pair ^ (pair >> 9)) & (SLOTS - 1));
}

/** Whether a processor has made a cycle ahead that this one conflicts with. */
export function hasConflict(number: number, cycle: number): boolean {
  const speculation = SPECULATIONS[number];
  const { first, end, serial } = speculation;
  // A journal is searched many times in a row, so the first search indexes it.
  if (speculation.indexed !== serial) {
    for (let entry = first; entry < end; entry++) SEEN[slotFor(number, CYCLES[entry])] = serial;
    speculation.indexed = serial;
  }
  return SEEN[slotFor(number, cycle)] === serial && conflicts(cycle, first, end);
}

export function checkpoint(cpu: Processor): void {
  SPECULATIONS[cpu.number].serial++;
  copyBytes(SPECULATIONS[cpu.number].checkpoint, cpu, RUN.processorBytes);
}

/** Puts a processor's cycles, none of them granted yet, and then its request in the queue. */
export function park(cpu: Processor): void {
  const speculation = SPECULATIONS[cpu.number];
  const { first, end } = speculation;
  speculation.signals = cpu.signals;
  CYCLES[end] = Cycle.Parked;
  TIMES[end] = cpu.waiting ? Turn.Never : Math.min(cpu.time - RUN.origin, Turn.Never) | 0;
  request(cpu, first, TIMES[first]);
}

/** All its cycles have been granted: makes up the time that they waited, and forgets them. */
export function retire(cpu: Processor): void {
  const speculation = SPECULATIONS[cpu.number];
  const { first, end } = speculation;
  if (end === first) return;
  cpu.time += WAITS[end - 1];
  cpu.portWait += WAITS[end - 1];
  speculation.end = first;
  const sampledAt = (cpu.sampledAt - RUN.origin) | 0;
  if (sampledAt <= TIMES[first]) return;
  let before = end - 1;
  while (TIMES[before] >= sampledAt) before--;
  cpu.sampledAt += WAITS[before];
}

/** Takes back its cycles from the entry `end` on, by making the earlier ones again. */
export function rewind(cpu: Processor, end: number): void {
  const speculation = SPECULATIONS[cpu.number];
  undo(cpu.words, speculation.first, speculation.end);
  copyBytes(cpu, speculation.checkpoint, RUN.processorBytes);
  speculation.end = end;
  for (let entry = speculation.first; entry < end; entry++) {
    cpu.memoryCycles++;
    serve(cpu);
    while (cpu.phase === Phase.Begin) begin(cpu);
  }
}

/** Brings a processor back to where the interpreter would have it now. */
export function recall(cpu: Processor): void {
  const speculation = SPECULATIONS[cpu.number];
  if (PENDING[cpu.number] < speculation.end) {
    const arrived = cpu.signals & ~speculation.signals;
    rewind(cpu, PENDING[cpu.number]);
    cpu.signals |= arrived;
  }
  retire(cpu);
  park(cpu);
}
