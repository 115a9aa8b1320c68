import type { MemoryCycle } from "../emulator/observer.js";
import type { Processor } from "../emulator/processor/processor.js";
import { Mode } from "../emulator/processor/terms.js";
import { HALF, lower } from "../emulator/word.js";
import type { Installation } from "../host/installation.js";
import type { Context } from "../host/inspect/supervisor.js";
import type { Address } from "../host/inspect/symbols.js";

/** An address as one number, to be a key. Physical addresses are the negative ones. */
export type Spot = number;

export function spotOf(segment: number | undefined, word: number): Spot {
  return segment === undefined ? -1 - word : segment * HALF + word;
}

export function addressOf(spot: Spot): Address {
  return spot < 0 ? { word: -1 - spot } : { segment: Math.floor(spot / HALF), word: spot % HALF };
}

/** Follows one processor: for whom it works, and which instruction it is at. */
export class Whereabouts {
  /** The same object for as long as nothing changes. Zeros on a bare machine. */
  context: Context = { process: 0, ring: 0 };
  spot: Spot = spotOf(undefined, 0);
  /** The lower half of that instruction. */
  code = 0;
  private dbr = -1;
  private mode = Mode.Absolute;

  constructor(
    private readonly installation: Installation,
    readonly cpu: Processor,
  ) {}

  /** Call at each instruction boundary. */
  arrive(): void {
    const { cpu } = this;
    this.code = lower(cpu.instructionWord);
    // In a vector pair IC is still that of the instruction broken into.
    if (!cpu.inVector) this.spot = this.instructionAt(cpu.pbr, cpu.ic);
    if (cpu.dbr !== this.dbr || cpu.mode !== this.mode) this.review();
  }

  /** Call when the processor has taken a fault or an interrupt. */
  enterVector(vector: number): void {
    this.spot = spotOf(undefined, vector);
    this.review();
  }

  /** Call when the processor may have moved unobserved. */
  resume(): void {
    this.review();
    this.arrive();
  }

  /** Call at each memory cycle. A fetch, or what `rcu` resumes, comes with no boundary before it. */
  cycle({ kind, pbr, ic }: MemoryCycle): void {
    const { cpu } = this;
    if (cpu.inVector) return;
    if (kind === "fetch") this.spot = this.instructionAt(pbr, ic);
    if (cpu.mode === this.mode) return;
    this.spot = this.instructionAt(cpu.pbr, cpu.ic);
    this.code = cpu.code;
    this.review();
  }

  /** The word that a cycle touched, as the program would name it. */
  operand({ kind, address, tbr, ca }: MemoryCycle): Spot {
    const named = kind === "operand" || kind === "indirect" || kind === "tally";
    const absolute = this.mode === Mode.Absolute && address >> 1 === ca >> 1;
    if (!named || absolute || !this.installation.supervisor) return spotOf(undefined, address);
    // A pair is named by its even word.
    return spotOf(tbr, (ca & ~1) | (address & 1));
  }

  private instructionAt(pbr: number, ic: number): Spot {
    return spotOf(this.cpu.mode === Mode.Absolute ? undefined : pbr, ic);
  }

  /** The supervisor's tables are read only when the DBR or the mode has changed. */
  private review(): void {
    const { cpu, context } = this;
    this.dbr = cpu.dbr;
    this.mode = cpu.mode;
    const now = this.installation.supervisor?.context(cpu) ?? context;
    if (now.process !== context.process || now.ring !== context.ring) this.context = now;
  }
}

/** The numbers of the segments that hold the programs' own instructions. */
export function programSegments({ symbols }: Installation): Set<number | undefined> {
  const own = symbols.sections.filter(({ system, section }) => !system && section.kind === "text");
  return new Set(own.map(({ start }) => start.segment));
}
