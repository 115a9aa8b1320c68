/** The machine as the search sees it: a tree of states, with moves down and a cheap way back up. */

import type { Machine } from "../../emulator/machine.js";
import { faultTaken } from "../../emulator/observer.js";
import type { TimedEvent } from "../../emulator/system.js";
import type { Ending, Installation } from "../../host/installation.js";
import type { Field } from "../../host/link/names.js";
import type { Setup } from "../../host/setup.js";
import { Accesses } from "./accesses.js";
import { Sum, type Hash } from "./hash.js";
import { Memo, type KnownStep } from "./memo.js";
import { PartStack, type SavedPart } from "./parts.js";
import { isEvent, joinTurns, moveFor, Moves, type Move, type Turn } from "../replay/schedule.js";
import { NO_FOOTPRINT, Sharing, type Footprint } from "./sharing.js";
import { boot, installFrozen } from "../replay/start.js";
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

type Step = Pick<KnownStep, "footprint" | "moments" | "instructions">;

/** In moments. */
const WORTH_REMEMBERING = 50;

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
  private readonly accesses: Accesses;
  private readonly stepper: Stepper;
  private memo: Memo | undefined;
  /** Where the supervisor keeps the words that are looked at after every step. */
  private readonly tables?: Record<"lock" | "failures" | "crashed" | "ready", number>;
  private readonly drainsGioc: boolean;
  private readonly booted: State;
  private present: State;

  // The move in progress.
  private turns: Turn[] = [];
  private footprints: Footprint[];
  private instructions = 0;
  private paused = 0;

  constructor(setup: Setup, atomicInterlocks: boolean) {
    const { machine, supervisor } = (this.installation = installFrozen(setup));
    boot(this.installation);
    const { system, processors } = (this.machine = machine);
    const interlocks =
      atomicInterlocks && supervisor ? [...supervisor.tables.interlocks().keys()] : [];
    this.drainsGioc = interlocks.length > 0;
    this.sharing = new Sharing(machine.coreSize, processors.length);
    for (const address of interlocks) this.sharing.share(address);
    this.stores = new StoreLog(system.core);
    this.parts = new PartStack(machine);
    this.accesses = new Accesses(system.core, this.sharing, this.stores);
    this.stepper = new Stepper(system, this.sharing, this.accesses, interlocks, !!supervisor);
    if (supervisor) {
      const at = (name: Field<"tc">): number =>
        supervisor.tables.base + supervisor.at(`tc.${name}`);
      const [lock, failures, crashed, ready] = (
        ["lock", "failures", "crashed", "ready"] as const
      ).map(at);
      this.tables = { lock, failures, crashed, ready };
    }
    this.footprints = processors.map(() => NO_FOOTPRINT);
    this.present = this.booted = this.capture(undefined);
  }

  get bytes(): number {
    return this.stores.bytes + this.parts.bytes + this.present.bytes;
  }

  /** From now on, repeats steps from memory where it can. No word may be unshared after this. */
  rememberSteps(): void {
    this.memo ??= new Memo(this.accesses, this.sharing);
  }

  /** The first state of every schedule. It depends on what is known to be shared. */
  begin(): State {
    this.leave(this.booted);
    for (const { number, waiting } of this.machine.processors) {
      if (!waiting) this.runProcessor(number, false);
    }
    return (this.present = this.capture(this.booted));
  }

  /** `from` must be the state that was last returned, or one on the way to it. */
  move(from: State, move: Move): State {
    const { machine } = this;
    this.leave(from);
    this.steps++;
    if (isEvent(move)) this.fire(move);
    else if (move === Moves.gioc) this.runGioc();
    else this.runProcessor(move, true);
    if (this.stepper.signalled && machine.system.emptyVector === null) {
      while (this.drainsGioc && machine.system.gioc.active) this.runGioc();
      for (const { number, waiting } of machine.processors) {
        if (!waiting && !from.movers.includes(number)) this.runProcessor(number, false);
      }
    }
    return (this.present = this.capture(from));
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
    if (this.timersMatter || this.machine.system.gioc.due < Infinity) return true;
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

  private leave(state: State): void {
    const { stepper } = this;
    this.rewind(state);
    this.turns = [];
    this.footprints = state.footprints.slice();
    this.instructions = state.instructions;
    this.paused = state.paused;
    stepper.commanded = stepper.signalled = stepper.readClock = false;
    this.machine.system.emptyVector = null;
  }

  /** One that is not chosen has just been started or woken, and only runs ahead. */
  private runProcessor(number: number, chosen: boolean): void {
    const { sharing, memo } = this;
    const fresh = chosen && !((this.paused >> number) & 1);
    if (fresh) sharing.show(number, NO_FOOTPRINT);
    const { footprint, moments, instructions } =
      fresh && memo ? this.recall(memo, number) : this.execute(number, chosen);
    this.footprints[number] = footprint;
    this.instructions += instructions;
    if (moments > 0) this.turns.push({ move: number, moments });
  }

  private execute(number: number, chosen: boolean): Step {
    const { machine, parts, sharing, stepper } = this;
    const { moment, instructions } = machine;
    sharing.open(number);
    const pauses = stepper.run(machine.processors[number], chosen);
    this.paused = pauses ? this.paused | (1 << number) : this.paused & ~(1 << number);
    parts.touch(number);
    if (stepper.commanded) parts.touch(parts.rest);
    return {
      footprint: sharing.close(),
      moments: machine.moment - moment,
      instructions: machine.instructions - instructions,
    };
  }

  /** As `execute`, for the first step of a move. */
  private recall(memo: Memo, number: number): Step {
    const { accesses, parts, stepper, present } = this;
    const from = new Sum().add(present.parts[number]).add(present.parts[parts.rest]);
    const known = memo.find(from);
    if (known) {
      accesses.repeat(known.trace);
      this.sharing.show(number, known.footprint);
      parts.load(number, known.processor);
      parts.load(parts.rest, known.rest);
      stepper.readClock = known.readClock;
      return known;
    }
    accesses.startTrace();
    const step = this.execute(number, true);
    accesses.stopTrace();
    const plain = !stepper.signalled && !this.paused && this.machine.system.emptyVector === null;
    if (plain && step.moments >= WORTH_REMEMBERING) {
      const [processor, rest] = [parts.keep(number), parts.keep(parts.rest)];
      const { readClock } = stepper;
      memo.add({ from, trace: accesses.trace, processor, rest, readClock, ...step });
    }
    return step;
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

  private capture(parent: State | undefined): State {
    const { machine, stepper, footprints } = this;
    const movers: Move[] = [];
    for (const cpu of machine.processors) if (!cpu.waiting) movers.push(cpu.number);
    if (machine.system.gioc.active) movers.push(Moves.gioc);
    const events = this.nextEvents();
    // Before the parts are saved, which clears latches that the account of a fault needs.
    const ending = this.judge(movers.length === 0, events.length > 0);

    const parts: SavedPart[] = [];
    const key = new Sum().set(this.stores.hash);
    const core = { high: key.high, low: key.low };
    for (let part = 0; part <= this.parts.rest; part++) {
      if (stepper.signalled) this.parts.touch(part);
      key.add((parts[part] = this.parts.save(part)));
    }
    const { high, low } = key;
    let bytes = (parent?.bytes ?? 0) + STATE_BYTES;
    footprints.forEach((footprint, cpu) => {
      key.add(footprint);
      if (footprint !== parent?.footprints[cpu]) bytes += 8 * footprint.entries.length;
    });
    return {
      high,
      low,
      parent,
      turns: this.turns,
      readClock: stepper.readClock || this.awaitsCycleTimer,
      depth: parent ? parent.depth + 1 : 0,
      instructions: this.instructions,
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
