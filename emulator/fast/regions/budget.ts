/**
 * Keeps compiling to what a run has earned. Every step in WebAssembly saves some of the interpreter's
 * time, and only that is spent, so a run that ends just after a region is made has lost little.
 */

import { Kind, kindOf, Tag, tagOf } from "../../processor/modifiers.js";
import type { Processor } from "../../processor/processor.js";
import { Phase } from "../../processor/terms.js";
import { Chain } from "../resident/terms.js";
import type { Profile } from "./profile.js";
import { decoded, instructionsOf, type Placed, type Unit } from "./unit.js";

/** What the code for one memory reference costs, in steps, at the usual threshold of 10,000. */
const priceAt = (threshold: number): number => threshold ** 2 / 5000;
/** In a region of this many references each costs double, for V8's work grows faster than the code. */
const LARGE = 200;

export class Budget {
  private steps = 0;

  constructor(
    private readonly profile: Profile,
    private moment: number,
  ) {}

  /** What a region of these units costs, if that can be afforded yet. */
  quote(cpu: Processor, units: readonly Unit[]): number | undefined {
    const { moment } = cpu.system;
    // The machine may have been put back to an earlier moment.
    this.steps += Math.max(0, moment - this.moment);
    this.moment = moment;
    const references = units
      .flatMap(instructionsOf)
      .reduce((sum, one) => sum + this.referencesOf(cpu, one), units.length);
    const cost = references * (1 + references / LARGE) * priceAt(this.profile.threshold);
    return Math.floor(cost) <= this.steps ? cost : undefined;
  }

  spend(cost: number): void {
    this.steps = Math.max(0, this.steps - cost);
  }

  private referencesOf(cpu: Processor, { ic, word }: Placed): number {
    const { phase, words, tagIsData } = decoded(word);
    const tags = [tagIsData ? Tag.n : tagOf(word), ...(this.profile.chainAt(cpu, ic) ?? [])];
    const last = tags.findIndex((tag) => kindOf(tag) === Kind.R);
    const executed = phase === Phase.Execute ? this.profile.executedAt(cpu, ic).length : 0;
    return Math.max(1, words / 2) + (last < 0 ? Chain.Longest : last) + executed;
  }
}
