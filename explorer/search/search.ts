/** Every schedule with at most so many pre-emptions, depth first. */

import { isEvent, type Move } from "../replay/schedule.js";
import { isSame, numberOf, scramble } from "../state/hash.js";
import type { State } from "../state/state.js";
import { moverAfter, NOBODY, type World } from "../state/world.js";
import { Known, Pass, type PassOptions, type Work } from "./pass.js";

/** Tags in the table, each plus a move. */
const enum Tag {
  /** Of a key: one more than the most pre-emptions that were left when the move was made. */
  Made = 1,
  /** Of a state: the mover, left to itself, comes back to it. */
  Spins = 64,
}

interface Frame {
  readonly state: State;
  /** Whose turn it is. */
  readonly current: Move;
  readonly preemptions: number;
  /** -1 for the current mover, then an index into the movers, and past them into `events`. */
  next: number;
  /** Once the movers have been tried: the other moves, and how many of them are free. */
  events?: readonly Move[];
  free: number;
  branched: boolean;
}

export class Search extends Pass {
  private readonly stack: Frame[] = [];
  /**
   * Jobs mark a move only when they have finished all that follows it, so one that comes to another's
   * move goes in and helps. This holds the moves on the job's own stack, which it must not repeat.
   */
  private readonly open: Set<number> | undefined;

  constructor(
    world: World,
    options: PassOptions,
    /** Infinity for none. */
    private readonly bound: number,
  ) {
    super(world, options);
    if (options.job.count > 1) this.open = new Set();
  }

  *run(): Work {
    const { stack } = this;
    this.enter(this.world.begin(), 0);
    while (stack.length > 0 && !this.hasFailed) {
      if (this.advance(stack[stack.length - 1])) {
        if (this.shouldPause) yield;
        continue;
      }
      const { state, preemptions, branched } = stack.pop()!;
      if (!branched) this.findings.schedules++;
      // Every way on from here within the bound has led back to a state that is still open.
      const way = this.isSettled(state) ? "ends" : yield* this.probe(state);
      if (way === "loop") this.fail(state, { finish: "loop" }, preemptions);
      if (way === "clock") this.cut(state, way, preemptions);
      this.leave(state, preemptions);
    }
  }

  private enter(state: State, preemptions: number): void {
    if (this.table.raise(state, 0, Known.Seen)) this.findings.states++;
    if (this.concludes(state, preemptions)) return this.leave(state, preemptions);
    const current = moverAfter(state.move);
    this.stack.push({
      state,
      current,
      preemptions,
      next: -1,
      events: undefined,
      free: 0,
      branched: false,
    });
  }

  private leave({ parent, move }: State, preemptions: number): void {
    if (move === NOBODY) return;
    this.settle(parent!);
    if (!this.open) return;
    this.open.delete(numberOf(parent!.key) + move);
    this.table.raise(parent!.key, Tag.Made + move, this.markFor(preemptions));
  }

  /**
   * Makes the frame's next move, if it has one left. The current mover always goes first, so by the
   * time that another is tried, it is known whether the current one spins.
   */
  private advance(frame: Frame): boolean {
    const { state, current } = frame;
    const { movers } = state;
    const goesOn = movers.includes(current);
    if (frame.next < 0) {
      frame.next = 0;
      if (goesOn && this.attempt(frame, current, 0)) return true;
      if (goesOn) this.noteSpinning(current);
    }
    if (goesOn && isDeepInPrivate(state, current) && !this.isKnownToSpin(state, current))
      return false;
    // Each job has an order of its own, which keeps them apart.
    const { index } = this.options.job;
    const shift = index === 0 ? 0 : scramble(state.low + index) >>> 8;
    while (frame.next < movers.length) {
      const mover = movers[(frame.next++ + shift) % movers.length];
      if (mover === current) continue;
      const cost = goesOn && !this.isKnownToSpin(state, current) ? 1 : 0;
      if (this.attempt(frame, mover, cost)) return true;
    }
    if (state.events.length + state.interruptions.length === 0) return false;
    if (!frame.events) {
      const isStalled = state.due || movers.every((mover) => this.isKnownToSpin(state, mover));
      const free = isStalled ? this.world.whenStalled(state) : [];
      frame.events = [...free, ...state.interruptions.filter((move) => !free.includes(move))];
      frame.free = free.length;
    }
    for (let n; (n = frame.next++ - movers.length) < frame.events.length;) {
      if (this.attempt(frame, frame.events[n], n < frame.free ? 0 : 1)) return true;
    }
    return false;
  }

  /** Makes a move, unless it is over the bound, another shard's, or has been made with as much left. */
  private attempt(frame: Frame, move: Move, cost: number): boolean {
    const { state } = frame;
    const { open, table } = this;
    const preemptions = frame.preemptions + cost;
    if (preemptions > this.bound) {
      this.findings.barred++;
      return false;
    }
    // Each shard takes the schedules whose first pre-emption hashes to its number.
    const { index, count } = this.options.shard;
    if (cost === 1 && preemptions === 1 && (state.low >>> 1) % count !== index) return false;
    const mark = this.markFor(preemptions);
    if (open) {
      const name = numberOf(state.key) + move;
      if (table.get(state.key, Tag.Made + move) >= mark || open.has(name)) return false;
      open.add(name);
    } else if (!table.raise(state.key, Tag.Made + move, mark)) return false;
    frame.branched = true;
    this.enter(this.move(state, move), preemptions);
    return true;
  }

  private markFor(preemptions: number): number {
    return this.bound < Infinity ? 1 + this.bound - preemptions : 1;
  }

  /** Trying a mover first has already shown this, so there is no need to look ahead. */
  private isKnownToSpin(state: State, mover: Move): boolean {
    return this.table.get(state, Tag.Spins + mover) !== 0;
  }

  /** The mover has come to a state that it has been in. If that was in this same turn, it spins. */
  private noteSpinning(mover: Move): void {
    const { stack } = this;
    const { state } = stack[stack.length - 1];
    for (let at = stack.length - 1; stack[at].current === mover; at--) {
      if (isEvent(stack[at].state.move)) return;
      if (!isSame(stack[at - 1].state, state)) continue;
      for (const frame of stack.slice(at)) this.table.raise(frame.state, Tag.Spins + mover);
      return;
    }
  }
}

/**
 * A switch during a private run can be put off to its end. One is still tried at its first pause,
 * in case it has no end.
 */
function isDeepInPrivate({ paused, parent }: State, cpu: Move): boolean {
  return ((paused & parent!.paused) >> cpu) % 2 === 1;
}
