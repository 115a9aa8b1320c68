import { nothing, Sequence } from "../instructions/instruction.js";
import { DECODED } from "../instructions/table.js";
import { Tag, tagOf } from "../modifiers.js";
import type { Processor } from "../processor/processor.js";
import { InstructionBit, Latch, Mode, Signal } from "../processor/terms.js";
import { lower, upper } from "../word.js";
import type { Emitter } from "./emitter.js";

/** What one fetch brings: an even instruction and the odd one, or the odd one alone. */
export interface Unit {
  /** Physical. */
  readonly address: number;
  /** As in the processor while the unit runs. */
  readonly prefetched: number;
  readonly ic: number;
  readonly mode: Mode;
  readonly even: number;
  readonly odd: number;
  /** The processor that made it hot. Its bases are taken to be paired as they will be. */
  readonly cpu: Processor;
}

export function unitAt(cpu: Processor, address: number, ic: number): Unit {
  const { words, mode } = cpu;
  const prefetched = ic & 1 ? Latch.Empty : address | 1;
  return { address, prefetched, ic, mode, even: words[address & ~1], odd: words[address | 1], cpu };
}

/** The condition under which a fetch does not bring this unit. Stores never need to tell us. */
export function differsFrom(out: Emitter, { address, even, odd }: Unit): string {
  const words = out.name(out.system.core.words);
  return `${words}[${address & ~1}] !== ${even} || ${words}[${address | 1}] !== ${odd}`;
}

/** The signals that a sample in this mode must look into. */
export function signalsHeeded(mode: Mode): number {
  return mode === Mode.Slave ? -1 : ~Signal.Timer;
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

/** The word numbers that are likely to be fetched after a unit, returns from subroutines included. */
export function successorsOf(unit: Unit): number[] {
  return instructionsOf(unit).flatMap(({ ic, word }) => {
    const { sequence, tested, operate, mnemonic } = DECODED[lower(word) >> 8];
    const transfers = sequence === Sequence.Transfer;
    const target = transfers ? fixedTarget(word, ic) : undefined;
    const jumps = transfers && tested === 0 && operate === nothing;
    const goesOn = ic & 1 ? !jumps && mnemonic !== "" : transfers && operate !== nothing;
    return [...(goesOn ? [ic + 1] : []), ...(target === undefined ? [] : [target])];
  });
}
