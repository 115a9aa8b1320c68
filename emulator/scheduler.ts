/** Who moves next, and when a run stops. */

import { type FaultTaken, faultTaken, Observation, type Observer } from "./observer.js";
import { step } from "./processor/cycle.js";
import type { Processor } from "./processor/processor.js";
import { Phase } from "./processor/terms.js";
import type { Mover } from "./request.js";
import type { BatchRunner } from "./fast/batch.js";
import type { System } from "./system.js";

/** Limits are totals since power-on. A run stops just before the step that would pass one. */
export interface RunLimits {
  /** Instructions begun. The last one that a processor began is allowed to finish. */
  readonly instructions?: number;
  readonly memoryCycles?: number;
  /** Nanoseconds. An idle machine's clock runs on to this time. */
  readonly time?: number;
  readonly moment?: number;
  /** Move this module alone, and hold the others. Timed events still happen as time passes. */
  readonly only?: Mover;
  /** Stop when a fault or an interrupt finds two zero words for its vector. */
  readonly stopAtEmptyVector?: boolean;
  /** Stop whenever nothing can move and time is about to jump. The next run makes the jump. */
  readonly stopWhenIdle?: boolean;
}

export type Limit = "instructions" | "memoryCycles" | "time" | "moment";

export type Stop =
  | { readonly reason: "halted" }
  | { readonly reason: "limit"; readonly limit: Limit }
  /** Nothing can move, and the console wants a key. `due` is the time of the next event, if any. */
  | { readonly reason: "input"; readonly due: number | null }
  | { readonly reason: "idle"; readonly due: number }
  | { readonly reason: "observer"; readonly by: Mover }
  | { readonly reason: "fault"; readonly fault: FaultTaken }
  /** The module named by `only` has nothing to do. */
  | { readonly reason: "waiting" };

/** Stands for the GIOC where a processor is expected. */
const GIOC = null;
type Module = Processor | typeof GIOC;

export class Scheduler {
  private observation: Observation | null = null;
  private idleReportedAt = -1;

  constructor(
    private readonly system: System,
    private readonly batches: BatchRunner,
  ) {}

  get observer(): Observer | null {
    return this.observation?.observer ?? null;
  }

  /** An observer may replace itself in the middle of a batch, which must then end. */
  set observer(observer: Observer | null) {
    this.observation = observer && new Observation(this.system, observer);
    this.system.reschedule();
  }

  run(limits: RunLimits): Stop {
    const { system } = this;
    system.emptyVector = null;
    for (;;) {
      const module = limits.only === undefined ? this.next() : this.ifReady(limits.only);
      const stop = module === undefined ? this.idle(limits) : this.move(module, limits);
      if (stop) return stop;
      const cpu = system.emptyVector as Processor | null;
      system.emptyVector = null;
      if (cpu && limits.stopAtEmptyVector) return { reason: "fault", fault: faultTaken(cpu) };
    }
  }

  /** Forgets what it has told the host, as when the machine is put back to another moment. */
  forget(): void {
    this.idleReportedAt = -1;
  }

  /** The module whose turn it is; undefined if none can move. Ties go to the lowest port. */
  next(): Module | undefined {
    const { gioc, processors } = this.system;
    let first: Module | undefined = gioc.active ? GIOC : undefined;
    let earliest = gioc.active ? this.turnOf(GIOC) : Infinity;
    for (const cpu of processors) {
      if (cpu.phase === Phase.Waiting) continue;
      const turn = this.turnOf(cpu);
      if (turn < earliest) {
        earliest = turn;
        first = cpu;
      }
    }
    return first;
  }

  /**
   * When a module's step takes its place in the order of things. A processor runs on from one memory
   * cycle to its next request before anything else happens, so a stop at a boundary changes nothing.
   */
  private turnOf(module: Module): number {
    const { system } = this;
    if (module?.phase === Phase.Begin) return -1;
    const { time } = module ?? system.gioc;
    if (system.options.priority === "oldest" || module?.phase === Phase.Waking) return time;
    // Under strict priority, all who are waiting when the controller comes free are tied.
    const address = module ? module.address : system.gioc.request()!.address;
    if (address >= system.core.words.length || system.clock.frozen) return time;
    return Math.max(time, system.busyUntil[system.controllerOf(address)]);
  }

  private ifReady(mover: Mover): Module | undefined {
    if (mover === "gioc") return this.system.gioc.active ? GIOC : undefined;
    const cpu = this.system.processors[mover];
    return cpu.waiting ? undefined : cpu;
  }

  /** Takes a step or a run of them, unless a limit forbids it. */
  private move(module: Module, limits: RunLimits): Stop | undefined {
    const { system, observation } = this;
    const { frozen } = system.clock;
    const moments = limits.moment === undefined ? Infinity : limits.moment - system.moment;
    const instructions = (limits.instructions ?? Infinity) - system.instructions;
    const cycles = (limits.memoryCycles ?? Infinity) - system.memoryCycles;
    const phase = module?.phase ?? Phase.Read;
    if (moments < 1) return { reason: "limit", limit: "moment" };
    if (phase === Phase.Begin && instructions < 1)
      return { reason: "limit", limit: "instructions" };
    if (phase > Phase.Begin && cycles < 1) return { reason: "limit", limit: "memoryCycles" };

    const turn = this.turnOf(module);
    const due = frozen ? Infinity : system.nextEventTime();
    const timeLimit = limits.time ?? Infinity;
    if ((frozen ? system.clock.now : Math.min(turn, due)) >= timeLimit) {
      return { reason: "limit", limit: "time" };
    }
    if (due <= turn) return void system.fireNext();

    if (frozen) system.busyUntil.fill(0);
    else if (limits.only !== undefined) this.holdOthers(turn);
    else if (phase > Phase.Begin && !system.gioc.active) {
      const ran = this.batches.run({ moments, instructions, cycles, timeLimit }, due, observation);
      if (ran) return ran === true ? undefined : { reason: "observer", by: ran.number };
    }
    if (observation) {
      const stop = module ? observation.step(module) : observation.stepGioc();
      return stop ? { reason: "observer", by: module?.number ?? "gioc" } : undefined;
    }
    if (module) step(module);
    else system.gioc.cycle();
    return undefined;
  }

  /** Those passed over lose the time, as if their clocks had been stopped: it is no port wait. */
  private holdOthers(turn: number): void {
    const { gioc, processors } = this.system;
    if (gioc.active && this.turnOf(GIOC) < turn) gioc.time = turn;
    for (const cpu of processors) {
      if (cpu.waiting || Math.max(cpu.time, this.turnOf(cpu)) >= turn) continue;
      cpu.sampledAt += turn - cpu.time;
      cpu.time = turn;
    }
  }

  /** Nothing can move: jumps to the next event, if there is one and nothing says to stop. */
  private idle(limits: RunLimits): Stop | undefined {
    const { system } = this;
    if (limits.only !== undefined) return { reason: "waiting" };
    const due = system.nextEventTime();
    const jump = due > system.time;
    if (jump && system.gioc.awaitingInput) {
      return { reason: "input", due: due < Infinity ? due : null };
    }
    if (due === Infinity) return { reason: "halted" };
    const { moment } = system;
    if (moment >= (limits.moment ?? Infinity)) return { reason: "limit", limit: "moment" };
    if (jump && limits.stopWhenIdle && this.idleReportedAt !== moment) {
      this.idleReportedAt = moment;
      return { reason: "idle", due };
    }
    if (limits.time !== undefined && due >= limits.time) {
      this.idleUntil(limits.time);
      return { reason: "limit", limit: "time" };
    }
    system.fireNext();
    return undefined;
  }

  /** Lets time pass, if nothing can move, but not beyond the next event. */
  idleUntil(time: number): void {
    const { system } = this;
    if (this.next() !== undefined) return;
    system.clock.now = Math.max(
      system.clock.now,
      Math.min(Math.ceil(time), system.nextEventTime()),
    );
  }
}
