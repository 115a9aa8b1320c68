/** Faults and interrupts: sampling, entering the vector, and waiting in `dis`. */

import { cellBit } from "../memory/controller.js";
import { Fault } from "./faults.js";
import { Time } from "../timing.js";
import { forgetAddress, forgetInstructions, purposeOf } from "./copy.js";
import type { Processor } from "./processor.js";
import { resumeAfterVector, takeSnapshot } from "./scu.js";
import { Executing, Latch, Mode, Phase, Repeat, Signal, Source, Stage } from "./terms.js";

/** The stage at which to retry a reference made for this purpose. */
export function stageOf(purpose: Phase): Stage {
  switch (purpose) {
    case Phase.Waiting:
    case Phase.Waking:
    case Phase.Fetch:
    case Phase.Vector:
      return Stage.Fetch;
    case Phase.Begin:
      return Stage.NotBegun;
    case Phase.Indirect:
    case Phase.Tally:
    case Phase.TallyRead:
      return Stage.Indirect;
    case Phase.ReturnTarget:
      return Stage.Return;
    default:
      return Stage.Operand;
  }
}

export function isLockedUp(cpu: Processor): boolean {
  return cpu.time > cpu.sampledAt + Time.Lockup;
}

/** Takes a fault. One inside a vector pair becomes trouble, and leaves the first snapshot alone. */
export function raise(cpu: Processor, fault: Fault, stage: Stage, source = Source.None): void {
  if (fault === Fault.Lockup) cpu.sampledAt = cpu.time;
  if (cpu.inVector) return enterVector(cpu, 2 * Fault.Trouble);
  takeSnapshot(cpu, fault, false, stage, source);
  enterVector(cpu, 2 * (fault & 0o37));
}

/** Takes the fault that was left in `raised`. The two arithmetic ones come too late to retry. */
export function raiseNoted(cpu: Processor, stage: Stage): void {
  const fault = cpu.raised;
  cpu.raised = Fault.None;
  const complete = fault === Fault.Overflow || fault === Fault.DivideCheck;
  raise(cpu, fault, complete ? Stage.Complete : stage);
}

/** The execute and startup buttons break in at once, even on a vector pair. */
export function abort(cpu: Processor, fault: Fault, time: number): void {
  cpu.sampledAt = cpu.time = Math.max(cpu.time, time);
  if (cpu.phase <= Phase.Waking) cpu.ic = (cpu.ic + 1) & 0o777777;
  if (cpu.phase === Phase.Begin) forgetAddress(cpu);
  if (!cpu.inVector) takeSnapshot(cpu, fault, false, stageOf(purposeOf(cpu)), Source.None);
  enterVector(cpu, 2 * fault);
  cpu.system.reschedule();
}

function enterVector(cpu: Processor, offset: number): void {
  cpu.faults++;
  cpu.mode = Mode.Absolute;
  cpu.inVector = true;
  cpu.executing = Executing.First;
  cpu.inhibited = true;
  cpu.repeat = Repeat.None;
  cpu.firstPass = false;
  cpu.delta = 0;
  cpu.prefetched = Latch.Empty;
  cpu.time += Time.FaultEntry - Time.Fetch;
  cpu.phase = Phase.Vector;
  cpu.address = cpu.faultBase + offset;
}

export function readVector(cpu: Processor): void {
  cpu.even = cpu.words[cpu.address];
  cpu.odd = cpu.words[cpu.address + 1];
  cpu.onOdd = false;
  cpu.time += Time.Fetch;
  cpu.phase = Phase.Begin;
  if (cpu.even === 0 && cpu.odd === 0) {
    cpu.system.emptyVector = cpu;
    cpu.system.reschedule();
  }
}

/** Neither word of the vector transferred. */
export function leaveVector(cpu: Processor): void {
  cpu.inVector = false;
  resumeAfterVector(cpu);
}

/** A point where interrupts are sampled unless inhibited. Returns whether something was taken. */
export function sample(cpu: Processor, stage: Stage): boolean {
  if (cpu.inhibited) {
    // While the clock stands still only an endless instruction locks up, not an inhibited loop.
    if (cpu.system.clock.frozen) cpu.sampledAt = cpu.time;
    return false;
  }
  cpu.sampledAt = cpu.time;
  return cpu.signals !== 0 && takeSignal(cpu, stage, cpu.mode === Mode.Slave);
}

const HELD_FAULTS = [
  { signal: Signal.Shutdown, fault: Fault.Shutdown },
  { signal: Signal.Timer, fault: Fault.TimerRunout },
  { signal: Signal.Connect, fault: Fault.Connect },
];

function takeSignal(cpu: Processor, stage: Stage, timerToo: boolean): boolean {
  if (cpu.signals & Signal.Counting) cpu.timer.poll();
  const signals = cpu.signals & ~(timerToo ? Signal.Counting : Signal.Counting | Signal.Timer);
  if (signals === 0) return false;
  forgetAddress(cpu);
  for (const { signal, fault } of HELD_FAULTS) {
    if (!(signals & signal)) continue;
    cpu.signals &= ~signal;
    raise(cpu, fault, stage);
    return true;
  }
  return takeInterrupt(cpu, stage);
}

function takeInterrupt(cpu: Processor, stage: Stage): boolean {
  const { system } = cpu;
  const controller = system.interrupting(cpu);
  if (controller) {
    const cell = controller.urgentCell;
    controller.cells &= ~cellBit(cell);
    takeSnapshot(cpu, cell, true, stage, Source.None);
    enterVector(cpu, 64 * (controller.number + 1) + 2 * cell);
  }
  system.reviewInterrupts(cpu, cpu.time);
  return controller !== undefined;
}

/** `dis`. It ends any `xed` or vector pair that it is part of. */
export function wait(cpu: Processor): void {
  cpu.executing = Executing.None;
  cpu.inVector = false;
  forgetInstructions(cpu);
  if (cpu.signals & Signal.Counting) cpu.timer.poll();
  cpu.phase = cpu.signals & ~Signal.Counting ? Phase.Waking : Phase.Waiting;
  cpu.system.reschedule();
}

export function wake(cpu: Processor): void {
  const { ic } = cpu;
  cpu.wakings++;
  cpu.sampledAt = cpu.time;
  cpu.ic = (ic + 1) & 0o777777;
  if (takeSignal(cpu, Stage.Fetch, true)) return;
  cpu.ic = ic;
  wait(cpu);
}
