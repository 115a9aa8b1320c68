/** Instructions that run with no fetch of their own: repeated ones, and those of `xec` and `xed`. */

import type { Instruction } from "../../../instructions/instruction.js";
import type { Processor } from "../../../processor/processor.js";
import { endPass, setUpRepeat } from "../../../processor/repeat.js";
import { endExecution, takeSecond } from "../../../processor/sequence.js";
import { lower } from "../../../word.js";
import { sample } from "./fetching.js";
import { conclude } from "./operands.js";

export function startPasses(cpu: Processor, instruction: Instruction): void {
  conclude(cpu, instruction);
  setUpRepeat(cpu, instruction);
}

/** Returns whether another follows. */
export function finishPass(cpu: Processor): boolean {
  sample(cpu);
  return endPass(cpu);
}

export function isExecuting(cpu: Processor, code: number): boolean {
  return lower(cpu.instructionWord) === code;
}

/** Returns whether another follows. */
export function finishExecution(cpu: Processor): boolean {
  const first = !cpu.onOdd;
  if (first) takeSecond(cpu);
  else endExecution(cpu);
  return first;
}
