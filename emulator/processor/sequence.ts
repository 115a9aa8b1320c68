/** From one instruction to the next: fetching, beginning, finishing and transferring. */

import { Fault } from "./faults.js";
import type { Instruction } from "../instructions/instruction.js";
import { DECODED } from "../instructions/table.js";
import { Tag } from "./modifiers.js";
import { Time } from "../timing.js";
import { lower, upper } from "../word.js";
import { modify, startAddress } from "./address.js";
import { refer } from "./appending.js";
import { isLockedUp, leaveVector, raise, raiseNoted, sample } from "./fault.js";
import type { Processor } from "./processor.js";
import { beginRepeated, finishRepeated } from "./repeat.js";
import { Executing, InstructionBit, Latch, Mode, Need, Phase, Repeat, Stage } from "./terms.js";

/** A seeded processor's delay before a fetch: usually very little, now and then a few cycles. */
export function jitter(cpu: Processor): number {
  let bits = cpu.jitter;
  bits ^= bits << 13;
  bits ^= bits >>> 17;
  cpu.jitter = bits ^= bits << 5;
  return bits & 0xf00 ? bits & 0x7f : bits >>> 20;
}

/** The operator's start: whatever it was doing, the processor goes to an absolute address. */
export function startAt(cpu: Processor, address: number): void {
  cpu.mode = Mode.Absolute;
  cpu.ic = address;
  cpu.executing = Executing.None;
  cpu.repeat = Repeat.None;
  cpu.inVector = false;
  if (cpu.system.moment > 0) cpu.time = Math.max(cpu.time, cpu.system.time);
  cpu.sampledAt = cpu.time;
  // Without this, seeded processors would nearly always set out within one cycle of each other.
  cpu.time += cpu.jitter >>> 19;
  fetch(cpu);
}

/** Asks for the pair that holds the instruction at PBR|IC. */
export function fetch(cpu: Processor): void {
  if (cpu.jitter !== 0) cpu.time += jitter(cpu);
  cpu.tbr = cpu.pbr;
  cpu.ca = cpu.ic;
  cpu.appended = cpu.mode !== Mode.Absolute;
  refer(cpu, Phase.Fetch, Need.Execute);
}

export function readFetch(cpu: Processor): void {
  const { address, words } = cpu;
  cpu.even = words[address & ~1];
  cpu.odd = words[address | 1];
  cpu.onOdd = (address & 1) !== 0;
  cpu.prefetched = address & 1 ? Latch.Empty : address | 1;
  cpu.time += Time.Fetch;
  cpu.phase = Phase.Begin;
}

/** Takes up the current instruction word. An inhibited `xec` passes its inhibit on. */
export function decode(cpu: Processor): Instruction {
  const code = (cpu.code = lower(cpu.onOdd ? cpu.odd : cpu.even));
  cpu.inhibited =
    ((code & InstructionBit.Inhibit) !== 0 && cpu.mode !== Mode.Slave) ||
    (cpu.executing !== Executing.None && cpu.inhibited);
  return DECODED[code >> 8];
}

/** Why an instruction may not run with this tag, if it may not. */
export function refusal(cpu: Processor, instruction: Instruction, tag: Tag): Fault {
  if (instruction.privileged && cpu.mode === Mode.Slave) return Fault.Privileged;
  return instruction.tagFaults[tag];
}

export function begin(cpu: Processor): void {
  const instruction = decode(cpu);
  const tag: Tag = cpu.code & 0o77;
  cpu.instructions++;
  cpu.tag = tag;
  startAddress(cpu, upper(cpu.onOdd ? cpu.odd : cpu.even));
  const ordinary =
    !instruction.privileged && instruction.tagFaults[tag] < 0 && !instruction.tagIsData;
  if (ordinary && cpu.repeat === Repeat.None && !isLockedUp(cpu)) modify(cpu, instruction, tag);
  else beginCarefully(cpu, instruction, tag);
}

function beginCarefully(cpu: Processor, instruction: Instruction, tag: Tag): void {
  const fault = isLockedUp(cpu) ? Fault.Lockup : refusal(cpu, instruction, tag);
  if (fault !== Fault.None) raise(cpu, fault, Stage.NotBegun);
  else if (cpu.repeat !== Repeat.None) beginRepeated(cpu, instruction);
  else modify(cpu, instruction, instruction.tagIsData ? Tag.n : tag);
}

/** The instruction has had its effect, and did not transfer. */
export function finish(cpu: Processor): void {
  if (cpu.raised !== Fault.None) raiseNoted(cpu, Stage.Operand);
  else if (cpu.repeat !== Repeat.None) finishRepeated(cpu);
  else if (cpu.executing !== Executing.None) finishExecuted(cpu);
  else advance(cpu, isSampledAfter(cpu));
}

function isSampledAfter(cpu: Processor): boolean {
  return cpu.samplesEven || (cpu.ic & 1) !== 0;
}

/** From the first word of an `xed` or a vector. */
export function takeSecond(cpu: Processor): void {
  cpu.onOdd = true;
  cpu.executing = Executing.Second;
}

function finishExecuted(cpu: Processor): void {
  if (!cpu.onOdd) {
    takeSecond(cpu);
    cpu.phase = Phase.Begin;
  } else if (cpu.inVector) leaveVector(cpu);
  else {
    endExecution(cpu);
    advance(cpu, isSampledAfter(cpu));
  }
}

/** Puts back the odd word that `xec` or `xed` displaced. */
export function endExecution(cpu: Processor): void {
  cpu.executing = Executing.None;
  cpu.odd = cpu.displaced;
  if (cpu.ic & 1) cpu.prefetched = Latch.Empty;
}

/** Goes on to the instruction at IC + 1. */
export function advance(cpu: Processor, sampling: boolean): void {
  cpu.ic = (cpu.ic + 1) & 0o777777;
  if (sampling && sample(cpu, Stage.Fetch)) return;
  if (cpu.ic & 1 && cpu.prefetched >= 0) {
    cpu.onOdd = true;
    cpu.phase = Phase.Begin;
  } else fetch(cpu);
}

/** The target at TBR|CA has passed its check, which doubles as the search for the next fetch. */
export function transfer(cpu: Processor, purpose: Phase, address: number, mode: Mode): void {
  if (purpose === Phase.Target) {
    const instruction = DECODED[cpu.code >> 8];
    instruction.operate(cpu);
    cpu.time += instruction.duration;
    if (cpu.raised !== Fault.None) return raiseNoted(cpu, Stage.Operand);
  }
  if (cpu.appended) cpu.pbr = cpu.tbr;
  cpu.ic = cpu.ca;
  cpu.mode = mode;
  if (cpu.inVector) cpu.inhibited = true;
  cpu.inVector = false;
  cpu.executing = Executing.None;
  if (sample(cpu, Stage.Fetch)) return;
  if (cpu.jitter !== 0) cpu.time += jitter(cpu);
  cpu.phase = Phase.Fetch;
  cpu.address = address;
}
