/** What a debugger or a tracer is told about each step of a run. */

import { GIOC_PORT } from "./memory/controller.js";
import { cycle, isAnswered, step } from "./processor/cycle.js";
import type { Processor } from "./processor/processor.js";
import { type DecodedSnapshot, decodeSnapshot } from "./processor/scu.js";
import { Fault, faultName } from "./processor/faults.js";
import { Phase } from "./processor/terms.js";
import { type MemoryRequest, type Mover, type Mutable, requestOf } from "./request.js";
import type { System } from "./system.js";

/** A memory cycle that has been made. */
export interface MemoryCycle extends MemoryRequest {
  readonly by: Mover;
  /** -1 if none answered. */
  readonly controller: number;
  readonly port: number;
  /** The words at `address`. */
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** When the controller began on it, and how long it had waited by then, in nanoseconds. */
  readonly start: number;
  readonly wait: number;
  /** A processor's instruction, and the segment and word that it was referring to. */
  readonly pbr: number;
  readonly ic: number;
  readonly tbr: number;
  readonly ca: number;
}

/** A fault or an interrupt that has been taken. */
export interface FaultTaken extends DecodedSnapshot {
  /** The physical address of its vector pair. */
  readonly vector: number;
  /** What was being taken, if this broke into a vector pair. The other fields then describe that. */
  readonly during: string | undefined;
}

/**
 * Hears about each step once it is complete, in the order below, and must change nothing. A method
 * that returns true stops the run there.
 */
export interface Observer {
  /**
   * A promise that `cycle` keeps neither its argument nor the arrays in it. It is then lent the same
   * ones every time, which is much quicker.
   */
  readonly borrowsCycles?: boolean;
  cycle?(cycle: MemoryCycle): boolean | void;
  fault?(cpu: Processor, fault: FaultTaken): boolean | void;
  /** The processor is about to begin `instructionWord`, at PBR|IC. */
  instruction?(cpu: Processor): boolean | void;
}

/** Describes the fault whose vector a processor has fetched, or is about to. */
export function faultTaken(cpu: Processor): FaultTaken {
  const saved = decodeSnapshot(cpu.snapshot);
  const vector = cpu.address;
  const number: Fault = (vector - cpu.faultBase) / 2;
  if (number > Fault.Trouble || (!saved.interrupt && vector === cpu.faultBase + 2 * saved.number)) {
    // A spread is slower, and every ring crossing is a fault.
    return Object.assign(saved, { vector, during: undefined });
  }
  const name = faultName(number);
  return { ...saved, vector, during: saved.name, interrupt: false, number, name, cause: undefined };
}

/** Arrays for no word, one and two. Starting with a fraction makes V8 hold doubles in them all. */
const wordArrays = (): number[][] => [0, 1, 2].map((length) => [0.5, 0.5].slice(0, length));

/** Takes steps, and tells an observer about them. */
export class Observation {
  /** Filled in anew for each cycle. */
  private readonly made: Mutable<MemoryCycle> = {
    kind: "fetch",
    access: "read",
    address: 0,
    words: 0,
    by: "gioc",
    controller: 0,
    port: 0,
    before: [],
    after: [],
    start: 0.5,
    wait: 0.5,
    pbr: 0,
    ic: 0,
    tbr: 0,
    ca: 0,
  };
  private readonly befores = wordArrays();
  private readonly afters = wordArrays();

  constructor(
    private readonly system: System,
    readonly observer: Observer,
  ) {}

  /** Returns whether the observer asks for a stop. */
  step(cpu: Processor): boolean {
    const { observer } = this;
    const { faults } = cpu;
    let stop = false;
    if (observer.cycle && cpu.phase > Phase.Begin) stop = this.cycle(cpu);
    else step(cpu);
    if (cpu.faults !== faults && observer.fault?.(cpu, faultTaken(cpu)) === true) stop = true;
    if (cpu.phase === Phase.Begin && observer.instruction?.(cpu) === true) stop = true;
    return stop;
  }

  stepGioc(): boolean {
    const { made, system } = this;
    const { gioc } = system;
    const { time, portWait } = gioc;
    Object.assign(made, gioc.request());
    made.by = "gioc";
    made.controller = system.controllerOf(made.address);
    made.port = GIOC_PORT;
    made.pbr = made.ic = made.tbr = made.ca = 0;
    made.before = this.read(this.befores);
    gioc.cycle();
    made.wait = gioc.portWait - portWait;
    made.start = time + made.wait;
    return this.report();
  }

  private cycle(cpu: Processor): boolean {
    const { made, system } = this;
    const { time, portWait } = cpu;
    const fetching = cpu.phase === Phase.Fetch;
    const answered = cpu.address < system.soundBelow || isAnswered(cpu);
    requestOf(cpu, made);
    made.by = cpu.number;
    made.controller = answered ? system.controllerOf(made.address) : -1;
    made.port = cpu.number + 1;
    made.pbr = cpu.pbr;
    made.ic = cpu.ic;
    made.tbr = fetching ? cpu.pbr : cpu.tbr;
    made.ca = fetching ? cpu.ic : cpu.ca;
    made.before = this.read(this.befores);
    cycle(cpu);
    made.wait = cpu.portWait - portWait;
    made.start = time + made.wait;
    return this.report();
  }

  /** Tells of the cycle that has just been made. */
  private report(): boolean {
    const { made, observer } = this;
    made.after = made.access === "read" ? made.before : this.read(this.afters);
    return observer.cycle?.(observer.borrowsCycles ? made : copyOfCycle(made)) === true;
  }

  private read(arrays: number[][]): number[] {
    const { address, words } = this.made;
    const core = this.system.core.words;
    const array = arrays[address < core.length ? words : 0];
    for (let n = 0; n < array.length; n++) array[n] = core[address + n];
    return array;
  }
}

/** For a borrower that wants to keep one. */
export function copyOfCycle(cycle: MemoryCycle): MemoryCycle {
  const before = cycle.before.slice();
  return { ...cycle, before, after: cycle.access === "read" ? before : cycle.after.slice() };
}
