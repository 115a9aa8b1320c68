/** Takes many steps in one batch, for the common case: only processors move, and time runs. */

import type { Allowance, Compiler } from "./compiler.js";
import type { Observation } from "../observer.js";
import { cycle, serve } from "../processor/cycle.js";
import type { Processor } from "../processor/processor.js";
import { begin } from "../processor/sequence.js";
import { Phase } from "../processor/terms.js";
import type { System } from "../system.js";
import { Time } from "../timing.js";
import { Turns } from "./turns.js";

const MOST_STEPS = 2 ** 24;
/** How long to interpret before asking the compiler again. */
const STEPS_BETWEEN_TRIES = 10_000;

export class BatchRunner {
  private readonly turns = new Turns();

  constructor(
    private readonly system: System,
    private readonly compiler: Compiler | null,
  ) {}

  /**
   * Takes steps that are allowed, exactly as the scheduler would one at a time, and gives up as soon as
   * anything unusual happens. Returns whether it took any, or else the processor at whose step the
   * observer asked for a stop. The next event is at `due`.
   */
  run(allowance: Allowance, due: number, observation: Observation | null): boolean | Processor {
    const { system, compiler } = this;
    const steps = Math.min(allowance.moments, allowance.instructions, allowance.cycles);
    const running = system.processors.filter((cpu) => cpu.phase !== Phase.Waiting);
    if (steps < 1 || running.some((cpu) => cpu.phase === Phase.Waking)) return false;
    // Priority matters only between processors, or while the GIOC's last cycle is still going on.
    const strict = system.options.priority === "strict";
    if (strict && (running.length > 1 || running[0].time < system.time)) return false;
    system.disturbed = false;
    const horizon = Math.min(due, allowance.timeLimit);
    const left = Math.min(steps, compiler ? STEPS_BETWEEN_TRIES : MOST_STEPS) | 0;
    if (observation) return this.observed(running, left, horizon, observation);
    if (compiler?.runBatch(allowance)) return true;
    if (running.length === 1) this.alone(running[0], left, horizon);
    else this.together(running, left, horizon);
    return true;
  }

  private alone(cpu: Processor, steps: number, horizon: number): void {
    const { system } = this;
    // Between these times its cycles can neither wait nor keep another waiting.
    const quietFrom = system.quietFrom;
    const quietUntil = horizon - Time.AlterCycle;
    for (; steps > 0 && !system.disturbed; steps--) {
      const { phase, time } = cpu;
      if (phase === Phase.Begin) begin(cpu);
      else if (
        time >= quietFrom &&
        time < quietUntil &&
        phase !== Phase.Command &&
        cpu.address < system.soundBelow
      ) {
        cpu.memoryCycles++;
        serve(cpu);
      } else if (time < horizon) cycle(cpu);
      else return;
    }
  }

  private together(running: readonly Processor[], steps: number, horizon: number): void {
    const { system, turns } = this;
    turns.start(running, horizon);
    while (steps > 0 && !system.disturbed) {
      const index = turns.first();
      if (index < 0) return;
      const cpu = running[index];
      cycle(cpu);
      while (--steps > 0 && cpu.phase === Phase.Begin && !system.disturbed) begin(cpu);
      turns.set(index, cpu.time);
    }
  }

  private observed(
    running: readonly Processor[],
    steps: number,
    horizon: number,
    observation: Observation,
  ): true | Processor {
    const { system, turns } = this;
    turns.start(running, horizon);
    for (let index = turns.first(); index >= 0; index = turns.first()) {
      const cpu = running[index];
      do {
        if (observation.step(cpu)) return cpu;
        if (--steps === 0 || system.disturbed) return true;
      } while (cpu.phase === Phase.Begin);
      turns.set(index, cpu.time);
    }
    return true;
  }
}
