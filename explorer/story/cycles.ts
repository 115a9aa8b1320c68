/** Which instruction made each memory cycle, and for which word, in the monitor's terms. */

import type { Machine } from "../../emulator/machine.js";
import type { MemoryCycle } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { instructionAddress, operandAddress, runningAddress } from "../../host/inspect/running.js";
import type { ModeName } from "../../host/inspect/running.js";
import type { Address } from "../../host/inspect/symbols.js";
import type { Installation } from "../../host/installation.js";

export interface LocatedCycle extends MemoryCycle {
  readonly instruction: Address;
  readonly operand: Address;
}

/**
 * An observer hears of a cycle afterwards, when a transfer or a fault may have changed the mode.
 * So this remembers each processor's mode, and must be told of every cycle, fault and instruction.
 */
export class CycleLocator {
  private readonly before: { mode: ModeName; inVectorAt?: Address }[] = [];

  constructor(private readonly machine: Machine) {
    for (const cpu of machine.processors) this.follow(cpu);
  }

  follow(cpu: Processor): void {
    const inVectorAt = cpu.inVector ? runningAddress(this.machine, cpu) : undefined;
    this.before[cpu.number] = { mode: cpu.modeName, inVectorAt };
  }

  locate(cycle: MemoryCycle): LocatedCycle {
    if (cycle.by === "gioc") {
      return { ...cycle, instruction: { word: 0 }, operand: { word: cycle.address } };
    }
    const cpu = this.machine.processors[cycle.by];
    // A transfer needs no cycle of its own, so the fetch that follows is the first sign of it.
    if (cycle.kind === "fetch" && !cpu.inVector) this.follow(cpu);
    const { mode, inVectorAt } = this.before[cycle.by];
    this.follow(cpu);
    const instruction = inVectorAt ?? instructionAddress(mode, cycle);
    return { ...cycle, instruction, operand: operandAddress(mode, cycle) };
  }
}

/** Whether a cycle is for data that another of the program's processes could change. */
export function isProgramData({ supervisor, symbols }: Installation, cycle: LocatedCycle): boolean {
  if (!["operand", "indirect", "tally"].includes(cycle.kind) || cycle.controller < 0) return false;
  return !supervisor || symbols.sectionAt(cycle.operand)?.section.kind === "shared";
}
