/** Every step in its turn, as the scheduler takes them. */

import { arbitrate, serve } from "../../processor/cycle.js";
import { wake } from "../../processor/fault.js";
import type { Processor } from "../../processor/processor.js";
import { begin } from "../../processor/sequence.js";
import { Phase } from "../../processor/terms.js";
import type { System } from "../../system.js";

/** The processor whose turn it is, or else one that is waiting. */
export function oldest(system: System): Processor {
  let first = system.processors[0];
  let earliest = Infinity;
  for (const cpu of system.processors) {
    if (cpu.atBoundary) return cpu;
    if (cpu.waiting || cpu.time >= earliest) continue;
    first = cpu;
    earliest = cpu.time;
  }
  return first;
}

/** Takes one step, unless no controller would answer it. */
export function step(cpu: Processor): boolean {
  if (cpu.phase === Phase.Begin) begin(cpu);
  else if (cpu.phase === Phase.Waking) wake(cpu);
  else if (cpu.address >= cpu.system.soundBelow) return false;
  else {
    arbitrate(cpu);
    serve(cpu);
  }
  return true;
}

/** Takes up to `steps` steps whose turns come before `horizon`, or as far as a disturbance. */
export function inStep(system: System, steps: number, horizon: number): void {
  while (steps > 0 && !system.disturbed) {
    const cpu = oldest(system);
    if (cpu.waiting || (!cpu.atBoundary && cpu.time >= horizon) || !step(cpu)) return;
    while (--steps > 0 && cpu.atBoundary && !system.disturbed) begin(cpu);
  }
}

/** A processor goes on from a cycle to its next request before anything else happens. */
export function beginAll(cpu: Processor): void {
  while (cpu.atBoundary && cpu.system.emptyVector === null) begin(cpu);
}
