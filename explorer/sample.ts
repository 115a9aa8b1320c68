/** Schedules chosen at random, for a program that has too many to try them all. */

import { scramble } from "./hash.js";
import { Pass, type PassOptions, type Work } from "./pass.js";
import { isEvent, type Move } from "./schedule.js";
import { Table } from "./table.js";
import type { World } from "./world.js";

/** After this many steps in a row through states already passed, it asks whether they can end. */
const PATIENCE = 32;
/** A schedule switches at one step in 2, or in 4, and so on: some races need a long undisturbed run. */
const SWITCH_RATES = 7;

export class Sampler extends Pass {
  private random = 0;

  constructor(
    world: World,
    options: PassOptions,
    private readonly samples: number,
    private readonly seed: number,
  ) {
    super(world, options);
  }

  *run(): Work {
    for (let sample = 0; sample < this.samples && !this.hasFailed; sample++) {
      if (!this.isMine(sample)) continue;
      this.random = scramble(scramble(scramble(this.seed / 2 ** 32) ^ this.seed) + sample);
      yield* this.follow(2 << this.below(SWITCH_RATES));
      yield;
    }
  }

  private *follow(stepsPerSwitch: number): Work {
    const passed = new Table();
    let state = this.world.begin();
    let current: Move | undefined;
    for (let repeats = 0; !this.concludes(state);) {
      const { movers, events, due } = state;
      repeats = passed.raise(state, 0) ? 0 : repeats + 1;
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
