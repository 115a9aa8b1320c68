/** A processor running free: making its cycles without asking a controller for them. */

import type { Instruction } from "../../instructions/instruction.js";
import { DECODED } from "../../instructions/table.js";
import { serve } from "../../processor/cycle.js";
import type { Processor } from "../../processor/processor.js";
import { begin } from "../../processor/sequence.js";
import { Phase, Repeat } from "../../processor/terms.js";
import { runRegions, runRepeat } from "./entries.js";
import { cycleFor, note } from "./journal.js";
import { observe } from "./profile.js";
import { claim } from "./rights.js";
import { RUN } from "./run.js";

/** Whether the operand cycle at a word stores the timer, and so must know the true time and count of cycles. */
export function readsTimer(instruction: Instruction, word: number): boolean {
  const { timerWord, words } = instruction;
  return timerWord >= 0 && (word & (words - 1) & ~1) === timerWord;
}

/** Whether the cycle that a processor is parked at is no business of any other port. */
export function mayRunFree(cpu: Processor): boolean {
  const { phase, address } = cpu;
  if (phase < Phase.Fetch || phase === Phase.Command || address >= cpu.system.soundBelow)
    return false;
  if (!RUN.ahead) return true;
  const stores = phase === Phase.Write || phase === Phase.WriteBlock;
  return !(stores && readsTimer(DECODED[cpu.code >> 8], cpu.ca)) && claim(cycleFor(address, phase));
}

export function cycleFree(cpu: Processor): void {
  if (RUN.ahead) note(cpu, cpu.phase, (cpu.time - RUN.origin) | 0);
  observe(cpu);
  cpu.memoryCycles++;
  serve(cpu);
}

/** Makes that cycle and goes on, until `RUN.limit`, or one that it may not make, or a disturbance. */
export function runFree(cpu: Processor): void {
  const { system } = cpu;
  const limit = RUN.origin + RUN.limit;
  RUN.links = -1;
  for (;;) {
    if (cpu.phase !== Phase.Fetch || cpu.repeat !== Repeat.None || !runRegions(cpu)) cycleFree(cpu);
    while (cpu.phase === Phase.Begin && !system.disturbed) {
      if (cpu.repeat !== Repeat.None && runRepeat(cpu)) continue;
      RUN.links = 0;
      begin(cpu);
    }
    if (system.disturbed || cpu.time >= limit || !mayRunFree(cpu)) return;
  }
}
