/** Follows the calls of P and V in a schedule, to tell each in one line of the caller's. */

import type { Processor } from "../../emulator/processor/processor.js";
import { signed } from "../../emulator/word.js";
import { mnemonicOf } from "../../host/inspect/calls.js";
import { semaphoreField, semaphoreLibrary } from "../../host/inspect/semaphores.js";
import type { Address, PlacedSection } from "../../host/inspect/symbols.js";
import type { Target } from "../../host/inspect/target.js";
import { callerOf } from "../../host/inspect/backtrace.js";
import type { LocatedCycle } from "./cycles.js";

export class SemaphoreCalls {
  /** Each caller's statement, by process. */
  private readonly calls = new Map<number, Address>();
  private readonly library?: PlacedSection;

  constructor(private readonly target: Target) {
    this.library = semaphoreLibrary(target.needSupervisor());
  }

  callOf(process: number | undefined): Address | undefined {
    return this.calls.get(process ?? 0);
  }

  instruction(cpu: Processor): void {
    const { target, calls } = this;
    if (cpu.pbr !== this.library?.start.segment || cpu.inVector) return;
    const process = target.processOf(cpu);
    if (mnemonicOf(cpu.instructionWord) === "rtcd") calls.delete(process);
    else if (!calls.has(process)) calls.set(process, callerOf(target, cpu));
  }

  /** Says so if an access changes a semaphore's value. */
  access(cycle: LocatedCycle, name: string): string | undefined {
    const { library, target } = this;
    const [before, after] = [cycle.before, cycle.after].map(([word]) => signed(word));
    // The library moves the queue in pairs, and changes no single word but the value.
    const isValue = cycle.pbr === library?.start.segment && cycle.after.length === 1;
    if (!library || !isValue || before === after) return undefined;
    if (after < before) return after < 0 ? `waits for ${name}` : `takes ${name}, leaving ${after}`;
    if (after > 0) return `raises ${name} to ${after}`;
    const first = target.machine.core[cycle.address + semaphoreField(library, "queue")];
    return `gives ${name} to process ${first}`;
  }
}
