/**
 * The fast path. The interpreter's own functions run as WebAssembly, hot code becomes regions that
 * are made of them, and the machine is left exactly as the interpreter would leave it. Nothing
 * outside this folder depends on how.
 */

import type { System } from "../system.js";
import { Engine } from "./engine.js";

/** How much further a run may go, by each of its measures. */
export interface Allowance {
  readonly moments: number;
  readonly instructions: number;
  readonly cycles: number;
  /** No turn or event may be this late. */
  readonly timeLimit: number;
}

/**
 * Steps to interpret before making an engine: enough to boot the supervisor and shut it down. Later
 * machines wait longer, because V8 has by then made the interpreter faster, and an engine gains less.
 */
const WARM_UP_STEPS = { first: 40_000, later: 400_000 };
/** Fetches that make a pair worth compiling. */
const THRESHOLD = 10_000;
/** A batch of fewer steps does not repay copying the machine's state in and out. */
const SHORTEST_BATCH = 500;
/** After such batches the interpreter is left alone for ever more steps, up to this many. */
const LONGEST_PAUSE = 64_000;
/** The host looks at the counts that must stay within 32 bits at least this often. */
const LONGEST_BATCH = 2 ** 24;

export class Compiler {
  private threshold = THRESHOLD;
  private shortest = SHORTEST_BATCH;
  /** Null where the host forbids WebAssembly, or has no room for it. */
  private engine: Engine | null | undefined;
  /** No batch is tried for `pause` steps from the moment `pausedAt`. */
  private pause = Engine.hasBeenMade ? WARM_UP_STEPS.later : WARM_UP_STEPS.first;
  private pausedAt: number | undefined;

  constructor(private readonly system: System) {}

  /** For tests, before there is an engine: never pauses, and compiles after this many fetches. */
  compileEagerly(threshold: number): void {
    this.pause = this.shortest = 0;
    this.threshold = threshold;
  }

  /** How many regions there are. */
  get regions(): number {
    return this.engine?.regions.count ?? 0;
  }

  /** Takes some of the steps that are allowed, and returns whether it took any. */
  runBatch({ moments, instructions, cycles, timeLimit }: Allowance): boolean {
    const { system, shortest } = this;
    const { moment } = system;
    if (this.engine === null || system.soundBelow === 0) return false;
    if (Math.abs(moment - (this.pausedAt ??= moment)) < this.pause) return false;
    if (Math.min(moments, instructions, cycles) < shortest) return false;
    for (const cpu of system.processors) cpu.associative.renumber();
    if (!this.engine) [this.engine, this.pause] = [Engine.ifPossible(system, this.threshold), 0];
    this.engine?.runBatch(Math.min(moments, LONGEST_BATCH), instructions, cycles, timeLimit);
    const taken = system.moment - moment;
    this.pause = taken < shortest ? Math.min(2 * this.pause + shortest, LONGEST_PAUSE) : 0;
    this.pausedAt = system.moment;
    return taken > 0;
  }
}
