/** What a debugger or a tracer is told about each step of a run. */

import { GIOC_PORT } from "./memory/controller.js";
import { isAnswered, step } from "./processor/cycle.js";
import type { Processor } from "./processor/processor.js";
import { type DecodedSnapshot, decodeSnapshot } from "./processor/scu.js";
import { Fault, faultName } from "./processor/faults.js";
import { type MemoryRequest, type Mover, requestOf } from "./request.js";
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
    return { ...saved, vector, during: undefined };
  }
  const name = faultName(number);
  return { ...saved, vector, during: saved.name, interrupt: false, number, name, cause: undefined };
}

function wordsAt(system: System, { address, words }: MemoryRequest): number[] {
  const core = system.core.words;
  if (words === 0 || address >= core.length) return [];
  return words === 1 ? [core[address]] : [core[address], core[address + 1]];
}

/** Makes a module's next cycle, and describes it. */
function recordCycle(system: System, cpu: Processor | null, request: MemoryRequest): MemoryCycle {
  const module = cpu ?? system.gioc;
  const { time, portWait } = module;
  const { pbr, ic, tbr, ca } = cpu ?? { pbr: 0, ic: 0, tbr: 0, ca: 0 };
  const fetching = request.kind === "fetch";
  const controller = !cpu || isAnswered(cpu) ? system.controllerOf(request.address) : -1;
  const before = wordsAt(system, request);
  if (cpu) step(cpu);
  else system.gioc.cycle();
  const wait = module.portWait - portWait;
  return {
    kind: request.kind,
    access: request.access,
    address: request.address,
    words: request.words,
    by: cpu ? cpu.number : "gioc",
    controller,
    port: cpu ? cpu.number + 1 : GIOC_PORT,
    before,
    after: request.access === "read" ? before : wordsAt(system, request),
    start: time + wait,
    wait,
    pbr,
    ic,
    tbr: fetching ? pbr : tbr,
    ca: fetching ? ic : ca,
  };
}

/** Steps a processor, or the GIOC if null. Returns whether the observer asks for a stop. */
export function observeStep(system: System, cpu: Processor | null, observer: Observer): boolean {
  const faults = cpu?.faults;
  const request = observer.cycle && (cpu ? requestOf(cpu) : system.gioc.request());
  let stop = false;
  if (request) stop = observer.cycle!(recordCycle(system, cpu, request)) === true;
  else if (cpu) step(cpu);
  else system.gioc.cycle();
  if (!cpu) return stop;
  if (cpu.faults !== faults && observer.fault?.(cpu, faultTaken(cpu)) === true) stop = true;
  if (cpu.atBoundary && observer.instruction?.(cpu) === true) stop = true;
  return stop;
}
