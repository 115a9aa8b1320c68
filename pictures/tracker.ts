/** Tells the trace and the timeline which process and instruction each step belongs to. */

import type { MemoryCycle } from "../emulator/observer.js";
import type { Processor } from "../emulator/processor/processor.js";
import { lower } from "../emulator/word.js";
import type { Installation } from "../host/installation.js";
import { keyOf, type AddressKey } from "../host/inspect/address-keys.js";
import { instructionKey, operandKey, type ModeName } from "../host/inspect/running.js";
import type { Context } from "../host/inspect/supervisor.js";

/** Follows one processor: for whom it works, and which instruction it is at. */
export class ProcessorTracker {
  /** The same object for as long as nothing changes. Zeros on a bare machine. */
  context: Context = { process: 0, ring: 0 };
  addressKey: AddressKey = keyOf(undefined, 0);
  /** The lower half of that instruction. */
  code = 0;
  private dbr = -1;
  private mode: ModeName = "absolute";

  constructor(
    private readonly installation: Installation,
    readonly cpu: Processor,
  ) {}

  /** Call at each instruction boundary. */
  arrive(): void {
    const { cpu } = this;
    const mode = cpu.modeName;
    this.code = lower(cpu.instructionWord);
    // In a vector pair IC is still that of the instruction broken into.
    if (!cpu.inVector) this.addressKey = instructionKey(mode, cpu.pbr, cpu.ic);
    if (cpu.dbr !== this.dbr || mode !== this.mode) this.review();
  }

  /** Call when the processor has taken a fault or an interrupt. */
  enterVector(vector: number): void {
    this.addressKey = keyOf(undefined, vector);
    this.review();
  }

  /** Call when the processor may have moved unobserved. */
  resume(): void {
    this.review();
    this.arrive();
  }

  /** Call at each memory cycle. A fetch, or what `rcu` resumes, comes with no boundary before it. */
  cycle(cycle: MemoryCycle): void {
    const { cpu } = this;
    if (cpu.inVector) return;
    const mode = cpu.modeName;
    if (cycle.kind === "fetch") this.addressKey = instructionKey(mode, cycle.pbr, cycle.ic);
    if (mode === this.mode) return;
    this.addressKey = instructionKey(mode, cpu.pbr, cpu.ic);
    this.code = cpu.code;
    this.review();
  }

  /** The word that a cycle touched. */
  operand(cycle: MemoryCycle): AddressKey {
    return operandKey(this.mode, cycle);
  }

  /** The supervisor's tables are read only when the DBR or the mode has changed. */
  private review(): void {
    const { cpu, context } = this;
    this.dbr = cpu.dbr;
    this.mode = cpu.modeName;
    const now = this.installation.supervisor?.context(cpu) ?? context;
    if (now.process !== context.process || now.ring !== context.ring) this.context = now;
  }
}

/** The numbers of the segments that hold the programs' own instructions. */
export function programSegments({ symbols }: Installation): Set<number | undefined> {
  const own = symbols.sections.filter(({ system, section }) => !system && section.kind === "text");
  return new Set(own.map(({ start }) => start.segment));
}
