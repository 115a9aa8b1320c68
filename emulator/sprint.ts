/** The scheduler's inner loop, for the common case: only processors, and nobody watching. */

import { cycle } from "./processor/cycle.js";
import type { Processor } from "./processor/processor.js";
import { begin } from "./processor/sequence.js";
import { Phase } from "./processor/terms.js";
import type { System } from "./system.js";

function earliest(running: readonly Processor[]): Processor {
  let first = running[0];
  for (let i = 1; i < running.length; i++) if (running[i].time < first.time) first = running[i];
  return first;
}

/**
 * Takes up to `steps` steps whose turns come before `horizon`, exactly as the scheduler would one at
 * a time, and gives up as soon as anything unusual happens. Returns whether it took any.
 */
export function sprint(system: System, steps: number, horizon: number): boolean {
  if (steps < 1 || system.options.priority === "strict") return false;
  const running = system.processors.filter((cpu) => cpu.phase !== Phase.Waiting);
  if (running.some((cpu) => cpu.phase === Phase.Waking)) return false;
  let left = Math.min(steps, 2 ** 20) | 0;
  system.disturbed = false;
  while (left > 0 && !system.disturbed) {
    const cpu = earliest(running);
    if (cpu.time >= horizon) break;
    cycle(cpu);
    while (--left > 0 && cpu.phase === Phase.Begin && !system.disturbed) begin(cpu);
  }
  return true;
}
