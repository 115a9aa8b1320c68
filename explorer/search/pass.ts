/** What every kind of pass has in common: judging a state, and keeping count. */

import type { Failure } from "../../host/inspect/failures.js";
import { isEvent, Moves, type Move } from "../replay/schedule.js";
import type { Claim } from "../replay/token.js";
import { isSame } from "../state/hash.js";
import { turnsTo, type State } from "../state/state.js";
import { Table } from "../state/visited.js";
import type { World } from "../state/world.js";
import { MOST_FAILURES, noFindings, type CutReason, type Schedule } from "./findings.js";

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
  keepGoing: boolean;
  maxInstructions: number;
  maxBytes: number;
  /** Shards split the work and never meet. Jobs share one table, in these buffers. */
  shard: Share;
  job: Share;
  buffers?: SharedArrayBuffer[];
}

/** Work that offers to be interrupted now and then. */
export type Work<Result = void> = Generator<void, Result, void>;

export abstract class Pass {
  readonly findings = noFindings();
  protected table: Table;
  /** Of what it keeps besides the table. */
  protected otherBytes = 0;
  private probed: Table | undefined;
  private pausedAt = 0;

  constructor(
    readonly world: World,
    protected readonly options: PassOptions,
  ) {
    this.table = new Table(options.maxBytes, options.buffers);
  }

  abstract run(): Work;

  get isOutOfMemory(): boolean {
    const others = this.world.bytes + (this.probed?.bytes ?? 0) + this.otherBytes;
    return this.table.isFull || others > this.options.maxBytes;
  }

  get shouldPause(): boolean {
    if (this.world.steps - this.pausedAt < SLICE) return false;
    this.pausedAt = this.world.steps;
    return true;
  }

  move(state: State, move: Move): State {
    this.findings.steps++;
    return this.world.move(state, move);
  }

  /** Whether a port, left to itself, would only come back to this state. */
  spins(state: State, mover: Move, laps = LONGEST_LAP): boolean {
    for (let on = state, lap = 0; lap < laps && !on.ending && on.movers.includes(mover); lap++) {
      if (isSame((on = this.move(on, mover)), state)) return true;
    }
    return false;
  }

  /** The moves by which time may pass here at no cost: those of a state where nothing else can move. */
  timeMoves(state: State): readonly Move[] {
    const moves = this.world.whenStalled(state);
    const isFree =
      moves.length === 0 || state.due || state.movers.every((one) => this.spins(state, one));
    return isFree ? moves : [];
  }

  protected get hasFailed(): boolean {
    return this.findings.failures.size > 0 && !this.options.keepGoing;
  }

  protected settle(state: State): void {
    this.table.raise(state, 0, Known.Settled);
  }

  protected isSettled(state: State): boolean {
    return this.table.get(state, 0) === Number(Known.Settled);
  }

  protected isTooLong({ depth, instructions }: State): boolean {
    return depth >= MOST_STEPS || instructions >= this.options.maxInstructions;
  }

  /** Whether the schedule ends at the present state. If so, takes note of how. */
  protected concludes(state: State, preemptions?: number): boolean {
    const { ending, broken } = state;
    if (!ending && !broken && !this.isTooLong(state)) return false;
    this.findings.schedules++;
    this.settle(state);
    if (broken) this.fail(state, broken, preemptions);
    else if (!ending) this.cut(state, "length", preemptions);
    else if (ending.failures.length === 0) this.succeed(state, preemptions);
    else for (const one of ending.failures) this.fail(state, { finish: "end" }, preemptions, one);
    return true;
  }

  /**
   * Settles a state, by looking for any way on from it, with no bound. If there is none, the
   * machine is left in that state. A loop is no failure while some order of the
   * ports would end it; in an endless program, while some order would change a word.
   */
  protected *probe(from: State): Work<"ends" | "clock" | "loop"> {
    const { world } = this;
    const { endless } = world.rules;
    const probed = (this.probed = new Table());
    const stack: { state: State; moves?: Move[] }[] = [{ state: from }];
    let [readClock, readData, awaitsTime, tookTime] = [false, false, false, false];
    probed.raise(from.key, 0);
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const { state } = top;
      if (!top.moves) {
        if (state.ending || state.broken || this.isSettled(state)) break;
        world.rewind(state);
        // A Locker that spins or polls changes core without getting anywhere.
        const mayPoll = world.map?.supervisor.lockerKind === "own" && world.watcher.allWait;
        if (endless && !isSame(state.core, from.core) && !mayPoll) break;
        if (this.isTooLong(state)) {
          this.cut(state, "length");
          break;
        }
        awaitsTime ||= state.events.length > 0 && world.timeCanHelp;
        // Taking turns is the quickest way out of most loops. The last of these goes first.
        const { movers, depth, interruptions } = state;
        const ports = movers.map((_, n) => movers[(depth + n) % movers.length]);
        const quanta = interruptions.filter((move) => move < Moves.wait);
        top.moves = [...new Set([...this.timeMoves(state), ...quanta]), ...ports];
      }
      const move = top.moves.pop();
      if (move === undefined) {
        stack.pop();
        continue;
      }
      const next = this.move(state, move);
      if (endless && next.changedData) break;
      tookTime ||= isEvent(move) && state.events.includes(move);
      readClock ||= next.readClock;
      readData ||= next.readData;
      if (probed.raise(next.key, 0)) stack.push({ state: next });
      if (this.shouldPause) yield;
    }
    this.probed = undefined;
    this.settle(from);
    // After a lesson, there may be a way on that was passed over.
    if (stack.length > 0 || world.knowledge.hasLessons) return "ends";
    world.rewind(from);
    if (readClock || (awaitsTime && !tookTime)) return endless ? "ends" : "clock";
    return endless && !readData ? "ends" : "loop";
  }

  protected fail(state: State, claim: Claim, preemptions?: number, failure?: Failure): void {
    const { failures } = this.findings;
    const where = claim.finish === "loop" ? state.parts.map(({ ic }) => ic).join() : claim.text;
    const key = failure?.message ?? `${claim.finish} ${where}`;
    if (failures.size >= MOST_FAILURES || failures.has(key)) return;
    failures.set(key, { ...describe(state, claim, preemptions), failure });
  }

  protected cut(state: State, reason: CutReason, preemptions?: number): void {
    this.findings.cut ??= { ...describe(state, { finish: "cut" }, preemptions), reason };
  }

  private succeed(state: State, preemptions?: number): void {
    const { watched } = this.world.rules;
    const { outcomes } = this.findings;
    const { core } = this.world.installation.machine;
    const words = watched.map((address) => core[address]);
    const key = words.join();
    if (outcomes.has(key)) return;
    // If the operator's process has yet to shut down, a replay lets it.
    const schedule = describe(
      state,
      { finish: state.movers.length + state.events.length > 0 ? "cut" : "end" },
      preemptions,
    );
    outcomes.set(key, { ...schedule, words });
    this.otherBytes += 1024 + 128 * (words.length + schedule.turns.length);
  }
}

function describe(state: State, claim: Claim, preemptions: number | undefined): Schedule {
  const { instructions, early } = state;
  return { turns: turnsTo(state), claim, instructions, preemptions, early };
}
