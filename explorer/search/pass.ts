/** What the exhaustive search and the sampler have in common: judging a state, and keeping count. */

import type { Failure } from "../../host/inspect/failures.js";
import { MOST_FAILURES, noFindings, type CutReason, type Schedule } from "./findings.js";
import { isSame } from "../state/hash.js";
import { describeLoop } from "../checks/loop.js";
import type { Move } from "../replay/schedule.js";
import { Table } from "../state/visited.js";
import type { Finish } from "../replay/token.js";
import { scheduleOf, type State, type World } from "../state/world.js";

/** The most steps in one schedule. Each holds a state in memory. */
const MOST_STEPS = 100_000;
/** The longest loop, in steps, that looking ahead will recognise. */
const LONGEST_LAP = 256;
/** Steps between chances to stop. */
const SLICE = 16;

/** What is known of a state, in the table under tag 0. */
export const enum Known {
  Seen = 1,
  /** An end can be reached from it, or it has been reported that none can. */
  Settled,
}

/** One of `count` shares of the work, numbered from 0. */
export interface Share {
  index: number;
  count: number;
}

export interface PassOptions {
  /** The physical addresses of the words that make up an outcome. */
  watched: readonly number[];
  keepGoing: boolean;
  maxInstructions: number;
  /** The work is split between shards, and a shard's again between jobs. */
  shard: Share;
  job: Share;
}

/** Work that offers to be interrupted now and then. */
export type Work<Result = void> = Generator<void, Result, void>;

export abstract class Pass {
  readonly findings = noFindings();
  protected table = new Table();
  private probed: Table | undefined;
  private outcomeBytes = 0;
  private pausedAt = 0;

  constructor(
    protected readonly world: World,
    protected readonly options: PassOptions,
  ) {}

  abstract run(): Work;

  get bytes(): number {
    return this.world.bytes + this.table.bytes + (this.probed?.bytes ?? 0) + this.outcomeBytes;
  }

  protected get hasFailed(): boolean {
    return this.findings.failures.size > 0 && !this.options.keepGoing;
  }

  protected get shouldPause(): boolean {
    if (this.world.steps - this.pausedAt < SLICE) return false;
    this.pausedAt = this.world.steps;
    return true;
  }

  protected move(state: State, move: Move): State {
    this.findings.steps++;
    return this.world.move(state, move);
  }

  protected isMine(number: number): boolean {
    const { shard, job } = this.options;
    if (number % shard.count !== shard.index) return false;
    return Math.floor(number / shard.count) % job.count === job.index;
  }

  protected settle(state: State): void {
    this.table.raise(state, 0, Known.Settled);
  }

  protected isSettled(state: State): boolean {
    return this.table.get(state, 0) === Number(Known.Settled);
  }

  /** Whether the schedule ends at the present state. If so, takes note of how. */
  protected concludes(state: State, preemptions?: number): boolean {
    const { ending } = state;
    if (!ending && !this.isTooLong(state)) return false;
    this.findings.schedules++;
    this.settle(state);
    if (!ending) this.cut(state, "length", preemptions);
    else if (ending.failures.length === 0) this.succeed(state, preemptions);
    else for (const failure of ending.failures) this.fail(state, failure, "end", preemptions);
    return true;
  }

  /** Whether every port that can move would, left to itself, only come back to this state. */
  protected allSpin(state: State): boolean {
    return state.movers.every((mover) => {
      let on = state;
      for (let lap = 0; lap < LONGEST_LAP && !on.ending && on.movers.includes(mover); lap++) {
        if (isSame((on = this.move(on, mover)), state)) return true;
      }
      return false;
    });
  }

  /**
   * Settles a state, by looking for any way on from it, with no bound. Returns whether there is one.
   * A loop is no failure while some order of the ports would end it.
   */
  protected *probe(from: State, preemptions?: number): Work<boolean> {
    const { world } = this;
    const shared = world.sharing.shared.length;
    const probed = (this.probed = new Table());
    const stack = [{ state: from, tried: 0 }];
    let needsClock = false;
    probed.raise(from.key, 0);
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const { state } = top;
      if (top.tried === 0) {
        if (state.ending || state.due || this.isSettled(state)) break;
        if (this.isTooLong(state)) {
          this.cut(state, "length");
          break;
        }
        const timed = world.timeCanHelp(state);
        if (timed && this.allSpin(state)) break;
        needsClock ||= timed;
      }
      if (top.tried === state.movers.length) {
        stack.pop();
        continue;
      }
      // Taking turns is the quickest way out of most loops.
      const next = this.move(
        state,
        state.movers[(state.depth + top.tried++) % state.movers.length],
      );
      needsClock ||= next.readClock;
      if (probed.raise(next.key, 0)) stack.push({ state: next, tried: 0 });
      if (this.shouldPause) yield;
    }
    this.probed = undefined;
    // With a word newly shared, there may be a way on that was passed over.
    if (world.sharing.shared.length > shared) return true;
    this.settle(from);
    if (stack.length > 0) return true;
    world.rewind(from);
    if (needsClock) this.cut(from, "clock", preemptions);
    else this.fail(from, describeLoop(world.installation), "loop", preemptions);
    return false;
  }

  private isTooLong({ depth, instructions }: State): boolean {
    return depth >= MOST_STEPS || instructions >= this.options.maxInstructions;
  }

  private succeed(state: State, preemptions?: number): void {
    const { watched } = this.options;
    const { outcomes } = this.findings;
    const { core } = this.world.installation.machine;
    const words = watched.map((address) => core[address]);
    const key = words.join();
    if (outcomes.has(key)) return;
    const schedule = describe(state, "end", preemptions);
    outcomes.set(key, { ...schedule, words });
    this.outcomeBytes += 1024 + 128 * (words.length + schedule.turns.length);
  }

  private fail(state: State, failure: Failure, finish: Finish, preemptions?: number): void {
    const { failures } = this.findings;
    if (failures.size >= MOST_FAILURES || failures.has(failure.message)) return;
    failures.set(failure.message, { ...failure, ...describe(state, finish, preemptions) });
  }

  private cut(state: State, reason: CutReason, preemptions?: number): void {
    this.findings.cut ??= { ...describe(state, "cut", preemptions), reason };
  }
}

function describe(state: State, finish: Finish, preemptions: number | undefined): Schedule {
  return { turns: scheduleOf(state), finish, instructions: state.instructions, preemptions };
}
