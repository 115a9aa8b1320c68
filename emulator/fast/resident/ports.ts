/** Grants the journal's cycles in their true order, and finds what each had to wait. */

import type { Processor } from "../../processor/processor.js";
import { controllerOf, type System } from "../../system.js";
import { Time } from "../../timing.js";
import { addressOf, Cycle, CYCLES, Journal, TIMES } from "./journal.js";
import { RUN } from "./run.js";

/** A turn is a time and then a processor's number, so that ties go to the lowest port. */
export const enum Turn {
  NumberBits = 3,
  NumberMask = 7,
  /** A time that is past every horizon. */
  Never = 1 << 26,
}

/** For each processor, the first of its entries that has not been granted. */
export const PENDING = new Int32Array(8);
/** Those entries' turns, oldest first. */
const QUEUE = new Int32Array(8);
/** For each granted entry, all that its stretch has waited up to and including it. */
export const WAITS = new Int32Array(Journal.Size);
/** `System.busyUntil`, from the origin. */
const BUSY = new Int32Array(8);

export function openPorts(system: System): void {
  for (let n = 0; n < 8; n++) {
    BUSY[n] = Math.max(system.busyUntil[n] - RUN.origin, 0) | 0;
    // Processors that the machine lacks keep this turn, and so stay at the back of the queue.
    QUEUE[n] = ((2 * Turn.Never) << Turn.NumberBits) | n;
  }
}

export function closePorts(system: System): void {
  for (let n = 0; n < 8; n++) if (BUSY[n] > 0) system.busyUntil[n] = RUN.origin + BUSY[n];
}

/** Moves up the turn at a place, or else `later`, and returns the one that goes further back. */
function moveUp(place: number, later: number): number {
  const turn = QUEUE[place];
  QUEUE[place - 1] = Math.min(turn, later);
  return Math.max(turn, later);
}

/** Gives up the first place in the queue for a turn that is no earlier than the second. */
function moveBack(turn: number, many: boolean): void {
  const later = moveUp(3, moveUp(2, turn));
  if (many) QUEUE[6] = moveUp(6, moveUp(5, moveUp(4, later)));
  else QUEUE[3] = later;
}

/** A processor's next request is this entry, made at this time. */
export function request(cpu: Processor, entry: number, time: number): void {
  const { number } = cpu;
  PENDING[number] = entry;
  let place = 0;
  while ((QUEUE[place] & Turn.NumberMask) !== number) place++;
  for (; place > 0; place--) QUEUE[place] = QUEUE[place - 1];
  const turn = (time << Turn.NumberBits) | number;
  const second = QUEUE[1];
  QUEUE[0] = Math.min(turn, second);
  moveBack(Math.max(turn, second), cpu.system.processors.length > 4);
}

/** Occupies a controller, and returns when the cycle starts. */
export function grant(controller: number, cycle: number, time: number): number {
  const start = Math.max(time, BUSY[controller]);
  BUSY[controller] = start + (cycle & Cycle.Alters ? Time.AlterCycle : Time.Cycle);
  return start;
}

/** Goes on until the oldest request is one that a processor is parked at, or is past `horizon`. */
export function settle(system: System, horizon: number): number {
  const { controllerShift, interleaveMask } = system;
  const many = system.processors.length > 4;
  // The commonest machine gets a loop of its own, with these two known.
  if (interleaveMask === 0 && !many) grantInOrder(controllerShift, 0, false, horizon);
  else grantInOrder(controllerShift, interleaveMask, many, horizon);
  return QUEUE[0];
}

function grantInOrder(shift: number, interleaveMask: number, many: boolean, horizon: number): void {
  const last = horizon << Turn.NumberBits;
  let turn = QUEUE[0];
  while (turn < last) {
    const number = turn & Turn.NumberMask;
    const entry = PENDING[number];
    const cycle: Cycle = CYCLES[entry];
    if (cycle === Cycle.Parked) break;
    PENDING[number] = entry + 1;
    const controller = controllerOf(addressOf(cycle), shift, interleaveMask);
    const waited = grant(controller, cycle, turn >> Turn.NumberBits) - TIMES[entry];
    WAITS[entry] = waited;
    turn = ((TIMES[entry + 1] + waited) << Turn.NumberBits) | number;
    // Another processor nearly always goes next, so this branch is predicted and the host runs on.
    const second = QUEUE[1];
    if (turn < second) continue;
    moveBack(turn, many);
    turn = second;
  }
  QUEUE[0] = turn;
}
