/** The later passes of `rpt`, `rpd` and `rpl`, for a processor with the ports to itself. */

import { DECODED } from "../instructions/table.js";
import { Kind, kindOf, tagOf } from "../modifiers.js";
import type { Processor } from "../processor/processor.js";
import { isRepeatable } from "../processor/repeat.js";
import { Repeat } from "../processor/terms.js";
import type { System } from "../system.js";
import { lower } from "../word.js";
import { type Exit, handOver } from "./exits.js";
import type { Heat } from "./heat.js";
import { SoloEmitter } from "./solo.js";
import { translatePass } from "./translate.js";
import { signalsHeeded, type Unit } from "./unit.js";

interface Loop {
  readonly unit: Unit;
  readonly repeat: Repeat;
  /** Returns minus the number of an exit. */
  readonly run: (cpu: Processor, limit: number) => number;
}

class LoopEmitter extends SoloEmitter {
  compile(unit: Unit): Loop["run"] {
    return this.buildLoop("cpu, limit", () => {
      this.emit("run: for (;;) {");
      translatePass(this, unit);
      this.settle();
      this.emit("}");
    });
  }

  /** A repeat makes no fetch. */
  fetch(): void {}
}

/** Whether the processor is between two passes, of instructions that use no indirect word. */
function isBetweenPasses(cpu: Processor): boolean {
  const suits = (word: number): boolean =>
    kindOf(tagOf(word)) === Kind.R && isRepeatable(cpu, DECODED[lower(word) >> 8], tagOf(word));
  // An edited snapshot can put a processor in states that no program reaches.
  if (cpu.firstPass || cpu.onOdd !== ((cpu.ic & 1) === 1)) return false;
  if (cpu.repeat !== Repeat.Double) return suits(cpu.instructionWord);
  return !cpu.onOdd && suits(cpu.even) && suits(cpu.odd);
}

function matches(cpu: Processor, { unit, repeat }: Loop): boolean {
  const samePair = unit.even === cpu.even && unit.odd === cpu.odd;
  const sameState = unit.mode === cpu.mode && unit.prefetched === cpu.prefetched;
  return samePair && sameState && repeat === cpu.repeat;
}

export class Repeats {
  /** By word number. */
  private readonly loops = new Map<number, Loop>();

  constructor(
    private readonly system: System,
    private readonly exits: Exit[],
    private readonly heat: Heat,
  ) {}

  /** Given a processor at a boundary within a repeat, may take it further. */
  run(cpu: Processor, limit: number): void {
    if (!isBetweenPasses(cpu) || cpu.signals & signalsHeeded(cpu.mode)) return;
    let loop = this.loops.get(cpu.ic);
    if (!loop || !matches(cpu, loop)) {
      if (!this.heat.warm(cpu.ic)) return;
      const { ic, mode, even, odd, prefetched, repeat } = cpu;
      // Its words are already in the processor, so their address does not matter.
      const unit = { address: 0, prefetched, ic, mode, even, odd, cpu };
      loop = { unit, repeat, run: new LoopEmitter(this.system, this.exits).compile(unit) };
      this.loops.set(ic, loop);
    }
    handOver(cpu, this.exits[-loop.run(cpu, limit) - 1]);
  }
}
