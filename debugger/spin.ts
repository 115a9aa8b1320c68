import type { Processor } from "../emulator/processor/processor.js";
import type { Address } from "../host/inspect/symbols.js";
import { lookAhead } from "../host/observers.js";
import { workingRegisters } from "../host/inspect/registers.js";
import { operandAddress } from "../host/inspect/running.js";
import type { Target } from "../host/inspect/target.js";

/** A loop that changes nothing, so that only another module or an interrupt can end it. */
export interface Spin {
  readonly instructions: number;
  /** The operands that it reads. */
  readonly reads: readonly Address[];
}

/** Two or three times round the longest loop that is recognised. */
const INSTRUCTIONS = 200;

/** Runs a processor ahead on its own, to see whether it comes back here with nothing changed. */
export function spinOf(target: Target, cpu: Processor): Spin | undefined {
  const { machine } = target;
  const { pbr, ic } = cpu;
  const seen = new Map<string, number>();
  const reads = new Map<number, Address>();
  let spin: Spin | undefined;
  lookAhead(machine, () => {
    machine.observer = {
      cycle(cycle) {
        const { kind, access, address, before, after } = cycle;
        if (before.some((word, i) => word !== after[i])) {
          seen.clear();
          reads.clear();
        } else if (kind === "operand" && access !== "write") {
          reads.set(address, operandAddress(cpu.modeName, cycle));
        }
      },
      fault: () => true,
      instruction() {
        if (cpu.ic !== ic || cpu.pbr !== pbr) return false;
        const state = [cpu.executing, cpu.onOdd, ...workingRegisters(cpu)].join();
        const earlier = seen.get(state);
        seen.set(state, cpu.instructions);
        if (earlier === undefined) return false;
        spin = { instructions: cpu.instructions - earlier, reads: [...reads.values()] };
        return true;
      },
    };
    machine.run({
      only: cpu.number,
      instructions: machine.instructions + INSTRUCTIONS,
      memoryCycles: machine.memoryCycles + 10 * INSTRUCTIONS,
    });
  });
  return spin;
}
