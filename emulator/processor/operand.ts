/** The operand's memory cycles. Operations see only `y` and `y2`; this file moves them. */

import { characterOf, withCharacter } from "./characters.js";
import { type Instruction, Sequence } from "../instructions/instruction.js";
import { DECODED } from "../instructions/table.js";
import { Tag } from "./modifiers.js";
import { Time } from "../timing.js";
import { lower, upper } from "../word.js";
import { refer } from "./appending.js";
import { store } from "./cycle.js";
import { wait } from "./fault.js";
import type { Processor } from "./processor.js";
import { startRepeat } from "./repeat.js";
import { restore } from "./scu.js";
import { finish } from "./sequence.js";
import { Executing, Indicator, Mode, Need, Phase, Repeat } from "./terms.js";

/** The address is formed: goes on to whatever the instruction does with it. */
export function useAddress(cpu: Processor, instruction: Instruction): void {
  switch (instruction.sequence) {
    case Sequence.Memory:
      if (!takeDirect(cpu)) return refer(cpu, instruction.phase, instruction.need);
      break;
    case Sequence.Block:
    case Sequence.Restore:
      cpu.ca &= instruction.words > 8 ? ~31 : ~7;
      return refer(cpu, instruction.phase, instruction.need);
    case Sequence.Transfer:
      if (!isTaken(cpu, instruction)) return conclude(cpu, instruction);
      if (instruction.need & Need.AsSlave) cpu.appended = true;
      return refer(cpu, Phase.Target, instruction.need);
    case Sequence.Repeat:
      cpu.time += instruction.duration;
      return startRepeat(cpu, instruction);
    case Sequence.Wait:
      cpu.time += instruction.duration;
      return wait(cpu);
    case Sequence.Register:
      break;
  }
  instruction.operate(cpu);
  conclude(cpu, instruction);
}

/** After `du` or `dl` the address is itself the operand. Returns whether it is. */
export function takeDirect(cpu: Processor): boolean {
  if (cpu.tag === Tag.du) cpu.y = cpu.ca * 2 ** 18;
  else if (cpu.tag === Tag.dl) cpu.y = cpu.ca;
  return cpu.tag === Tag.du || cpu.tag === Tag.dl;
}

export function isTaken(cpu: Processor, instruction: Instruction): boolean {
  return (cpu.ir & instruction.tested) === instruction.wanted;
}

function conclude(cpu: Processor, instruction: Instruction): void {
  cpu.time += instruction.duration;
  finish(cpu);
}

/** `rpl` takes the link out of the operand. CA has done its work, and a snapshot keeps it. */
function takeLink(cpu: Processor): void {
  cpu.ca = upper(cpu.y);
  cpu.y = lower(cpu.y);
}

function loadPair(cpu: Processor): void {
  cpu.y = cpu.words[cpu.address & ~1];
  cpu.y2 = cpu.words[cpu.address | 1];
}

export function useWord(cpu: Processor, instruction: Instruction): void {
  cpu.y = cpu.words[cpu.address];
  if (cpu.character >= 0) cpu.y = characterOf(cpu.y, cpu.character);
  else if (cpu.repeat === Repeat.Link) takeLink(cpu);
  instruction.operate(cpu);
}

export function usePair(cpu: Processor, instruction: Instruction): void {
  loadPair(cpu);
  if (cpu.repeat === Repeat.Link) takeLink(cpu);
  instruction.operate(cpu);
}

/** A store or a read-alter-rewrite. A store that leaves part of `y` alone is using zone bits. */
export function changeWord(cpu: Processor, instruction: Instruction): void {
  const old = (cpu.y = cpu.words[cpu.address]);
  instruction.operate(cpu);
  store(cpu, cpu.address, cpu.character < 0 ? cpu.y : withCharacter(old, cpu.character, cpu.y));
}

export function changePair(cpu: Processor, instruction: Instruction): void {
  instruction.operate(cpu);
  store(cpu, cpu.address & ~1, cpu.y);
  store(cpu, cpu.address | 1, cpu.y2);
}

export function read(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  useWord(cpu, instruction);
  conclude(cpu, instruction);
}

export function readPair(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  usePair(cpu, instruction);
  conclude(cpu, instruction);
}

export function write(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  changeWord(cpu, instruction);
  conclude(cpu, instruction);
}

export function writePair(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  changePair(cpu, instruction);
  conclude(cpu, instruction);
}

/** One pair of a block. The operation runs for each, and can tell from CA which one it has. */
export function moveBlock(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  const moved = (cpu.ca & (instruction.words > 8 ? 31 : 7)) + 2;
  if (cpu.phase === Phase.ReadBlock) usePair(cpu, instruction);
  else changePair(cpu, instruction);
  if (moved < instruction.words) {
    cpu.time += Time.Cycle;
    cpu.ca += 2;
    return refer(cpu, instruction.phase, instruction.need);
  }
  cpu.time += instruction.duration - (moved / 2 - 1) * Time.Cycle;
  if (instruction.sequence === Sequence.Restore) restore(cpu);
  else finish(cpu);
}

/** `cioc` reads its word; the other commands ignore it. */
export function command(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  cpu.y = cpu.words[cpu.address];
  instruction.operate(cpu);
  conclude(cpu, instruction);
}

/** `ret` and `rtcd`. Absolute mode survives only a `ret` whose word asks for it. */
export function useReturn(cpu: Processor, instruction: Instruction): void {
  if (instruction.words === 2) {
    loadPair(cpu);
    cpu.appended = true;
  } else {
    cpu.y = cpu.words[cpu.address];
    cpu.appended = cpu.mode !== Mode.Absolute || !(cpu.y & Indicator.Absolute);
  }
  instruction.operate(cpu);
}

export function readReturn(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  useReturn(cpu, instruction);
  cpu.time += instruction.duration;
  refer(cpu, Phase.ReturnTarget, Need.Execute);
}

/** `xec` and `xed`. The one word of `xec` runs as the odd word, since no other follows it. */
export function useInstructions(cpu: Processor, instruction: Instruction): void {
  if (cpu.executing === Executing.None) cpu.displaced = cpu.odd;
  if (instruction.words === 2) {
    cpu.even = cpu.words[cpu.address & ~1];
    cpu.odd = cpu.words[cpu.address | 1];
    cpu.onOdd = false;
  } else if (isFirstOfPair(cpu)) cpu.even = cpu.words[cpu.address];
  else {
    cpu.even = cpu.odd = cpu.words[cpu.address];
    cpu.onOdd = true;
  }
  cpu.executing = Executing.First;
}

export function readInstructions(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  useInstructions(cpu, instruction);
  cpu.time += instruction.duration;
  cpu.phase = Phase.Begin;
}

/** Whether the second word of an `xed` or a vector has yet to run. */
export function isFirstOfPair(cpu: Processor): boolean {
  return cpu.executing !== Executing.None && !cpu.onOdd;
}
