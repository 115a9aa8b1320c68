/**
 * Steps that have been run before. Under the supervisor a step is hundreds of instructions, and a
 * search makes the same one in thousands of states that differ only in what it never looks at.
 */

import type { Accesses, Trace } from "./accesses.js";
import { isSame, type Hash } from "./hash.js";
import type { SavedPart } from "./parts.js";
import type { Footprint, Sharing } from "./sharing.js";

const MOST_BYTES = 2 ** 26;
const MOST_ALIKE = 32;
/** About what a step takes, apart from its trace. */
const STEP_BYTES = 3000;

export interface KnownStep {
  /** Of the processor and the controllers, before it. */
  readonly from: Hash;
  readonly trace: Trace;
  readonly footprint: Footprint;
  readonly processor: SavedPart;
  readonly rest: SavedPart;
  readonly moments: number;
  readonly instructions: number;
  readonly readClock: boolean;
}

export class Memo {
  private readonly steps = new Map<number, KnownStep[]>();
  private bytes = 0;
  /** Where a step ends depends on which words are shared. */
  private sharedCount = 0;

  constructor(
    private readonly accesses: Accesses,
    private readonly sharing: Sharing,
  ) {}

  /** One that would go exactly the same way in core as it is now. */
  find(from: Hash): KnownStep | undefined {
    if (this.sharedCount !== this.sharing.shared.length || this.bytes > MOST_BYTES) {
      this.steps.clear();
      this.bytes = 0;
      this.sharedCount = this.sharing.shared.length;
    }
    const alike = this.steps.get(keyOf(from));
    return alike?.findLast((step) => isSame(step.from, from) && this.accesses.fits(step.trace));
  }

  add(step: KnownStep): void {
    const alike = this.steps.get(keyOf(step.from)) ?? [];
    if (alike.push(step) > MOST_ALIKE) alike.shift();
    this.steps.set(keyOf(step.from), alike);
    this.bytes += STEP_BYTES + 20 * (step.trace.inputs.length + step.trace.outputs.length);
  }
}

/** Small enough for V8 to keep unboxed. */
function keyOf({ high }: Hash): number {
  return high >> 2;
}
