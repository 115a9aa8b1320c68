/** Where the host enters resident code. It runs in *rounds*, each too short to reach any limit. */

import type { Processor } from "../../processor/processor.js";
import { Phase } from "../../processor/terms.js";
import type { System } from "../../system.js";
import { Time } from "../../timing.js";
import { mayRunFree, runFree } from "./free.js";
import { beginAll, inStep, oldest, step } from "./in-step.js";
import { reviewRights } from "./rights.js";
import { RUN } from "./run.js";
import { Ahead, needsHost, together } from "./together.js";

/** More steps than can follow one memory cycle: an `rpd` of 256 passes that makes none. */
const MOST_BEGINNINGS = 600;
/** No run of steps averages fewer nanoseconds each. */
export const QUICKEST_STEP = 500;
/** A processor that is ahead cannot tell when it locks up, so a round ends this long before. */
const LOCKUP_MARGIN = 2 * Ahead.Reach;
/** A round of fewer nanoseconds is not worth setting up. */
const SHORTEST_ROUND = 10_000;

/** Processors that make so few cycles for each turn, over so many turns, are quicker in step. */
const CROWDED = { cycles: 5, turns: 500 };

export function configure(threshold: number, processorBytes: number): void {
  RUN.threshold = threshold;
  RUN.processorBytes = processorBytes;
}

/** As `Compiler.runBatch`. */
export function runBatch(
  system: System,
  moments: number,
  instructions: number,
  cycles: number,
  timeLimit: number,
): void {
  const lastMoment = system.moment + moments;
  const lastInstruction = system.instructions + instructions;
  const lastCycle = system.memoryCycles + cycles;
  for (;;) {
    const { moment } = system;
    const steps = Math.min(
      lastMoment - moment,
      lastInstruction - system.instructions,
      lastCycle - system.memoryCycles,
    );
    const due = system.nextEventTime();
    const first = oldest(system);
    system.disturbed = false;
    if (steps < 1 || first.waiting) return;
    if (first.atBoundary || first.time < due) advance(system, steps, Math.min(due, timeLimit));
    else if (due < timeLimit) system.fireNext();
    if (system.moment === moment || needsHost(system)) return;
    if (system.disturbed && system.options.priority === "strict") return;
  }
}

function advance(system: System, steps: number, horizon: number): void {
  const { moment } = system;
  if (RUN.stepsInTurn > 0) {
    inStep(system, Math.min(steps, RUN.stepsInTurn) | 0, horizon);
    RUN.stepsInTurn -= (system.moment - moment) | 0;
  } else if (!round(system, steps, horizon))
    inStep(system, Math.min(steps, MOST_BEGINNINGS) | 0, horizon);
}

/** Returns whether there was room for one. */
function round(system: System, steps: number, horizon: number): boolean {
  const { processors, quietFrom } = system;
  const first = oldest(system);
  const origin = first.time;
  let running = 0;
  let end = horizon;
  for (const cpu of processors) {
    if (cpu.waiting) continue;
    running++;
    const sampledAt = cpu.phase === Phase.Waking ? cpu.time : Math.min(cpu.sampledAt, cpu.time);
    end = Math.min(end, sampledAt + Time.Lockup - LOCKUP_MARGIN);
  }
  // One processor's round ends as soon as it wakes another.
  const share = Math.floor(steps / (running > 1 ? processors.length : 1)) - MOST_BEGINNINGS;
  end = Math.min(end, origin + share * QUICKEST_STEP);
  if (first.atBoundary || end < origin + SHORTEST_ROUND) return false;
  // After 52 days the interpreter's sums of times may round, where a round's small offsets would not.
  if (end > 2 ** 52 || quietFrom > origin + Time.Lockup) return false;
  RUN.origin = origin;
  if (running === 1) alone(first, quietFrom, end, horizon);
  else several(system, end);
  return true;
}

function several(system: System, end: number): void {
  const { memoryCycles } = system;
  reviewRights(system.core.words.length >> 1);
  const turns = together(system, (end - RUN.origin) | 0);
  const cycles = system.memoryCycles - memoryCycles;
  // Tests lower the threshold, which shortens this too, so that they run both in turn and ahead.
  if (turns > CROWDED.turns && cycles < turns * CROWDED.cycles)
    RUN.stepsInTurn = 16 * RUN.threshold;
}

function alone(cpu: Processor, quietFrom: number, end: number, horizon: number): void {
  // Until then its cycles can neither wait nor keep another waiting.
  const quietUntil = Math.min(end, horizon - Ahead.Overrun);
  RUN.ahead = false;
  RUN.limit = (quietUntil - RUN.origin) | 0;
  while (cpu.time < end && !cpu.system.disturbed) {
    if (cpu.time >= quietFrom && cpu.time < quietUntil && mayRunFree(cpu)) runFree(cpu);
    else if (!step(cpu)) return;
    beginAll(cpu);
  }
}
