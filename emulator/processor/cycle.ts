/** One step of a processor: the memory cycle that it is parked at, and what follows from it. */

import { Page } from "../memory/core.js";
import { Fault } from "./faults.js";
import { requestOf } from "../request.js";
import { Time } from "../timing.js";
import { readIndirect } from "./address.js";
import { markPtw, readPtw, readSdw } from "./appending.js";
import { purposeOf } from "./copy.js";
import { raise, readVector, stageOf, wait, wake } from "./fault.js";
import {
  command,
  moveBlock,
  read,
  readInstructions,
  readPair,
  readReturn,
  write,
  writePair,
} from "./operand.js";
import type { Processor } from "./processor.js";
import { begin, readFetch } from "./sequence.js";
import { Indicator, Latch, Phase } from "./terms.js";

/** A processor's own store into the odd word that it has fetched makes it fetch again. */
export function store(cpu: Processor, address: number, word: number): void {
  cpu.words[address] = word;
  cpu.dirty[address >> Page.Shift] = 1;
  if (address === cpu.prefetched) cpu.prefetched = Latch.Empty;
}

/** Moves a processor that is not waiting on to its next stopping point. */
export function step(cpu: Processor): void {
  if (cpu.phase === Phase.Begin) begin(cpu);
  else if (cpu.phase === Phase.Waking) wake(cpu);
  else cycle(cpu);
}

export function cycle(cpu: Processor): void {
  if (cpu.address >= cpu.system.soundBelow) return doubtfulCycle(cpu);
  arbitrate(cpu);
  serve(cpu);
}

function cycleLength(cpu: Processor): number {
  return Time.Cycle + +(cpu.phase >= Phase.Tally) * (Time.AlterCycle - Time.Cycle);
}

/** Waits for the controller, and occupies it. */
export function arbitrate(cpu: Processor): void {
  const wait = cpu.system.occupy(cpu.address, cpu.time, cycleLength(cpu));
  cpu.memoryCycles++;
  cpu.portWait += wait;
  cpu.time += wait;
}

/** Makes a cycle that has been granted. */
export function serve(cpu: Processor): void {
  switch (cpu.phase) {
    case Phase.Fetch:
      return readFetch(cpu);
    case Phase.Vector:
      return readVector(cpu);
    case Phase.Indirect:
    case Phase.TallyRead:
    case Phase.Tally:
      return readIndirect(cpu);
    case Phase.Read:
      return read(cpu);
    case Phase.ReadPair:
      return readPair(cpu);
    case Phase.Write:
    case Phase.Alter:
      return write(cpu);
    case Phase.WritePair:
      return writePair(cpu);
    case Phase.ReadBlock:
    case Phase.WriteBlock:
      return moveBlock(cpu);
    case Phase.Return:
      return readReturn(cpu);
    case Phase.Execute:
      return readInstructions(cpu);
    case Phase.Command:
      return command(cpu);
    case Phase.Sdw:
      return readSdw(cpu);
    case Phase.DescriptorPtw:
    case Phase.Ptw:
      return readPtw(cpu);
    default:
      return markPtw(cpu);
  }
}

function doubtfulCycle(cpu: Processor): void {
  if (!isAnswered(cpu)) return giveUp(cpu);
  arbitrate(cpu);
  if (checkParity(cpu)) return serve(cpu);
  cpu.time += cycleLength(cpu);
  raise(cpu, Fault.Parity, stageOf(purposeOf(cpu)));
}

export function isAnswered(cpu: Processor): boolean {
  const { system, address } = cpu;
  if (address >= cpu.words.length) return false;
  return system.controllers[system.controllerOf(address)].isPortEnabled(cpu.number + 1);
}

/** No controller answers. A processor that cannot even reach its trouble vector stops as in `dis`. */
function giveUp(cpu: Processor): void {
  cpu.memoryCycles++;
  cpu.time += Time.Cycle;
  if (cpu.phase === Phase.Vector && cpu.address === cpu.faultBase + 2 * Fault.Trouble) wait(cpu);
  else raise(cpu, Fault.OperationNotComplete, stageOf(purposeOf(cpu)));
}

/** Returns whether the cycle may go on. Rewriting a word mends it. */
function checkParity(cpu: Processor): boolean {
  const { system } = cpu;
  if (system.badParity.size === 0) return true;
  const { access, address, words } = requestOf(cpu)!;
  const bad = [...system.badParity].filter((one) => one >= address && one < address + words);
  if (bad.length === 0) return true;
  if (access !== "write") {
    cpu.ir |= Indicator.ParityError;
    if (!(cpu.ir & Indicator.ParityMask)) return false;
  }
  if (access !== "read") for (const one of bad) system.badParity.delete(one);
  system.reviewSoundness();
  return true;
}
