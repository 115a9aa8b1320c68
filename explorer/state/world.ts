/** The machine as the search sees it: a tree of states, with moves down and a cheap way back up. */

import type { Machine } from "../../emulator/machine.js";
import { faultTaken } from "../../emulator/observer.js";
import type { Ending, Installation } from "../../host/installation.js";
import type { Setup } from "../../host/setup.js";
import { Evidence } from "../checks/evidence.js";
import { Properties } from "../checks/properties.js";
import { Watcher } from "../checks/watcher.js";
import { isEvent, Moves, type Move, type Turn } from "../replay/schedule.js";
import { boot, installFrozen } from "../replay/start.js";
import { Sum } from "./hash.js";
import { Knowledge } from "./knowledge.js";
import { Memory } from "./memory.js";
import { Parts } from "./parts.js";
import { Processes, type Space } from "./processes.js";
import { Recorder } from "./recorder.js";
import { MANY_CHANNELS, rename } from "./renaming.js";
import type { Rules } from "./rules.js";
import { Runner } from "./runner.js";
import { joined, Line, NO_FOOTPRINT, NO_PROCESSOR, Sharing, type Footprint } from "./sharing.js";
import { Signals } from "./signals.js";
import { Spent } from "./spent.js";
import type { State } from "./state.js";
import { Stepper } from "./stepper.js";
import { SupervisorMap } from "./supervisor-map.js";
import { BareTime, Choices, SupervisedTime, type Time } from "./time.js";

/** About what a state takes. */
const STATE_BYTES = 2048;
/** Running so many instructions takes about as long as a step that is repeated from memory. */
const INSTRUCTIONS_PER_STEP = 40;
export const NOBODY = -1;

export class World {
  readonly installation: Installation;
  readonly knowledge: Knowledge;
  readonly evidence: Evidence;
  readonly watcher: Watcher;
  readonly map?: SupervisorMap;
  /** The instructions that came before every schedule. */
  readonly bootInstructions: number;
  /** Moves made, in all. */
  steps = 0;
  private readonly machine: Machine;
  private readonly memory: Memory;
  private readonly sharing: Sharing;
  private readonly recorder: Recorder;
  private readonly parts: Parts;
  private readonly signals: Signals;
  private readonly runner: Runner;
  private readonly time: Time;
  private readonly spent: Spent;
  private readonly properties: Properties;
  /** Only if the search trusts the supervisor. */
  private readonly processes?: Processes;
  private readonly booted: State;
  private present: State;

  // The move in progress.
  private turns: Turn[] = [];
  private footprints: Footprint[];
  private spaces: readonly Space[] = [];
  private instructions = 0;
  private paused = 0;
  private signalled = false;
  private readClock = false;
  private readData = false;
  private changedData = false;
  /** Whether time has passed because nothing else could happen. */
  private isQuiet = false;

  constructor(
    setup: Setup,
    readonly rules: Rules,
  ) {
    // A timer that counts cycles stands still with the clock, and even while time passes.
    const timer = setup.software.kind === "bare" ? setup.machine.timer : "cycles";
    const options = { ...setup.machine, timer, interpret: true };
    const installation = (this.installation = installFrozen({ ...setup, machine: options }));
    const { machine, supervisor } = installation;
    boot(installation);
    const { system, processors } = (this.machine = machine);
    this.bootInstructions = machine.instructions;

    const trusts = !!supervisor && rules.atomicInterlocks && rules.reductions;
    const memory = (this.memory = new Memory(system));
    const map = (this.map = supervisor && new SupervisorMap(supervisor, memory));
    if (trusts) map!.assignRoles();
    const bySite = supervisor ? trusts : rules.reductions;
    const sharing = (this.sharing = new Sharing(memory, processors.length, bySite));
    // A bare program's steps are too short to be worth remembering.
    const recorder = (this.recorder = new Recorder(memory, !!supervisor));
    const parts = (this.parts = new Parts(machine, trusts, memory));
    const signals = new Signals(
      system,
      memory,
      parts,
      sharing,
      recorder,
      !!supervisor,
      trusts ? map : undefined,
    );
    const properties = (this.properties = new Properties(installation, rules));
    const watcher = new Watcher(
      installation,
      memory,
      sharing,
      recorder,
      properties,
      map,
      rules.alarms === "all",
    );
    const interlocks = supervisor?.tables.interlocks().keys() ?? [];
    // The search itself reads the words of outcomes and invariants.
    const isUnread = (word: number): boolean =>
      !properties.words.has(word) && !rules.watched.includes(word);
    const spendable = trusts ? map!.sharedWords().filter(isUnread) : [];
    const spent = (this.spent = new Spent(memory, sharing, recorder, spendable));
    const stepper = new Stepper(system, memory, sharing, recorder, signals, watcher, spent, {
      interlocks: rules.atomicInterlocks ? [...interlocks] : [],
      atomicLocker: rules.atomicLocker,
      everyCycle: properties.readRegisters,
      landsOnce: trusts,
      afterSection: () => this.noteQueues(),
    });
    const processes = (this.processes = trusts
      ? new Processes(machine, memory, map!, recorder)
      : undefined);
    const remembers = !!supervisor && rules.reductions;
    this.runner = new Runner(
      machine,
      memory,
      parts,
      recorder,
      signals,
      watcher,
      stepper,
      processes,
      remembers,
    );
    [this.signals, this.watcher] = [signals, watcher];
    this.time = map
      ? new SupervisedTime(machine, map, watcher, rules.atomicLocker)
      : new BareTime(machine);
    this.knowledge = new Knowledge(sharing, processes?.liveness, this.runner.memo);
    this.evidence = new Evidence(memory, watcher, !!supervisor || rules.races === "all");
    this.footprints = processors.map(() => NO_FOOTPRINT);
    this.present = this.booted = this.capture(undefined, NOBODY);
  }

  get bytes(): number {
    return this.memory.bytes + this.present.depth * STATE_BYTES;
  }

  /** A measure of the time taken that is the same on any host, in steps. */
  get work(): number {
    return this.steps + this.runner.instructions / INSTRUCTIONS_PER_STEP;
  }

  /** Whether a signal has come to a processor while it ran, or could have. */
  get hasSignals(): boolean {
    return this.signals.hasLanded || this.knowledge.hasRacingSignals;
  }

  /** The first state of every schedule. It depends on what is known. */
  begin(): State {
    const { booted, parts } = this;
    this.leave(booted);
    this.spaces = this.processes?.initial() ?? [];
    for (let cpu = 0; cpu < parts.clock; cpu++) {
      if (!parts.current[cpu].waiting) this.runProcessor(booted, cpu, false);
    }
    return (this.present = this.capture(booted, NOBODY));
  }

  /** `from` must be the state that was last returned, or one on the way to it. */
  move(from: State, move: Move): State {
    const { system } = this.machine;
    const { parts } = this;
    this.leave(from);
    this.steps++;
    if (isEvent(move)) this.passTime(from, move);
    else if (move === Moves.gioc) this.runGioc();
    const mover = moverAfter(move);
    if (mover !== NOBODY && mover !== Moves.gioc) this.runProcessor(from, mover, true);
    const drains = this.map && this.rules.atomicInterlocks;
    for (let started = 0; this.signalled && system.emptyVector === null && !this.isOver;) {
      this.signalled = false;
      while (drains && system.gioc.active) this.runGioc();
      for (let cpu = 0; cpu < parts.clock && system.emptyVector === null; cpu++) {
        if (parts.current[cpu].waiting || !from.parts[cpu].waiting || (started >> cpu) & 1)
          continue;
        started |= 1 << cpu;
        this.runProcessor(from, cpu, false);
      }
    }
    return (this.present = this.capture(from, move));
  }

  /** Puts the machine back in a state on the way to the last one. */
  rewind(state: State): void {
    if (state === this.present) return;
    const { parts, sharing, memory } = this;
    this.present = state;
    memory.undo(state.logLength);
    memory.hash.set(state.core);
    parts.current = state.parts.slice();
    parts.load(this.map ? parts.clock : 0);
    for (let cpu = 0; cpu < parts.clock; cpu++) sharing.show(cpu, state.footprints[cpu]);
  }

  /** The free moves that there are if every mover spins. None if the clock cannot help them. */
  whenStalled(state: State): readonly Move[] {
    const { events, movers, interruptions } = state;
    if (state.due || movers.length === 0) return events;
    const quanta = interruptions.filter((move) => move < Moves.wait);
    if (quanta.length + events.length === 0) return events;
    this.rewind(state);
    if (quanta.length === 0) return this.time.canHelp() ? events : [];
    this.parts.load();
    if (this.time.comesWithinQuantum(moverAfter(quanta[0]))) return [...events, ...quanta];
    return quanta.map((move) => Choices.useQuantum + moverAfter(move));
  }

  /** Whether an event is pending that could change anything. The state must be the present one. */
  get timeCanHelp(): boolean {
    return this.time.canHelp();
  }

  private leave(state: State): void {
    this.rewind(state);
    this.turns = [];
    this.footprints = state.footprints.slice();
    ({ spaces: this.spaces, instructions: this.instructions, paused: this.paused } = state);
    this.signalled = this.readClock = this.readData = this.changedData = this.isQuiet = false;
    this.machine.system.emptyVector = null;
  }

  private runProcessor(from: State, cpu: number, chosen: boolean): void {
    const { sharing, footprints } = this;
    const step = this.runner.step(cpu, chosen);
    sharing.check(cpu, step.accesses.touched);
    // Until others have had a chance to go first, what it ran ahead through before still counts.
    const isFresh = chosen && !((this.paused >> cpu) & 1);
    footprints[cpu] = isFresh ? step.footprint : joined(cpu, footprints[cpu], step.footprint);
    sharing.show(cpu, footprints[cpu]);
    this.paused = step.pauses ? this.paused | (1 << cpu) : this.paused & ~(1 << cpu);
    if (this.processes) this.spaces = this.processes.apply(this.spaces, step.effects);
    for (const sighting of step.sightings) this.evidence.sight(from, this.turns, cpu, sighting);
    this.instructions += step.instructions;
    this.signalled ||= step.signals;
    this.readClock ||= step.readsClock;
    this.readData ||= step.readsData;
    this.changedData ||= step.changesData;
    if (step.moments > 0) this.turns.push({ move: cpu, moments: step.moments });
  }

  private runGioc(): void {
    this.parts.load();
    do {
      this.signals.runGioc();
      this.turns.push({ move: Moves.gioc, moments: 1 });
    } while (this.map && this.rules.atomicInterlocks && this.machine.system.gioc.active);
    this.afterSignal(0);
  }

  private passTime(from: State, move: Move): void {
    const { parts, sharing, time } = this;
    const endsQuantum = move >= Moves.quantum && move < Moves.wait;
    // Unless it is early, time passes only once they have finished all that they ran ahead through.
    this.isQuiet = !from.due && !endsQuantum && move !== Choices.ringEarly;
    // If it could have been early, what follows still races with that.
    const forgets = this.isQuiet && !time.has(this.rules.alarms);
    for (let cpu = 0; cpu < parts.clock && forgets; cpu++) {
      if (!from.movers.includes(cpu)) sharing.show(cpu, (this.footprints[cpu] = NO_FOOTPRINT));
    }
    parts.load();
    this.signals.signalling(() => (this.turns = time.pass(move, this.rules.alarms)));
    this.afterSignal(moverAfter(move));
  }

  private afterSignal(target: number): void {
    const { touched } = this.recorder.take();
    // The supervisor resumes a spinning process unharmed, wherever in its loop the clock finds it.
    if (!(this.isQuiet && this.processes)) this.sharing.check(NO_PROCESSOR, touched);
    const { parts } = this;
    // Under the supervisor, the clock and the GIOC interrupt only processor 0.
    if (!this.processes) parts.saveAll();
    else for (const part of [Math.max(0, target), parts.clock, parts.gioc]) parts.save(part);
    this.signalled = true;
  }

  private capture(parent: State | undefined, move: Move): State {
    const { footprints, map, memory, sharing, spaces, time, rules } = this;
    const parts = this.parts.current.slice();
    const movers = this.movers();
    const { events, due } = time.next();
    const interruptions: Move[] = [];
    if (map?.hasQueue) {
      for (const cpu of movers) if (parts[cpu]?.hasQuantum) interruptions.push(Moves.quantum + cpu);
    }
    this.noteQueues();
    // With no mover left, an alarm has still waited for those that ran ahead.
    if (events.length > 0 && !due && (movers.length > 0 || time.has("program"))) {
      this.evidence.noteHeldBack(time);
      if (movers.length > 0 && time.has(rules.alarms)) interruptions.push(Choices.ringEarly);
    }

    const key = new Sum().set(memory.hash);
    for (const part of parts) key.add(part);
    if (this.processes) {
      for (const space of spaces) key.add(space);
      map!.hashEntries(key, sharing.has(Line.Crowded));
      time.hash(key, sharing);
      this.spent.hide(key);
      if (memory.mostChannels > MANY_CHANNELS) sharing.learn(sharing.lines + Line.ManyChannels);
      if (sharing.has(Line.ManyChannels)) {
        const own = spaces.map((space) => this.processes!.usesIn(space));
        const inCore = memory.uses([...memory.named].filter((word) => !this.spent.has(word)));
        rename(key, [inCore, ...own, ...parts.map(({ uses }) => uses)]);
      }
    }
    const { high, low } = key;
    for (const footprint of footprints) key.add(footprint);
    const state: State = {
      high,
      low,
      parent,
      move,
      turns: this.turns,
      readClock: this.readClock || this.awaitsCycleTimer,
      readData: this.readData,
      changedData: this.changedData,
      depth: parent ? parent.depth + 1 : 0,
      switches: parent ? parent.switches + Number(move !== parent.move) : 0,
      instructions: this.instructions,
      early: move === Choices.ringEarly || (parent?.early ?? false),
      key,
      movers,
      paused: this.paused,
      interruptions,
      events,
      due,
      ending: this.judge(movers.length === 0, events.length > 0),
      broken: this.properties.check(this.watcher),
      parts,
      footprints,
      spaces,
      core: { high: memory.hash.high, low: memory.hash.low },
      logLength: memory.logLength,
    };
    if (movers.length > 1) this.evidence.lookForRaces(state);
    return state;
  }

  /** A queue may come and go within one step, so this is done during steps as well as between them. */
  private noteQueues(): void {
    const { map, sharing } = this;
    if (map?.hasQueue) sharing.learn(sharing.lines + Line.Queued);
    if (map?.isConsoleCrowded) sharing.learn(sharing.lines + Line.Crowded);
  }

  /** With whole calls, a process that would only wait for its lock is left standing at the call. */
  private movers(): Move[] {
    const { parts, map, watcher } = this;
    const movers: Move[] = [];
    let standing = NOBODY;
    // It would keep a processor from those that wait for one, and a clock would show it start late.
    const mayStand =
      this.rules.atomicLocker && map && !map.hasQueue && !this.sharing.has(Line.ClockRead);
    for (let cpu = 0; cpu < parts.clock; cpu++) {
      const part = parts.current[cpu];
      if (part.waiting) continue;
      if (mayStand && !part.isSignalled && watcher.wouldWait(cpu, part)) standing = cpu;
      else movers.push(cpu);
    }
    const { gioc } = this.machine.system;
    if (gioc.active) movers.push(Moves.gioc);
    if (movers.length > 0 || standing === NOBODY) return movers;
    // With nothing else to come, they really wait, so that the deadlock can be seen and told.
    return gioc.due < Infinity || this.time.has("program") ? movers : [standing];
  }

  /** A bare program's timer that counts cycles stands still too, and is no event. */
  private get awaitsCycleTimer(): boolean {
    const { options, processors } = this.machine;
    return !this.map && options.timer === "cycles" && processors.some(({ timer }) => timer.running);
  }

  /** Whether the operator's process is the only one left. It has only to shut down. */
  private get isOver(): boolean {
    return this.spaces.length === 1;
  }

  private judge(idle: boolean, expecting: boolean): Ending | undefined {
    const { installation, map, memory } = this;
    const { system } = this.machine;
    if (system.emptyVector) {
      return installation.ending({ reason: "fault", fault: faultTaken(system.emptyVector) });
    }
    const { words } = memory;
    // A failure's report is whole once the lock is free.
    const failed =
      map && (words[map.tc.crashed] || (words[map.tc.failures] && !words[map.tc.lock]));
    // With the user's own Locker, a deadlock is tried on a copy of the machine.
    if (idle && map?.supervisor.lockerKind === "own") this.parts.load();
    if (failed || (idle && !expecting)) return installation.ending({ reason: "halted" });
    if (this.isOver) return { stop: "halted", failures: [] };
    return idle ? installation.ending({ reason: "idle", due: system.nextEventTime() }) : undefined;
  }
}

/** Whose turn it is after a move. The end of a quantum gives its processor a step. */
export function moverAfter(move: Move): Move {
  if (!isEvent(move)) return move;
  if (move >= Choices.useQuantum) return move - Choices.useQuantum;
  return move >= Moves.quantum && move < Moves.wait ? move - Moves.quantum : NOBODY;
}
