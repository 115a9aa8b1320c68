/** `rpt`, `rpd` and `rpl`. X0 controls the loop. */

import { Fault } from "./faults.js";
import type { Instruction } from "../instructions/instruction.js";
import { designatorOf, Kind, kindOf, Tag, tagOf } from "./modifiers.js";
import { lower, upper } from "../word.js";
import { goIndirect } from "./address.js";
import { raise, sample } from "./fault.js";
import { isFirstOfPair, useAddress } from "./operand.js";
import type { Processor } from "./processor.js";
import { advance, endExecution } from "./sequence.js";
import {
  Executing,
  Indicator,
  InstructionBit,
  Phase,
  Repeat,
  RepeatControl,
  Stage,
} from "./terms.js";

export function isMisplaced(instruction: Instruction, ic: number): boolean {
  return instruction.repeats === Repeat.Double && (ic & 1) === 0;
}

export function setUpRepeat(cpu: Processor, instruction: Instruction): void {
  instruction.operate(cpu);
  cpu.repeat = instruction.repeats;
  cpu.delta = tagOf(cpu.code);
  cpu.firstPass = true;
}

export function startRepeat(cpu: Processor, instruction: Instruction): void {
  if (isMisplaced(instruction, cpu.ic) || isFirstOfPair(cpu) || cpu.inVector) {
    return raise(cpu, Fault.IllegalInstruction, Stage.NotBegun);
  }
  setUpRepeat(cpu, instruction);
  if (cpu.executing !== Executing.None) endExecution(cpu);
  advance(cpu, false);
}

export function isRepeatable(repeat: Repeat, instruction: Instruction, tag: Tag): boolean {
  if (!instruction.repeatable || designatorOf(tag) <= Tag.x0) return false;
  if (repeat !== Repeat.Link) return kindOf(tag) <= Kind.RI;
  // A link can come only from an operand that is read.
  return kindOf(tag) === Kind.R && instruction.access === "read";
}

/** The word that a repeated instruction's index register counts from: its base's, if it has one. */
export function originOf(cpu: Processor, word: number): number {
  return lower(word) & InstructionBit.UseBase ? cpu.offsetOf(upper(word) >> 15) : 0;
}

/** Forms a repeated instruction's address, and returns whether it calls for an indirect word. */
export function addressPass(cpu: Processor): boolean {
  const n = cpu.code & 7;
  const origin = originOf(cpu, cpu.instructionWord);
  // The register takes the instruction's own offset, but never the base's.
  if (cpu.firstPass) cpu.x[n] = (cpu.x[n] + cpu.ca - origin) & 0o777777;
  cpu.ca = (origin + cpu.x[n]) & 0o777777;
  return kindOf(cpu.tag) === Kind.RI;
}

export function beginRepeated(cpu: Processor, instruction: Instruction): void {
  if (!isRepeatable(cpu.repeat, instruction, cpu.tag))
    raise(cpu, Fault.IllegalInstruction, Stage.NotBegun);
  else if (addressPass(cpu)) goIndirect(cpu);
  else useAddress(cpu, instruction);
}

function stepIndex(cpu: Processor, n: number): void {
  cpu.x[n] = (cpu.x[n] + cpu.delta) & 0o777777;
}

function meetsStopCondition(cpu: Processor): boolean {
  const { ir } = cpu;
  const met =
    (ir & Indicator.Zero ? RepeatControl.ZeroOn : RepeatControl.ZeroOff) |
    (ir & Indicator.Negative ? RepeatControl.NegativeOn : RepeatControl.NegativeOff) |
    (ir & Indicator.Carry ? RepeatControl.CarryOn : RepeatControl.CarryOff) |
    (ir & Indicator.Overflow ? RepeatControl.Overflow : 0);
  return (cpu.x[0] & met) !== 0;
}

/** Returns whether another pass follows. */
export function endPass(cpu: Processor): boolean {
  const { x, repeat } = cpu;
  const last = cpu.code & 7;
  if (repeat === Repeat.Double) {
    if (x[0] & RepeatControl.StepFirst) stepIndex(cpu, cpu.even & 7);
    if (x[0] & RepeatControl.StepSecond) stepIndex(cpu, last);
  } else if (repeat === Repeat.Single) stepIndex(cpu, last);
  cpu.firstPass = false;
  x[0] = (x[0] - RepeatControl.One) & 0o777777;
  const runout = x[0] >> 10 === 0 || (repeat === Repeat.Link && cpu.ca === 0);
  cpu.ir = runout ? cpu.ir | Indicator.TallyRunout : cpu.ir & ~Indicator.TallyRunout;
  if (runout || meetsStopCondition(cpu)) return false;
  if (repeat === Repeat.Link) x[last] = cpu.ca;
  return true;
}

export function endRepeat(cpu: Processor): void {
  cpu.repeat = Repeat.None;
  cpu.delta = 0;
}

export function finishRepeated(cpu: Processor): void {
  const double = cpu.repeat === Repeat.Double;
  if (double && !cpu.onOdd) return again(cpu, 1);
  if (!endPass(cpu)) {
    endRepeat(cpu);
    return advance(cpu, true);
  }
  again(cpu, double ? -1 : 0);
  sample(cpu, Stage.NotBegun);
}

/** Repeated instructions need no further fetch. */
function again(cpu: Processor, distance: number): void {
  cpu.ic = (cpu.ic + distance) & 0o777777;
  if (distance !== 0) cpu.onOdd = distance > 0;
  cpu.phase = Phase.Begin;
}
