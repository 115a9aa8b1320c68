/**
 * The fast path. Hot code becomes JavaScript that calls the instruction table's own operations, and
 * leaves the machine exactly as the interpreter would. Nothing outside this folder depends on how.
 */

import type { Processor } from "../processor/processor.js";
import type { System } from "../system.js";
import { Time } from "../timing.js";
import { Moves } from "./moves.js";
import { Regions } from "./regions.js";

/** Compiled code looks at its limits only now and then, so it stops this far short of them. */
const MARGIN = {
  /** More than a pair of instructions can take, or wait at the ports. */
  nanoseconds: 100_000,
  /** More than can follow one memory cycle: an `rpd` of 256 passes that makes none. */
  steps: 600,
};

/** No run of steps averages less than this many nanoseconds each. */
const QUICKEST_STEP = 300;
/** Code that has been replaced is never freed piecemeal: at this many exits, it all goes. */
const MOST_EXITS = 200_000;

let allowed: boolean | undefined;

export class Compiler {
  /** Set this to compile code the first time that it runs, as tests do. */
  eager = false;
  private regions: Regions | null = null;
  private moves: Moves | null = null;

  private constructor(private readonly system: System) {}

  /** Null where the host forbids making code from text. */
  static ifAllowed(system: System): Compiler | null {
    try {
      // eslint-disable-next-line @typescript-eslint/no-implied-eval -- Only to see if it is allowed.
      allowed ??= new Function("") instanceof Function;
    } catch {
      allowed = false;
    }
    return allowed ? new Compiler(system) : null;
  }

  /**
   * Takes some of up to `steps` steps whose turns come before `horizon`, and returns whether it took
   * any. Each of the running processors must be parked at a request.
   */
  sprint(running: readonly Processor[], steps: number, horizon: number): boolean {
    const { system } = this;
    if (steps <= MARGIN.steps || system.soundBelow === 0) return false;
    // Compiled code never checks for lockup.
    const lockup = Math.min(...running.map((cpu) => cpu.sampledAt)) + Time.Lockup;
    const limit = Math.min(horizon, lockup) - MARGIN.nanoseconds;
    if (running.every((cpu) => cpu.time >= limit)) return false;
    // After 104 days sums of times are rounded, and compiled code would not round them alike.
    if (lockup > Number.MAX_SAFE_INTEGER) return false;
    const [cpu] = running;
    if (running.length === 1 && system.options.timer === "clock") {
      this.regions = this.usable(this.regions) ?? new Regions(system);
      if (this.eager) this.regions.heat.threshold = 1;
      this.regions.run(cpu, Math.min(limit, cpu.time + (steps - MARGIN.steps) * QUICKEST_STEP));
    } else {
      this.moves = this.usable(this.moves) ?? new Moves(system);
      if (this.moves.resting) return false;
      if (this.eager) this.moves.heat.threshold = 1;
      this.moves.run(running, steps - MARGIN.steps, limit);
    }
    return true;
  }

  private usable<T extends Regions | Moves>(tier: T | null): T | null {
    return tier && tier.exits.length < MOST_EXITS ? tier : null;
  }
}
