/** Schedules chosen at random, for a program that has too many to try them all. */

import { scramble } from "../state/hash.js";
import { Known, Pass, type PassOptions, type Work } from "./pass.js";
import { isEvent, type Move } from "../replay/schedule.js";
import { Table } from "../state/visited.js";
import type { World } from "../state/world.js";

/** After this many steps in a row through states already passed, it asks whether they can end. */
const PATIENCE = 32;
/** A schedule switches at one step in 2, or in 4, and so on: some races need a long undisturbed run. */
const SWITCH_RATES = 7;

/** Those numbered `from` up to but not including `to`. */
export interface Samples {
  from: number;
  to: number;
  seed: number;
}

export class Sampler extends Pass {
  private random = 0;

  constructor(
    world: World,
    options: PassOptions,
    private readonly samples: Samples,
  ) {
    super(world, options);
  }

  /** No sample is affected by what another has learnt, so it does not matter which job takes it. */
  *run(): Work {
    const { from, to, seed } = this.samples;
    const { sharing } = this.world;
    const known = sharing.shared.length;
    const learnt = new Set<number>();
    for (let sample = from; sample < to && !this.hasFailed; sample++) {
      if (!this.isMine(sample)) continue;
      this.random = scramble(scramble(scramble(seed / 2 ** 32) ^ seed) + sample);
      this.table = new Table();
      yield* this.follow(2 << this.below(SWITCH_RATES));
      for (const address of sharing.forget(known)) learnt.add(address);
      yield;
    }
    for (const address of learnt) sharing.share(address);
  }

  private *follow(stepsPerSwitch: number): Work {
    let state = this.world.begin();
    let current: Move | undefined;
    for (let repeats = 0; !this.concludes(state);) {
      const { movers, events, due } = state;
      repeats = this.table.raise(state, 0, Known.Seen) ? 0 : repeats + 1;
      if (repeats === 0) this.findings.states++;
      let moves = due || movers.length === 0 ? [...movers, ...events] : movers;
      if (repeats > 0 && repeats % PATIENCE === 0) {
        if (this.world.timeCanHelp(state) && this.allSpin(state)) moves = events;
        else if (!(yield* this.probe(state))) return void this.findings.schedules++;
      }
      const staying = repeats === 0 && this.below(stepsPerSwitch) !== 0;
      if (current === undefined || isEvent(current) || !moves.includes(current) || !staying) {
        current = moves[this.below(moves.length)];
      }
      state = this.move(state, current);
      if (this.shouldPause) yield;
    }
  }

  private below(limit: number): number {
    this.random = (this.random + 0x9e3779b9) | 0;
    return (scramble(this.random) >>> 0) % limit;
  }
}
