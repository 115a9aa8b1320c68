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

/** A run that is over within this many steps is quicker without an engine. */
const PATIENCE = 25_000;
/** Fetches that make a pair worth compiling. */
const THRESHOLD = 10_000;
/** Fewer steps than this do not repay copying the machine's state in and out. */
const FEWEST = 50;
/** The host looks at the counts that must stay within 32 bits at least this often. */
const MOST = 2 ** 24;

export class Compiler {
  private patience = PATIENCE;
  private threshold = THRESHOLD;
  /** Null where the host forbids WebAssembly, or has no room for it. */
  private engine: Engine | null | undefined;
  private firstAsked: number | undefined;

  constructor(private readonly system: System) {}

  /** For tests, before the first run: starts at once, and compiles after this many fetches. */
  hasten(threshold: number): void {
    this.patience = 0;
    this.threshold = threshold;
  }

  /** How many regions there are. */
  get regions(): number {
    return this.engine?.regions.count ?? 0;
  }

  /** Takes some of the steps that are allowed, and returns whether it took any. */
  sprint({ moments, instructions, cycles, timeLimit }: Allowance): boolean {
    const { system } = this;
    const { moment } = system;
    if (Math.min(moments, instructions, cycles) < FEWEST || system.soundBelow === 0) return false;
    for (const cpu of system.processors) cpu.associative.renumber();
    if (this.engine === undefined) {
      this.firstAsked ??= moment;
      if (moment < this.firstAsked + this.patience) return false;
      this.engine = Engine.ifPossible(system, this.threshold);
    }
    this.engine?.sprint(Math.min(moments, MOST), instructions, cycles, timeLimit);
    return system.moment > moment;
  }
}
