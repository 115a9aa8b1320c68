/** The machine as the search sees it: a tree of states, with moves down and a cheap way back up. */

import type { Machine } from "../emulator/machine.js";
import { faultTaken } from "../emulator/observer.js";
import type { TimedEvent } from "../emulator/system.js";
import type { Ending, Installation } from "../supervisor/installation.js";
import type { Setup } from "../supervisor/setup.js";
import { Sum, type Hash } from "./hash.js";
import { PartStack, type SavedPart } from "./parts.js";
import { isEvent, joinTurns, moveFor, Moves, type Move, type Turn } from "./schedule.js";
import { NO_FOOTPRINT, Sharing, type Footprint } from "./sharing.js";
import { boot, installFrozen } from "./start.js";
import { Stepper } from "./stepper.js";
import { StoreLog } from "./stores.js";

/** Its hash is of the whole machine: core, processors, controllers, clock and GIOC. */
export interface State extends Hash {
  readonly parent: State | undefined;
  /** How it was reached from there. */
  readonly turns: readonly Turn[];
  /** Whether that step might have gone otherwise had the clock been running. */
  readonly readClock: boolean;
  /** Steps and instructions since the start. */
  readonly depth: number;
  readonly instructions: number;
  /** The hash with the footprints, since they decide which races will be noticed from here on. */
  readonly key: Hash;
  /** The ports that want a cycle. */
  readonly movers: readonly Move[];
  /** A bit for each processor that has only paused in a long private run. */
  readonly paused: number;
  /** The events that come next, and whether the clock has already reached them. */
  readonly events: readonly Move[];
  readonly due: boolean;
  readonly ending: Ending | undefined;

  readonly parts: readonly SavedPart[];
  readonly footprints: readonly Footprint[];
  readonly core: Hash;
  readonly partsTop: number;
  readonly storesTop: number;
  /** Of the heap, for this state and those on the way to it. */
  readonly bytes: number;
}

/** About what a state takes, apart from its footprints. */
const STATE_BYTES = 1024;

export class World {
  readonly installation: Installation;
  readonly sharing: Sharing;
  /** Moves made, in all. */
  steps = 0;
  private readonly machine: Machine;
  private readonly stores: StoreLog;
  private readonly parts: PartStack;
  private readonly stepper: Stepper;
  /** Where the supervisor keeps the words that are looked at after every step. */
  private readonly tables?: Record<"lock" | "failures" | "crashed" | "ready", number>;
  private readonly drainsGioc: boolean;
  private readonly booted: State;
  private present: State;

  // The move in progress.
  private turns: Turn[] = [];
  private footprints: Footprint[];
  private moved = 0;
  private paused = 0;

  constructor(setup: Setup, atomicInterlocks: boolean) {
    const { machine, supervisor } = (this.installation = installFrozen(setup));
    boot(this.installation);
    const { system, processors } = (this.machine = machine);
    const interlocks = (atomicInterlocks && supervisor?.tables.interlocks()) || [];
    this.drainsGioc = interlocks.length > 0;
    this.sharing = new Sharing(machine.coreSize, processors.length);
    for (const address of interlocks) this.sharing.share(address);
    this.stores = new StoreLog(system.core);
    this.parts = new PartStack(machine);
    this.stepper = new Stepper(system, this.sharing, this.stores, interlocks, !!supervisor);
    if (supervisor) {
      const at = (name: string): number => supervisor.tables.base + supervisor.at(`tc.${name}`);
      const [lock, failures, crashed, ready] = ["lock", "failures", "crashed", "ready"].map(at);
      this.tables = { lock, failures, crashed, ready };
    }
    this.footprints = processors.map(() => NO_FOOTPRINT);
    this.stepper.reachedOut = true;
    this.present = this.booted = this.capture(undefined, 0);
  }

  get bytes(): number {
    return this.stores.bytes + this.parts.bytes + this.present.bytes;
  }

  /** The first state of every schedule. It depends on what is known to be shared. */
  begin(): State {
    const instructions = this.leave(this.booted);
    for (const { number, waiting } of this.machine.processors) {
      if (!waiting) this.runProcessor(number, false);
    }
    return (this.present = this.capture(this.booted, instructions));
  }

  /** `from` must be the state that was last returned, or one on the way to it. */
  move(from: State, move: Move): State {
    const { machine } = this;
    const instructions = this.leave(from);
    this.steps++;
    if (isEvent(move)) this.fire(move);
    else if (move === Moves.gioc) this.runGioc();
    else this.runProcessor(move, true);
    if (this.stepper.reachedOut && machine.system.emptyVector === null) {
      while (this.drainsGioc && machine.system.gioc.active) this.runGioc();
      for (const { number, waiting } of machine.processors) {
        if (!waiting && !from.movers.includes(number)) this.runProcessor(number, false);
      }
    }
    return (this.present = this.capture(from, instructions));
  }

  /** Puts the machine back in a state on the way to the last one. */
  rewind(state: State): void {
    if (state === this.present) return;
    const { parts, sharing, stores } = this;
    this.present = state;
    stores.undo(state.storesTop);
    stores.hash.set(state.core);
    for (let part = 0; part <= parts.rest; part++) parts.load(part, state.parts[part]);
    parts.top = state.partsTop;
    for (let cpu = 0; cpu < parts.rest; cpu++) sharing.show(cpu, state.footprints[cpu]);
  }

  /**
   * Whether letting time pass could change anything. It cannot if all that the clock would do is
   * wake the Locker's waiters, to look again at locks whose holders are running.
   */
  timeCanHelp(state: State): boolean {
    const { supervisor } = this.installation;
    if (!supervisor || state.events.length === 0 || state.movers.length === 0) {
      return state.events.length > 0;
    }
    this.rewind(state);
    if (this.timersMatter || this.machine.system.gioc.pausing) return true;
    const processes = new Map(supervisor.tables.processes().map((one) => [one.id, one]));
    return supervisor.tables.channels().some(({ owner, due }) => {
      const process = processes.get(owner)!;
      if (due === undefined) return false;
      if (process.waits?.for !== "lock" || process.waits.timed) return true;
      return processes.get(supervisor.awaitedProcess(process)!)?.state !== "running";
    });
  }

  /** With no process waiting for a processor, the end of a quantum only starts another. */
  private get timersMatter(): boolean {
    return !this.tables || this.machine.core[this.tables.ready] !== 0;
  }

  /** Prepares for a move. Returns the machine's count of instructions. */
  private leave(state: State): number {
    this.rewind(state);
    this.turns = [];
    this.footprints = state.footprints.slice();
    this.moved = 0;
    this.paused = state.paused;
    this.stepper.reachedOut = this.stepper.readClock = false;
    this.machine.system.emptyVector = null;
    return this.machine.instructions;
  }

  /** One that is not chosen has just been started or woken, and only runs ahead. */
  private runProcessor(number: number, chosen: boolean): void {
    const { machine, sharing } = this;
    const { moment } = machine;
    const bit = 1 << number;
    if (chosen && !(this.paused & bit)) sharing.show(number, NO_FOOTPRINT);
    sharing.open(number);
    const pauses = this.stepper.run(machine.processors[number], chosen);
    this.paused = pauses ? this.paused | bit : this.paused & ~bit;
    this.footprints[number] = sharing.close();
    this.moved |= bit;
    if (machine.moment > moment)
      this.turns.push({ move: number, moments: machine.moment - moment });
  }

  private runGioc(): void {
    this.stepper.runGioc();
    this.turns.push({ move: Moves.gioc, moments: 1 });
  }

  private fire(move: Move): void {
    const { machine } = this;
    const event = machine.pendingEvents().find((one) => moveFor(one) === move)!;
    // Time passes only once they have finished all that they ran ahead through.
    for (const { number, waiting } of machine.processors) {
      if (!waiting || event.time <= machine.time) continue;
      this.sharing.show(number, (this.footprints[number] = NO_FOOTPRINT));
    }
    this.stepper.fire(event);
    this.turns.push({ move, moments: 1 });
  }

  private capture(parent: State | undefined, instructionsBefore: number): State {
    const { machine, stepper, footprints } = this;
    const movers: Move[] = [];
    for (const cpu of machine.processors) if (!cpu.waiting) movers.push(cpu.number);
    if (machine.system.gioc.active) movers.push(Moves.gioc);
    const events = this.nextEvents();
    // Before the parts are saved, which clears latches that the account of a fault needs.
    const ending = this.judge(movers.length === 0, events.length > 0);

    const parts = parent?.parts.slice() ?? [];
    const key = new Sum().set(this.stores.hash);
    const core = { high: key.high, low: key.low };
    for (let part = 0; part <= this.parts.rest; part++) {
      if (stepper.reachedOut || (this.moved >> part) & 1) parts[part] = this.parts.save(part);
      key.add(parts[part]);
    }
    const { high, low } = key;
    let bytes = (parent?.bytes ?? 0) + STATE_BYTES;
    footprints.forEach((footprint, cpu) => {
      key.add(footprint);
      if ((this.moved >> cpu) & 1) bytes += 8 * footprint.entries.length;
    });
    return {
      high,
      low,
      parent,
      turns: this.turns,
      readClock: stepper.readClock || this.awaitsCycleTimer,
      depth: parent ? parent.depth + 1 : 0,
      instructions: parent ? parent.instructions + machine.instructions - instructionsBefore : 0,
      key,
      movers,
      paused: this.paused,
      events: events.map(moveFor),
      due: events.length > 0 && events[0].time <= machine.time,
      ending,
      parts,
      footprints,
      core,
      partsTop: this.parts.top,
      storesTop: this.stores.length,
      bytes,
    };
  }

  /** A timer that counts cycles stands still too, and is no event. */
  private get awaitsCycleTimer(): boolean {
    const { options, processors } = this.machine;
    if (options.timer !== "cycles" || !this.timersMatter) return false;
    return processors.some(({ timer }) => timer.running);
  }

  private nextEvents(): TimedEvent[] {
    const { machine, timersMatter } = this;
    if (machine.system.nextEventTime() === Infinity) return [];
    const events = machine.pendingEvents().filter(({ kind }) => timersMatter || kind !== "timer");
    return events.filter(({ time }) => time <= Math.max(events[0].time, machine.time));
  }

  private judge(idle: boolean, expecting: boolean): Ending | undefined {
    const { installation, tables } = this;
    const { core, system } = this.machine;
    if (system.emptyVector) {
      return installation.ending({ reason: "fault", fault: faultTaken(system.emptyVector) });
    }
    // A failure's report is whole once the lock is free.
    const failed =
      tables && (core[tables.crashed] !== 0 || (core[tables.failures] !== 0 && !core[tables.lock]));
    if (failed || (idle && !expecting)) return installation.ending({ reason: "halted" });
    return idle ? installation.ending({ reason: "idle", due: system.nextEventTime() }) : undefined;
  }
}

export function scheduleOf(state: State): Turn[] {
  const path: State[] = [];
  for (let on: State | undefined = state; on; on = on.parent) path.push(on);
  return joinTurns(path.reverse().flatMap(({ turns }) => turns));
}
