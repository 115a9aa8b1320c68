/** A unit is the one or two instructions that a fetch brings. Regions are made of units. */

import { Tag, tagOf } from "../../processor/modifiers.js";
import { InstructionBit, Latch } from "../../processor/terms.js";
import { lower, upper } from "../../word.js";

/** What one fetch brings: an even instruction and the odd one, or the odd one alone. */
export interface Unit {
  readonly ic: number;
  readonly even: number;
  readonly odd: number;
  /** As in the processor while the unit runs. */
  readonly prefetched: number;
  /** The program changes the address fields, so they are read at each fetch. */
  readonly patched?: boolean;
}

/** Whether two units differ, but only in their address fields. */
export function isPatchOf(unit: Unit, earlier: Unit): boolean {
  const same = unit.even === earlier.even && unit.odd === earlier.odd;
  return (
    !same && lower(unit.even) === lower(earlier.even) && lower(unit.odd) === lower(earlier.odd)
  );
}

export function unitAt(words: Float64Array, address: number, ic: number): Unit {
  const prefetched = ic & 1 ? Latch.Empty : address | 1;
  return { ic, even: words[address & ~1], odd: words[address | 1], prefetched };
}

/** Where a transfer goes, if the instruction alone says. */
export function fixedTarget(word: number, ic: number): number | undefined {
  if (word & InstructionBit.UseBase) return undefined;
  if (tagOf(word) === Tag.ic) return (upper(word) + ic) & 0o777777;
  return tagOf(word) === Tag.n ? upper(word) : undefined;
}

export function instructionsOf({ ic, even, odd }: Unit): { ic: number; word: number }[] {
  return [...(ic & 1 ? [] : [{ ic, word: even }]), { ic: ic | 1, word: odd }];
}
