/** A unit is the one or two instructions that a fetch brings. Regions are made of units. */

import { type Instruction, Sequence } from "../../instructions/instruction.js";
import { DECODED } from "../../instructions/table.js";
import { Fault } from "../../processor/faults.js";
import { Tag, tagOf } from "../../processor/modifiers.js";
import { isRepeatable } from "../../processor/repeat.js";
import { InstructionBit, Latch, Need, Phase, Repeat } from "../../processor/terms.js";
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

/** An instruction word, and its word number. */
export interface Placed {
  readonly ic: number;
  readonly word: number;
}

export function instructionsOf({ ic, even, odd }: Unit): Placed[] {
  return [...(ic & 1 ? [] : [{ ic, word: even }]), { ic: ic | 1, word: odd }];
}

export function decoded(word: number): Instruction {
  return DECODED[lower(word) >> 8];
}

export function isCompiled(
  { privileged, sequence, phase, need, tagFaults }: Instruction,
  word: number,
): boolean {
  const fault: Fault = tagFaults[tagOf(word)];
  if (privileged || fault !== Fault.None) return false;
  if (sequence === Sequence.Transfer) return need === Need.Execute;
  return sequence !== Sequence.Memory || phase !== Phase.Command;
}

/** The instructions of one pass, the first at `ic`, if a region can repeat them. */
export function passAt(unit: Unit, ic: number, repeat: Repeat): Placed[] | undefined {
  const length = repeat === Repeat.Double ? 2 : 1;
  const pass = instructionsOf(unit).filter((one) => one.ic >= ic && one.ic < ic + length);
  const suits = ({ word }: Placed): boolean =>
    isCompiled(decoded(word), word) && isRepeatable(repeat, decoded(word), tagOf(word));
  return pass.length === length && pass.every(suits) ? pass : undefined;
}
