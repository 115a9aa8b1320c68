/** How compiled code hands a processor back to the interpreter, in the middle of anything. */

import { Tag } from "../modifiers.js";
import { goIndirect } from "../processor/address.js";
import { raiseNoted } from "../processor/fault.js";
import { useAddress } from "../processor/operand.js";
import type { Processor } from "../processor/processor.js";
import { advance, decode, finish } from "../processor/sequence.js";
import { Latch, Phase, Stage } from "../processor/terms.js";
import type { Instruction } from "../instructions/instruction.js";

/** The latches that are the same whenever one instruction runs, which compiled code never stores. */
export interface Place {
  readonly ic: number;
  readonly even: number;
  readonly odd: number;
  readonly prefetched: number;
  /** Null if the address goes through indirect words, for which all the latches are stored. */
  readonly direct: { readonly tag: Tag; readonly appended: boolean } | null;
}

/** What the interpreter does first. */
export const enum Next {
  /** Make the fetch that has been granted. */
  Serve,
  Begin,
  GoIndirect,
  RaiseIndirect,
  UseAddress,
  Finish,
  /** Go on from a repeat that has ended. */
  Advance,
}

/** Time and counts that compiled code has run up, but not yet added. */
export interface Owed {
  time: number;
  instructions: number;
  cycles: number;
}

export interface Exit extends Readonly<Owed> {
  readonly next: Next;
  readonly place: Place;
  /** The move that can take over again, once a table walk has found the address; or 0. */
  readonly rejoin: number;
}

export function restoreLatches(cpu: Processor, place: Place): Instruction {
  cpu.ic = place.ic;
  cpu.even = place.even;
  cpu.odd = place.odd;
  cpu.onOdd = (place.ic & 1) !== 0;
  cpu.prefetched = place.prefetched;
  if (place.direct) {
    cpu.tag = place.direct.tag;
    cpu.appended = place.direct.appended;
    cpu.held = cpu.character = Latch.Empty;
    cpu.flipped = 0;
  }
  return decode(cpu);
}

/** Completes the step that compiled code gave up on. */
export function handOver(cpu: Processor, exit: Exit): void {
  cpu.time += exit.time;
  cpu.instructions += exit.instructions;
  cpu.memoryCycles += exit.cycles;
  const instruction = restoreLatches(cpu, exit.place);
  switch (exit.next) {
    case Next.Begin:
      cpu.phase = Phase.Begin;
      return;
    case Next.GoIndirect:
      return goIndirect(cpu);
    case Next.RaiseIndirect:
      return raiseNoted(cpu, Stage.Indirect);
    case Next.UseAddress:
      return useAddress(cpu, instruction);
    case Next.Advance:
      return advance(cpu, true);
    default:
      return finish(cpu);
  }
}
