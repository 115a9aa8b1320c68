/** Every schedule with at most so many pre-emptions, depth first. */

import { isSame } from "../state/hash.js";
import { Known, Pass, type PassOptions, type Work } from "./pass.js";
import { isEvent, type Move } from "../replay/schedule.js";
import type { State, World } from "../state/world.js";

/** Tags in the table, each plus a move. */
const enum Tag {
  /** Of a key: one more than the most pre-emptions that were left when the move was made. */
  Made = 1,
  /** Of a state: the mover, left to itself, comes back to it. */
  Spins = 32,
}

const NOBODY = -1;

interface Frame {
  readonly state: State;
  /** Whose step led here. */
  readonly current: Move;
  readonly preemptions: number;
  /** -1 for the current mover, then an index into the movers, and past them into the events. */
  next: number;
  branched: boolean;
}

export class Search extends Pass {
  private readonly stack: Frame[] = [];

  constructor(
    world: World,
    options: PassOptions,
    /** Infinity for none. */
    private readonly bound: number,
  ) {
    super(world, options);
  }

  *run(): Work {
    const { stack } = this;
    this.enter(this.world.begin(), NOBODY, 0);
    while (stack.length > 0 && !this.hasFailed) {
      if (this.advance(stack[stack.length - 1])) {
        if (this.shouldPause) yield;
        continue;
      }
      const { state, preemptions, branched } = stack.pop()!;
      if (!branched) this.findings.schedules++;
      // Every way on from here within the bound has led back to a state that is still open.
      if (!this.isSettled(state)) yield* this.probe(state, preemptions);
      if (state.parent) this.settle(state.parent);
    }
  }

  private enter(state: State, current: Move, preemptions: number): void {
    if (this.table.raise(state, 0, Known.Seen)) this.findings.states++;
    if (this.concludes(state, preemptions)) this.settle(state.parent!);
    else this.stack.push({ state, current, preemptions, next: -1, branched: false });
  }

  /**
   * Makes the frame's next move, if it has one left. The current mover always goes first, so by the
   * time that another is tried, it is known whether the current one spins.
   */
  private advance(frame: Frame): boolean {
    const { state, current } = frame;
    const { movers, events } = state;
    const goesOn = movers.includes(current);
    if (frame.next < 0) {
      frame.next = 0;
      if (goesOn && this.attempt(frame, current, 0)) return true;
      if (goesOn) this.noteSpinning(current);
    }
    if (goesOn && isDeepInPrivate(state, current) && !this.spins(state, current)) return false;
    while (frame.next < movers.length) {
      const mover = movers[frame.next++];
      const cost = goesOn && !this.spins(state, current) ? 1 : 0;
      if (mover !== current && this.attempt(frame, mover, cost)) return true;
    }
    if (events.length === 0) return false;
    const stalled = movers.every((mover) => this.spins(state, mover));
    if (!state.due && !(stalled && this.world.timeCanHelp(state))) return false;
    while (frame.next < movers.length + events.length) {
      if (this.attempt(frame, events[frame.next++ - movers.length], 0)) return true;
    }
    return false;
  }

  /** Makes a move, unless it is over the bound, another share's, or has been made with as much left. */
  private attempt(frame: Frame, move: Move, cost: number): boolean {
    const { state } = frame;
    const preemptions = frame.preemptions + cost;
    if (preemptions > this.bound) {
      this.findings.bounded = true;
      return false;
    }
    // Each job takes the schedules whose first pre-emption hashes to its number.
    if (cost === 1 && preemptions === 1 && !this.isMine(state.low >>> 1)) return false;
    const left = this.bound === Infinity ? 0 : this.bound - preemptions;
    if (!this.table.raise(state.key, Tag.Made + move, 1 + left)) return false;
    frame.branched = true;
    this.enter(this.move(state, move), isEvent(move) ? NOBODY : move, preemptions);
    return true;
  }

  private spins(state: State, mover: Move): boolean {
    return this.table.get(state, Tag.Spins + mover) !== 0;
  }

  /** The mover has come to a state that it has been in. If that was in this same turn, it spins. */
  private noteSpinning(mover: Move): void {
    const { stack } = this;
    const { state } = stack[stack.length - 1];
    for (let at = stack.length - 1; stack[at].current === mover; at--) {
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
