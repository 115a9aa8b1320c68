/** When time may pass, and what comes of it. Instructions take none: it moves only from event to event. */

import type { Machine } from "../../emulator/machine.js";
import { CLOCK_START } from "../../emulator/memory/clock.js";
import { Time as Duration } from "../../emulator/timing.js";
import type { Watcher } from "../checks/watcher.js";
import { happen, moveFor, Moves, type Move, type Turn } from "../replay/schedule.js";
import { Line, type Sharing } from "./sharing.js";
import type { Sum } from "./hash.js";
import type { SupervisorMap } from "./supervisor-map.js";

/** Moves that only the search knows. In a token they are the events that they lead to. */
export const Choices = {
  /** Time passes until an alarm rings, though others could still move. */
  ringEarly: Moves.wait + 1,
  /** Plus a processor: a whole quantum passes, and ends. */
  useQuantum: Moves.wait + 2,
} as const;

/** Which alarms may ring early: those that the program asked for, or the Locker's own too. */
export type Alarms = "none" | "program" | "all";

export interface Time {
  /** The moves that bring on the next event, and whether the clock has already reached it. */
  next(): { events: readonly Move[]; due: boolean };
  /** Whether there is an alarm of that kind to ring. */
  has(alarms: Alarms): boolean;
  /** Whether the next event could change anything for processors that spin. */
  canHelp(): boolean;
  /** Whether the next event comes before that processor's quantum would end. */
  comesWithinQuantum(cpu: number): boolean;
  /** Makes a move that is not a port's, and returns its turns. */
  pass(move: Move, alarms: Alarms): Turn[];
  /** Adds what the parts' own hashes leave out. */
  hash(sum: Sum, sharing: Sharing): void;
}

const NOTHING = { events: [], due: false };

/** On a bare machine every timed event is the program's own doing. */
export class BareTime implements Time {
  constructor(private readonly machine: Machine) {}

  next(): ReturnType<Time["next"]> {
    if (!this.canHelp()) return NOTHING;
    const { machine } = this;
    const events = machine.pendingEvents();
    const soonest = events.filter(({ time }) => time <= Math.max(events[0].time, machine.time));
    return { events: soonest.map(moveFor), due: events[0].time <= machine.time };
  }

  has(alarms: Alarms): boolean {
    return alarms !== "none" && this.canHelp();
  }

  canHelp(): boolean {
    return this.machine.system.nextEventTime() < Infinity;
  }

  comesWithinQuantum(): boolean {
    return true;
  }

  pass(move: Move): Turn[] {
    const turn = { move: move === Choices.ringEarly ? this.next().events[0] : move, moments: 1 };
    happen(this.machine, turn);
    return [turn];
  }

  hash(): void {}
}

const WAIT = { events: [Moves.wait], due: false };

/**
 * Under the supervisor the events are its own list of alarms, and the end of typing. The timers
 * stand still, and a quantum ends when the search chooses.
 */
export class SupervisedTime implements Time {
  constructor(
    private readonly machine: Machine,
    private readonly map: SupervisorMap,
    private readonly watcher: Watcher,
    private readonly trustsLocker: boolean,
  ) {}

  next(): ReturnType<Time["next"]> {
    return this.nextTime < Infinity ? WAIT : NOTHING;
  }

  has(alarms: Alarms): boolean {
    return this.alarmTime(alarms) < Infinity;
  }

  /** Our Locker's own alarms cannot help if they only wake it to find the holder still running. */
  canHelp(): boolean {
    const { map, machine } = this;
    if (machine.system.gioc.due < Infinity || this.has("program")) return true;
    const waiters = map.alarms().map((channel) => map.entryAt(channel));
    if (!waiters.some((entry) => map.isBlocked(entry))) return false;
    const { supervisor } = map;
    if (supervisor.lockerKind === "own") return true;
    const processes = supervisor.tables.processes();
    return processes.some((process) => {
      if (process.waits?.for !== "lock") return false;
      const holder = supervisor.awaitedProcess(process);
      return processes.find(({ id }) => id === holder)?.state !== "running";
    });
  }

  comesWithinQuantum(cpu: number): boolean {
    return this.nextTime <= this.machine.time + this.quantumOf(cpu);
  }

  pass(move: Move, alarms: Alarms): Turn[] {
    const { machine } = this;
    const { clock, gioc } = machine.system;
    const turns: Turn[] = [];
    const add = (move: Move, nanoseconds?: number): void => {
      turns.push({ move, moments: 1, ...(nanoseconds && { nanoseconds }) });
      happen(machine, turns[turns.length - 1]);
    };
    if (move >= Choices.useQuantum) {
      add(Moves.wait, this.quantumOf(move - Choices.useQuantum));
      add(Moves.quantum + move - Choices.useQuantum);
    } else if (move < Moves.wait) add(move);
    else {
      const alarm = this.alarmTime("all");
      const until = move === Moves.wait ? this.nextTime : this.alarmTime(alarms);
      add(Moves.wait, until - machine.time);
      // The register may be set for an alarm that has been cancelled, which need not ring by itself.
      if (Math.max(alarm, clock.alarmDue) <= until) add(Moves.alarm);
      if (gioc.due <= until) add(Moves.endOfTyping);
    }
    return turns;
  }

  /** Times count from now, so that a program that sleeps can come back to a state it has been in. */
  hash(sum: Sum, sharing: Sharing): void {
    const [withTimeOfDay, inOrder] = [sharing.has(Line.ClockRead), sharing.has(Line.Queued)];
    const { map, machine, watcher } = this;
    const { clock, gioc } = machine.system;
    const add = (salt: number, value: number): void =>
      void sum.count(Math.imul(salt, 0x1003f) + ((value / 2 ** 32) | 0), value | 0, 1);
    const now = clock.read(0);
    if (withTimeOfDay) add(-1, now);
    map.alarms().forEach((channel, place) => {
      const salt = 2 * channel + Number(watcher.isLockersAlarm(channel));
      // If the Locker is right, it makes no difference when a waiter looks at its lock again.
      const matters = !this.trustsLocker || !watcher.isLockersAlarm(channel);
      add(salt, matters ? Math.max(0, map.dueOf(channel) - now) : 0);
      if (inOrder) add(-salt, place);
    });
    // A program can tell how far the typing has got only by the clock, or by having to wait for it.
    if (!withTimeOfDay && !sharing.has(Line.Crowded)) return;
    map.hashLines(sum);
    for (const { number, pauseEnd, pair } of gioc.channels) {
      if (pauseEnd < Infinity)
        add(-2 - number - 8 * pair, Math.round((pauseEnd - clock.now) / 1000));
    }
  }

  private get nextTime(): number {
    return Math.min(this.alarmTime("all"), this.machine.system.gioc.due);
  }

  /** Of the first such alarm that has not rung. */
  private alarmTime(alarms: Alarms): number {
    if (alarms === "none") return Infinity;
    for (const channel of this.map.alarms()) {
      const time = (this.map.dueOf(channel) - CLOCK_START) * 1000;
      if (time <= this.machine.time) continue;
      if (alarms === "all" || !this.watcher.isLockersAlarm(channel)) return time;
    }
    return Infinity;
  }

  private quantumOf(cpu: number): number {
    return this.machine.processors[cpu].timer.value * Duration.TimerTick;
  }
}
