/** Saves and loads a processor's state, with its dead latches cleared so that equal states compare equal. */

import { Tag } from "./modifiers.js";
import type { StateCopier } from "../state.js";
import { HALF, WORD } from "../word.js";
import type { Processor } from "./processor.js";
import { Executing, Indicator, Latch, Mode, Need, Phase, Repeat } from "./terms.js";

export function isWalking(phase: Phase): boolean {
  return phase >= Phase.DescriptorPtw && phase <= Phase.PtwWritten;
}

/** The phase, or for a table walk the phase that it leads to. */
export function purposeOf(cpu: Processor): Phase {
  return isWalking(cpu.phase) ? cpu.purpose : cpu.phase;
}

/** Empties the latches of address formation, as they are before an instruction begins. */
export function forgetAddress(cpu: Processor): void {
  cpu.tbr = cpu.pbr;
  cpu.ca = cpu.ic;
  cpu.appended = cpu.mode !== Mode.Absolute;
  cpu.tag = Tag.n;
  cpu.held = cpu.character = Latch.Empty;
  cpu.flipped = 0;
}

/** Empties the latches that hold instructions, as they are before a fetch. */
export function forgetInstructions(cpu: Processor): void {
  cpu.even = cpu.odd = 0;
  cpu.onOdd = false;
  cpu.prefetched = Latch.Empty;
}

/** Clears every latch that will be written before it is next read, so that equal states look equal. */
function forgetDeadLatches(cpu: Processor): void {
  const { phase } = cpu;
  const purpose = purposeOf(cpu);
  if (purpose <= Phase.Vector) {
    forgetAddress(cpu);
    cpu.code = 0;
    if (cpu.executing === Executing.None) cpu.inhibited = false;
    if (purpose !== Phase.Begin) forgetInstructions(cpu);
  }
  if (phase <= Phase.Begin) cpu.address = 0;
  if (cpu.ic & 1 || cpu.inVector) cpu.prefetched = Latch.Empty;
  if (cpu.executing === Executing.None || cpu.prefetched < 0) cpu.displaced = 0;
  if (purpose !== Phase.ReadBlock) cpu.restoring.fill(0);
  if (!isWalking(phase)) {
    cpu.purpose = Phase.Waiting;
    cpu.need = Need.None;
  }
  if (phase < Phase.Ptw || !isWalking(phase)) cpu.sdwAddress = cpu.sdwControl = 0;
  if (phase !== Phase.DescriptorUsed && phase !== Phase.PtwUsed && phase !== Phase.PtwWritten) {
    cpu.ptwAddress = cpu.ptwControl = 0;
  }
}

function copyAll(
  copier: StateCopier,
  values: Uint8Array | Int32Array | Float64Array,
  limit: number,
): void {
  for (let i = 0; i < values.length; i++) values[i] = copier.number(values[i], limit);
}

/** All that decides what a processor will do, apart from its associative memory. */
export function copyState(cpu: Processor, copier: StateCopier): void {
  if (!copier.loading) forgetDeadLatches(cpu);
  copyRegisters(cpu, copier);
  copyControlUnit(cpu, copier);
}

function copyRegisters(cpu: Processor, copier: StateCopier): void {
  cpu.a = copier.number(cpu.a, WORD);
  cpu.q = copier.number(cpu.q, WORD);
  cpu.e = copier.small(cpu.e, 128, -128);
  copyAll(copier, cpu.x, HALF);
  cpu.ir = copier.small(cpu.ir, HALF) & Indicator.Loadable;
  cpu.mode = copier.small(cpu.mode, Mode.Absolute + 1);
  cpu.ic = copier.small(cpu.ic, HALF);
  cpu.pbr = copier.small(cpu.pbr, HALF);
  copyAll(copier, cpu.baseAddress, HALF);
  copyAll(copier, cpu.baseControl, 64);
  cpu.dbrAddress = copier.small(cpu.dbrAddress, HALF);
  cpu.dbrControl = copier.small(cpu.dbrControl, HALF);
  cpu.timer.copyState(copier);
  cpu.signals = copier.small(cpu.signals, 32);
  copyAll(copier, cpu.snapshot, WORD);
}

function copyControlUnit(cpu: Processor, copier: StateCopier): void {
  cpu.phase = copier.small(cpu.phase, Phase.Alter + 1);
  cpu.even = copier.number(cpu.even, WORD);
  cpu.odd = copier.number(cpu.odd, WORD);
  cpu.onOdd = copier.flag(cpu.onOdd);
  cpu.prefetched = copier.small(cpu.prefetched, 2 ** 24, Latch.Empty);
  cpu.displaced = copier.number(cpu.displaced, WORD);
  cpu.code = copier.small(cpu.code, HALF);
  cpu.inhibited = copier.flag(cpu.inhibited);
  cpu.executing = copier.small(cpu.executing, Executing.First + 1);
  cpu.inVector = copier.flag(cpu.inVector);
  cpu.repeat = copier.small(cpu.repeat, Repeat.Single + 1);
  cpu.firstPass = copier.flag(cpu.firstPass);
  cpu.delta = copier.small(cpu.delta, 64);
  cpu.tbr = copier.small(cpu.tbr, HALF);
  cpu.ca = copier.small(cpu.ca, HALF);
  cpu.tag = copier.small(cpu.tag, 64);
  cpu.appended = copier.flag(cpu.appended);
  cpu.held = copier.small(cpu.held, 16, Latch.Empty);
  cpu.character = copier.small(cpu.character, 64, Latch.Empty);
  cpu.flipped = copier.small(cpu.flipped, HALF) & Indicator.TallyRunout;
  cpu.purpose = copier.small(cpu.purpose, Phase.ReturnTarget + 1);
  cpu.need = copier.small(cpu.need, 16);
  cpu.sdwAddress = copier.small(cpu.sdwAddress, HALF);
  cpu.sdwControl = copier.small(cpu.sdwControl, HALF);
  cpu.ptwAddress = copier.small(cpu.ptwAddress, HALF);
  cpu.ptwControl = copier.small(cpu.ptwControl, HALF);
  cpu.address = copier.small(cpu.address, 2 ** 25);
  copyAll(copier, cpu.restoring, WORD);
  copier.require(!isWalking(cpu.phase) || (cpu.purpose > Phase.Begin && !isWalking(cpu.purpose)));
}

/** Its time and its counters. */
export function copyAccounts(cpu: Processor, copier: StateCopier): void {
  cpu.time = copier.large(cpu.time);
  cpu.sampledAt = copier.large(cpu.sampledAt);
  cpu.instructions = copier.large(cpu.instructions);
  cpu.memoryCycles = copier.large(cpu.memoryCycles);
  cpu.portWait = copier.large(cpu.portWait);
  cpu.faults = copier.large(cpu.faults);
  cpu.wakings = copier.large(cpu.wakings);
  cpu.jitter = copier.small(cpu.jitter, 2 ** 31, -(2 ** 31));
}
