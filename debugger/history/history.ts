/**
 * The machine is deterministic, so its history is a first snapshot and a journal of what the user
 * did. Any moment is reached by running on from a checkpoint before it.
 */

import type { Machine } from "../../emulator/machine.js";
import type { Observer } from "../../emulator/observer.js";
import type { RunLimits, Stop } from "../../emulator/scheduler.js";
import type { Driver, Ending, Installation } from "../../host/installation.js";
import { Checkpoints, type Checkpoint, type Transcript } from "./checkpoints.js";
import { both, lookAhead } from "../../host/observers.js";

/** One processor alone, or the whole machine. */
export type StepScope = number | "all";

/** Something done to the machine from outside, such as a deposit or a typed line. */
export interface Change {
  readonly description: string;
  /** The physical addresses that it writes. */
  readonly writes?: readonly number[];
  apply(machine: Machine): void;
}

/** A change is part of the state at its moment. A new mover takes effect only with the next step. */
export interface JournalEntry {
  readonly moment: number;
  /** Who moves from here on. */
  readonly mover: StepScope;
  readonly change?: Change;
}

export interface HistoryOptions {
  /** A schedule to follow until the user departs from it. */
  schedule?: Driver;
  /** Hears each step once, when it is first taken. */
  listener?: Observer;
  /** Awaited between slices of a long replay, which it may end by throwing. */
  pause(): Promise<void>;
  /** Told of each new entry, and whether it has cost the recorded future or the schedule. */
  onDeparture(moment: number, lost: { moments: number; schedule: boolean }): void;
}

/** Moments between pauses under an observer. With none, a slice is as long as from checkpoint to checkpoint. */
const SLICE = 2 ** 16;
export const SPACING = 2 ** 19;

export class History {
  readonly machine: Machine;
  readonly checkpoints = new Checkpoints();
  readonly journal: JournalEntry[] = [];
  readonly first: number;
  /** The last moment recorded. */
  last: number;
  transcript: Transcript;
  /** How many entries have taken effect. The rest are in the future. */
  private applied = 0;
  /** How the run ended, at the last moment. */
  private verdict: Ending | undefined;

  constructor(
    private readonly installation: Installation,
    private readonly options: HistoryOptions,
  ) {
    this.machine = installation.machine;
    this.first = this.last = this.machine.moment;
    this.transcript = { text: this.machine.takeOutput() };
    this.takeCheckpoint();
  }

  get inPast(): boolean {
    return this.machine.moment < this.last;
  }

  get onSchedule(): boolean {
    return this.options.schedule !== undefined && this.applied === 0;
  }

  /** How the run has ended, if it has by now. */
  get ending(): Ending | undefined {
    return this.inPast ? undefined : this.verdict;
  }

  /** All that the console has printed by now, or what it has printed since an earlier time. */
  printed(since?: Transcript): string {
    const pieces: string[] = [];
    let piece: Transcript | undefined = this.transcript;
    for (; piece && piece !== since; piece = piece.earlier) pieces.push(piece.text);
    return pieces.reverse().join("");
  }

  /**
   * Runs forwards, for one slice at most. The whole machine follows the record as far as that goes.
   * One processor follows it too, for as long as the record moves nothing else.
   */
  run(mover: StepScope, limits: RunLimits, observer: Observer | null): Stop {
    if (mover === "all" || (this.inPast && mover === this.mover)) {
      return this.inPast ? this.replay(limits, observer) : this.extend(mover, limits, observer);
    }
    const agreed = this.inPast || this.onSchedule ? this.momentsAlone(mover, limits) : 0;
    if (agreed === 0) return this.extend(mover, limits, observer);
    return this.run("all", { ...limits, moment: this.machine.moment + agreed }, observer);
  }

  /** Makes a change now. The old future cannot follow from it. */
  change(change: Change): void {
    const { moment } = this.machine;
    change.apply(this.machine);
    this.depart({ moment, mover: this.mover, change });
  }

  /** Makes the present the end of history. */
  forgetFuture(moment = this.machine.moment): void {
    if (moment < this.last) this.verdict = undefined;
    this.journal.length = this.applied;
    this.checkpoints.dropAfter(moment);
    this.last = moment;
  }

  /** Goes to a recorded moment by the shortest way. */
  async seek(moment: number): Promise<void> {
    const { machine } = this;
    const nearest = this.checkpoints.latest((checkpoint) => checkpoint.moment <= moment);
    if (machine.moment > moment || machine.moment < nearest.moment) this.restore(nearest);
    await this.replayTo(moment, null);
  }

  async replayTo(moment: number, observer: Observer | null): Promise<void> {
    while (this.machine.moment < moment) {
      this.replay({ moment }, observer);
      if (this.machine.moment < moment) await this.options.pause();
    }
  }

  /** Visits other moments, and comes back to this one even if it is interrupted. */
  async excursion<T>(visit: () => Promise<T>): Promise<T> {
    const { machine, applied, transcript } = this;
    const snapshot = machine.snapshot();
    try {
      return await visit();
    } finally {
      this.restore({ snapshot, applied, transcript });
    }
  }

  /** Takes a checkpoint here. */
  takeCheckpoint(): void {
    this.checkpoints.add(this.machine, this.applied, this.transcript);
  }

  /** Finds out whether the run is over, where a step by hand has left nothing able to move. */
  checkForEnd(): void {
    const { machine, driver } = this;
    const { moment } = machine;
    if (this.inPast || machine.next !== undefined) return;
    this.verdict ??= lookAhead(machine, () => {
      const stop = driver.advance({ moment: moment + 1 });
      return machine.moment === moment ? driver.ending(stop) : undefined;
    });
  }

  /** How many entries govern the next step. */
  private get entriesInForce(): number {
    return this.applied + +(this.journal[this.applied]?.moment === this.machine.moment);
  }

  private get mover(): StepScope {
    return this.journal[this.entriesInForce - 1]?.mover ?? "all";
  }

  private get driver(): Driver {
    return (this.entriesInForce === 0 && this.options.schedule) || this.installation;
  }

  /** Where the record ends or has its next entry. */
  private get horizon(): number {
    return this.inPast ? (this.journal[this.entriesInForce]?.moment ?? this.last) : Infinity;
  }

  /** Takes steps that are on record. */
  private replay(limits: RunLimits, observer: Observer | null): Stop {
    const moment = Math.min(limits.moment ?? Infinity, this.horizon);
    const stop = this.slice(this.mover, { ...limits, moment }, observer);
    this.catchUp();
    this.checkpointIfDue();
    return stop;
  }

  /** Takes new steps. The recorded future is dropped only if a step is really taken. */
  private extend(mover: StepScope, limits: RunLimits, observer: Observer | null): Stop {
    const { machine } = this;
    const { moment } = machine;
    const departs = mover !== this.mover;
    const stop = this.slice(mover, limits, both(this.options.listener ?? null, observer));
    if (machine.moment > moment) {
      if (departs) this.depart({ moment, mover });
      this.last = machine.moment;
      this.checkpointIfDue();
    }
    if (!this.inPast) this.verdict ??= this.driver.ending(stop);
    return stop;
  }

  private slice(mover: StepScope, limits: RunLimits, observer: Observer | null): Stop {
    const { machine } = this;
    const start = machine.moment;
    const moment = Math.min(limits.moment ?? Infinity, start + (observer ? SLICE : SPACING));
    const advance = (): Stop =>
      mover === "all"
        ? this.driver.advance({ ...limits, moment })
        : this.installation.advance({ ...limits, moment, only: mover });
    machine.observer = observer;
    try {
      const stop = advance();
      // The caller has had its chance to type, so now the idle machine's clock may move.
      const passedOver = machine.moment === start && start < moment;
      if (stop.reason !== "input" || stop.due === null || !passedOver) return stop;
      machine.idleUntil(stop.due);
      return advance();
    } finally {
      machine.observer = null;
      const text = machine.takeOutput();
      if (text) this.transcript = { text, earlier: this.transcript };
    }
  }

  /** For how many moments (maybe fewer than all) a run of the whole machine moves only this processor. */
  private momentsAlone(number: number, limits: RunLimits): number {
    const { machine, driver } = this;
    const cpu = machine.processors[number];
    if (this.mover !== "all" || cpu.waiting) return 0;
    const start = machine.moment;
    const othersMoments = (): number => machine.moment - cpu.instructions - cpu.memoryCycles;
    const taken = (moments: number, allowed: () => number): number =>
      lookAhead(machine, () => {
        const before = othersMoments() - allowed();
        driver.advance({ ...limits, moment: start + moments });
        return othersMoments() - allowed() === before ? machine.moment - start : 0;
      });
    // The first step may be an event or a waking: a processor that runs alone meets those too.
    const first = taken(1, () => machine.system.eventsFired + cpu.wakings);
    let moments = Math.min(SLICE, this.horizon - start, (limits.moment ?? Infinity) - start);
    for (; first > 0 && moments > 1; moments >>= 2) {
      const agreed = taken(moments, () => 0);
      if (agreed > 0) return agreed;
    }
    return first;
  }

  private depart(entry: JournalEntry): void {
    const lost = { moments: this.last - entry.moment, schedule: this.onSchedule };
    this.forgetFuture(entry.moment);
    this.verdict = undefined;
    this.applied = this.journal.push(entry);
    this.options.onDeparture(entry.moment, lost);
  }

  private restore(point: Pick<Checkpoint, "snapshot" | "applied" | "transcript">): void {
    this.machine.restore(point.snapshot);
    this.applied = point.applied;
    this.transcript = point.transcript;
    this.catchUp();
  }

  /** Applies the journal's entries up to the present moment. */
  private catchUp(): void {
    const { journal, machine } = this;
    for (; this.applied < journal.length; this.applied++) {
      const { moment, change } = journal[this.applied];
      if (change ? moment > machine.moment : moment >= machine.moment) return;
      change?.apply(machine);
    }
  }

  private checkpointIfDue(): void {
    const { moment } = this.machine;
    const nearest = this.checkpoints.latest((checkpoint) => checkpoint.moment <= moment);
    if (moment - nearest.moment >= SPACING) this.takeCheckpoint();
  }
}
