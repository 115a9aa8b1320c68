/** From an instruction's address to its end. */

import { Fault } from "../../../processor/faults.js";
import { type Instruction, Sequence } from "../../../instructions/instruction.js";
import {
  changePair,
  changeWord,
  takeDirect,
  useInstructions,
  usePair,
  useReturn,
  useWord,
} from "../../../processor/operand.js";
import type { Processor } from "../../../processor/processor.js";
import { Phase } from "../../../processor/terms.js";
import { Time } from "../../../timing.js";
import { Next } from "../exits.js";
import { readsTimer } from "../free.js";
import { account, RUN } from "../run.js";
import { leave } from "./leaving.js";
import { isAdmitted, locate, searchAndCycle } from "./references.js";

export function operate(cpu: Processor, instruction: Instruction): void {
  if (instruction.sequence === Sequence.Register || takeDirect(cpu)) instruction.operate(cpu);
  else {
    locate(cpu, instruction.need, Next.Refer);
    requestOperand(cpu, instruction, 0);
    moveOperand(cpu, instruction);
  }
  conclude(cpu, instruction);
}

/** `word` is the low three bits of CA, if this is a block. */
export function requestOperand(cpu: Processor, instruction: Instruction, word: number): void {
  const timed = readsTimer(instruction, word);
  if (timed && RUN.ahead) leave(cpu, Next.Refer);
  searchAndCycle(cpu, instruction.phase);
  if (timed) account(cpu);
}

export function moveOperand(cpu: Processor, instruction: Instruction): void {
  const { phase } = instruction;
  if (phase === Phase.Read) useWord(cpu, instruction);
  else if (phase === Phase.Write || phase === Phase.Alter) changeWord(cpu, instruction);
  else if (phase === Phase.Return) useReturn(cpu, instruction);
  else if (phase === Phase.Execute) useInstructions(cpu, instruction);
  else if (instruction.access === "read") usePair(cpu, instruction);
  else changePair(cpu, instruction);
}

/** The pairs of a block are in one page, so one search does for all. */
export function startBlock(cpu: Processor, instruction: Instruction): void {
  cpu.ca &= ~7;
  locate(cpu, instruction.need, Next.Refer);
}

export function nextPair(cpu: Processor, instruction: Instruction): void {
  RUN.now += Time.Cycle;
  cpu.ca += 2;
  cpu.address += 2;
  if (!isAdmitted(cpu, instruction.need)) leave(cpu, Next.Refer);
}

export function endBlock(cpu: Processor, instruction: Instruction): void {
  // Its duration includes the cycles of its later pairs.
  RUN.now -= 3 * Time.Cycle;
  conclude(cpu, instruction);
}

export function conclude(cpu: Processor, instruction: Instruction): void {
  RUN.now += instruction.duration;
  if (cpu.raised !== Fault.None) leave(cpu, Next.Finish);
}
