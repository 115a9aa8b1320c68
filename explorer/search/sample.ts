/** Schedules chosen at random, for a program that has too many to try them all. */

import { Moves, type Move } from "../replay/schedule.js";
import { isSame, scramble } from "../state/hash.js";
import type { State } from "../state/state.js";
import { Table } from "../state/visited.js";
import { moverAfter, type World } from "../state/world.js";
import { Graph } from "./graph.js";
import { Known, Pass, type PassOptions, type Work } from "./pass.js";
import { findStarvation } from "./progress.js";
import { countPreemptions, shrink } from "./shrink.js";

/** After so many steps in a row through states already passed: time may pass, */
const STALLED = 8;
/** it asks whether they can end at all, */
const SUSPICIOUS = 64;
/** and it gives up on the sample. */
const HOPELESS = 256;
/** A schedule switches at one step in 2, or in 4, and so on: some races need a long undisturbed run. */
const SWITCH_RATES = 7;
/** In one sample in `odds`, a processor moves only when nothing else can, for so many steps. */
const LAG = { odds: 4, steps: 200 };
/** A burst only looks for what is easy to find. */
const BURST = { rates: 4, steps: 2000 };

/** Those numbered `from` up to but not including `to`. */
export interface Samples {
  from: number;
  to: number;
  seed: number;
  progress: boolean;
  /** Whether they only go before a search, which will find any loop. */
  isBurst: boolean;
}

export class Sampler extends Pass {
  private random = 0;

  constructor(
    world: World,
    options: PassOptions,
    private readonly samples: Samples,
  ) {
    super(world, { ...options, buffers: undefined });
  }

  /** No sample is affected by another of the same pass, so it does not matter which job takes it. */
  *run(): Work {
    const { from, to, seed, isBurst } = this.samples;
    const { shard, job } = this.options;
    for (let sample = from; sample < to && !this.hasFailed; sample++) {
      if (sample % shard.count !== shard.index) continue;
      if (Math.floor(sample / shard.count) % job.count !== job.index) continue;
      this.random = scramble(scramble(scramble(seed / 2 ** 32) ^ seed) + sample);
      this.table = new Table();
      const rates = isBurst ? BURST.rates : SWITCH_RATES;
      yield* this.follow(2 << Math.min(this.below(rates), this.below(rates + 2)));
      yield;
    }
  }

  private *follow(stepsPerSwitch: number): Work {
    const { world, findings } = this;
    const { isBurst, progress } = this.samples;
    const graph = progress ? new Graph(world) : undefined;
    let state = world.begin();
    graph?.node(state);
    const lags = !isBurst && this.below(LAG.odds) === 0;
    const laggard = lags ? this.below(state.footprints.length) : undefined;
    for (let repeats = 0; !state.ending && !state.broken && !this.isTooLong(state);) {
      repeats = this.table.raise(state, 0, Known.Seen) ? 0 : repeats + 1;
      if (repeats === 0) findings.states++;
      const givesUp = isBurst
        ? repeats > SUSPICIOUS || state.depth > BURST.steps
        : repeats > HOPELESS;
      const way = repeats === SUSPICIOUS && !isBurst ? yield* this.probe(state) : "ends";
      if (way === "clock") this.cut(state, way);
      if (way === "loop") {
        const stuck = state;
        this.fail(yield* shrink(this, stuck, (one) => isSame(one, stuck)), { finish: "loop" });
      }
      if (way !== "ends") return void findings.schedules++;
      if (givesUp) break;
      const slow = repeats === 0 && state.depth < LAG.steps ? laggard : undefined;
      const move = this.choose(state, repeats, stepsPerSwitch, slow);
      state = graph ? graph.follow(this, state, move) : this.move(state, move);
      if (this.shouldPause) yield;
    }

    const kind = kindOf(state);
    if (kind) state = yield* shrink(this, state, (one) => kindOf(one) === kind);
    // After a lesson, a step may have run on through a place where it was really pre-empted.
    const isCounted = kind && isBurst && !world.knowledge.hasLessons;
    const preemptions = isCounted ? countPreemptions(this, state) : undefined;
    if (!this.concludes(state, preemptions)) findings.schedules++;
    const starvation = graph && !kind && findStarvation(this, graph);
    if (starvation) this.fail(starvation.state, starvation.claim);
  }

  private choose(state: State, repeats: number, stepsPerSwitch: number, slow?: Move): Move {
    const { events, due, interruptions } = state;
    const pick = (moves: readonly Move[]): Move => moves[this.below(moves.length)];
    const quick = state.movers.filter((mover) => mover !== slow);
    const alarms = interruptions.filter((move) => move >= Moves.wait);
    if (quick.length === 0 && alarms.length > 0) return pick(alarms);
    const movers = quick.length > 0 ? quick : state.movers;
    const time = repeats > 0 && repeats % STALLED === 0 ? this.timeMoves(state) : [];
    if (time.length > 0) return pick(time);
    const current = moverAfter(state.move);
    const mayStay = repeats === 0 && movers.includes(current);
    if (mayStay && this.below(stepsPerSwitch) !== 0) return current;
    // An alarm that always rang at the first chance would leave the other orders untried.
    const others = interruptions.filter((move) => move < Moves.wait || this.below(4) === 0);
    const moves = [...movers, ...others, ...(due || movers.length === 0 ? events : [])];
    return pick(moves.length > 1 && mayStay ? moves.filter((move) => move !== current) : moves);
  }

  private below(limit: number): number {
    this.random = (this.random + 0x9e3779b9) | 0;
    return (scramble(this.random) >>> 0) % limit;
  }
}

/** Of the failure at which a schedule has ended, if it has. */
function kindOf({ broken, ending }: State): string | undefined {
  return broken?.finish ?? ending?.failures[0]?.kind;
}
