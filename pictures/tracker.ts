/** Tells the trace and the timeline which process and instruction each step belongs to. */

import type { MemoryCycle } from "../emulator/observer.js";
import type { Processor } from "../emulator/processor/processor.js";
import { HALF, lower } from "../emulator/word.js";
import type { Installation } from "../host/installation.js";
import { instructionAddress, operandAddress, type ModeName } from "../host/inspect/running.js";
import type { Context } from "../host/inspect/supervisor.js";
import type { Address } from "../host/inspect/symbols.js";

/** An address as one number, to be a key. Physical addresses are the negative ones. */
export type AddressKey = number;

export function keyOf(segment: number | undefined, word: number): AddressKey {
  return segment === undefined ? -1 - word : segment * HALF + word;
}

export function addressOf(addressKey: AddressKey): Address {
  return addressKey < 0
    ? { word: -1 - addressKey }
    : { segment: Math.floor(addressKey / HALF), word: addressKey % HALF };
}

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
    this.code = lower(cpu.instructionWord);
    // In a vector pair IC is still that of the instruction broken into.
    if (!cpu.inVector) this.addressKey = this.instructionAt(cpu);
    if (cpu.dbr !== this.dbr || cpu.modeName !== this.mode) this.review();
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
    if (cycle.kind === "fetch") this.addressKey = this.instructionAt(cycle);
    if (cpu.modeName === this.mode) return;
    this.addressKey = this.instructionAt(cpu);
    this.code = cpu.code;
    this.review();
  }

  /** The word that a cycle touched. */
  operand(cycle: MemoryCycle): AddressKey {
    const { segment, word } = operandAddress(this.mode, cycle);
    return keyOf(segment, word);
  }

  private instructionAt(at: Processor | MemoryCycle): AddressKey {
    const { segment, word } = instructionAddress(this.cpu.modeName, at);
    return keyOf(segment, word);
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
