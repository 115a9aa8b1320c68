/** How a region hands a processor back to the interpreter, in the middle of anything. */

import { goIndirect } from "../../processor/address.js";
import { refer } from "../../processor/appending.js";
import { raiseNoted } from "../../processor/fault.js";
import { useAddress } from "../../processor/operand.js";
import type { Processor } from "../../processor/processor.js";
import { advance, decode, finish } from "../../processor/sequence.js";
import { Executing, Indicator, Latch, Need, Phase, Repeat, Stage } from "../../processor/terms.js";

/** What the processor's latches would hold during a unit. A region stores them only as it leaves. */
export class UnitLatches {
  key = 0;
  ic = 0;
  even = 0;
  odd = 0;
  prefetched = 0;
  /** The program or an `xec` changes these words, so the region puts those that it fetches in the processor. */
  patched = false;
}

/** What the interpreter does first. */
export const enum Next {
  /** Only note where the processor is: it is parked at a fetch. */
  Fetch,
  /** The interpreter has had it already. */
  Nothing,
  Begin,
  GoIndirect,
  RaiseIndirect,
  UseAddress,
  /** Make the reference for the operand, or for the next pair of a block. */
  Refer,
  /** Make the reference for where a return goes. */
  Return,
  Finish,
  /** Go on to the next word. */
  Advance,
  // As `GoIndirect` and `Begin`, but the region was made for other words than it met.
  UnforeseenWord,
  UnforeseenInstruction,
}

/** An exit's code has `Next` in its low bits, and then these latches. Nearly all are constants. */
const enum Shift {
  OnOdd = 4,
  Appended = 5,
  Tag = 6,
  Held = 12,
  Character = 17,
  /** From the place of tally runout, to bit 24. */
  Flipped = 14,
  Inhibited = 25,
}

export function exitCode(cpu: Processor, next: Next): number {
  const fixed = next | ((cpu.ic & 1) << Shift.OnOdd) | (+cpu.appended << Shift.Appended);
  const tags = (cpu.tag << Shift.Tag) | ((cpu.held - Latch.Empty) << Shift.Held);
  return (
    fixed |
    (+cpu.inhibited << Shift.Inhibited) |
    tags |
    ((cpu.character - Latch.Empty) << Shift.Character) |
    (cpu.flipped << Shift.Flipped)
  );
}

export function nextOf(exit: number): Next {
  return exit & 0o17;
}

/** Completes the step that a region gave up on. */
export function handOver(cpu: Processor, unit: UnitLatches, exit: number): void {
  cpu.ic = unit.ic | ((exit >> Shift.OnOdd) & 1);
  if (!unit.patched) {
    cpu.even = unit.even;
    cpu.odd = unit.odd;
  }
  if (cpu.executing === Executing.None) cpu.onOdd = (cpu.ic & 1) !== 0;
  cpu.inhibited = ((exit >> Shift.Inhibited) & 1) !== 0;
  cpu.prefetched = unit.prefetched;
  cpu.appended = ((exit >> Shift.Appended) & 1) !== 0;
  cpu.tag = (exit >> Shift.Tag) & 0o77;
  cpu.held = ((exit >> Shift.Held) & 0o37) + Latch.Empty;
  cpu.character = ((exit >> Shift.Character) & 0o177) + Latch.Empty;
  cpu.flipped = (exit >> Shift.Flipped) & Indicator.TallyRunout;
  const instruction = decode(cpu);
  switch (nextOf(exit)) {
    case Next.Begin:
    case Next.UnforeseenInstruction:
      cpu.phase = Phase.Begin;
      return;
    case Next.GoIndirect:
    case Next.UnforeseenWord:
      return goIndirect(cpu);
    case Next.RaiseIndirect:
      return raiseNoted(cpu, Stage.Indirect);
    case Next.UseAddress:
      return useAddress(cpu, instruction);
    case Next.Refer:
      return refer(cpu, instruction.phase, instruction.need);
    case Next.Return:
      return refer(cpu, Phase.ReturnTarget, Need.Execute);
    case Next.Advance:
      return advance(cpu, cpu.repeat === Repeat.None);
    default:
      return finish(cpu);
  }
}
