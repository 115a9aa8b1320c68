/** Makes a schedule that was found at random short enough to read, by taking out its switches. */

import { isEvent, type Move } from "../replay/schedule.js";
import { numberOf } from "../state/hash.js";
import { pathTo, type State } from "../state/state.js";
import { moverAfter } from "../state/world.js";
import type { Pass, Work } from "./pass.js";

/** It may take as many steps as so many runs of the schedule, within these limits. */
const EFFORT = { runs: 100, least: 2000, most: 200_000 };
/** A loop that is longer than this, in steps, is not seen to spin when pre-emptions are counted. */
const SHORT_LAP = 8;

/** So many steps of one mover. With Infinity, it goes on until it blocks or spins. */
interface Stretch {
  move: Move;
  steps: number;
}

/** Gives the last state of a schedule with fewer switches that still meets the goal. */
export function* shrink(pass: Pass, found: State, isGoal: (state: State) => boolean): Work<State> {
  const { runs, least, most } = EFFORT;
  const lastStep = pass.findings.steps + Math.min(Math.max(least, runs * found.depth), most);
  let [best, plan] = [found, planOf(found)];
  for (let improved = true; improved;) {
    improved = false;
    for (let n = 0; n < plan.length && pass.findings.steps < lastStep; n++) {
      for (const simpler of withoutSwitch(plan, n)) {
        const state = yield* follow(pass, simpler, isGoal, 2 * found.depth + 50);
        if (!state || (state.switches - best.switches || state.depth - best.depth) >= 0) continue;
        [best, plan, improved] = [state, planOf(state), true];
        n--;
        break;
      }
    }
  }
  return best;
}

/** Runs the schedule again, since only the machine can say who was spinning. */
export function countPreemptions(pass: Pass, last: State): number {
  let count = 0;
  let state = pass.world.begin();
  for (const { move } of pathTo(last).slice(2)) {
    const current = moverAfter(state.move);
    if (state.interruptions.includes(move)) count += +!pass.timeMoves(state).includes(move);
    else if (!isEvent(move) && move !== current && state.movers.includes(current)) {
      count += +!pass.spins(state, current, SHORT_LAP);
    }
    state = pass.move(state, move);
  }
  return count;
}

function planOf(last: State): Stretch[] {
  const plan: Stretch[] = [];
  for (const { move } of pathTo(last).slice(2)) {
    if (plan.at(-1)?.move === move && !isEvent(move)) plan[plan.length - 1].steps++;
    else plan.push({ move, steps: 1 });
  }
  return plan;
}

/** A stretch may run on as far as it can, take in its mover's next one, or be put off until then. */
function withoutSwitch(plan: readonly Stretch[], n: number): Stretch[][] {
  const { move, steps } = plan[n];
  const next = plan.findIndex((later, at) => at > n && later.move === move);
  if (isEvent(move)) return [plan.toSpliced(n, 1)];
  const runOn = plan.with(n, { move, steps: Infinity });
  if (next < 0) return [runOn, plan.toSpliced(n, 1)];
  const both = { move, steps: steps + plan[next].steps };
  return [runOn, plan.with(n, both).toSpliced(next, 1), plan.with(next, both).toSpliced(n, 1)];
}

/** Follows a plan as far as it can be followed, and then lets each mover run in its turn. */
function* follow(
  pass: Pass,
  plan: readonly Stretch[],
  isGoal: (state: State) => boolean,
  mostSteps: number,
): Work<State | undefined> {
  let state = pass.world.begin();
  for (let n = 0; !isGoal(state) && n < mostSteps; n++) {
    const { movers, interruptions } = state;
    const turn = movers[(movers.indexOf(state.move) + 1) % movers.length];
    const idle = (): Move | undefined => pass.timeMoves(state).at(0);
    const { move, steps } = plan.at(n) ?? { move: idle() ?? turn, steps: Infinity };
    if (isEvent(move) && !interruptions.includes(move) && !pass.timeMoves(state).includes(move)) {
      continue;
    }
    const seen = new Set<number>();
    for (let left = isEvent(move) ? 1 : steps; left > 0 && !isGoal(state); left--) {
      if (state.ending || state.broken || state.depth > mostSteps) return undefined;
      if (!isEvent(move) && !state.movers.includes(move)) break;
      if (steps === Infinity && seen.has(numberOf(state))) break;
      seen.add(numberOf(state));
      state = pass.move(state, move);
      if (pass.shouldPause) yield;
    }
  }
  return isGoal(state) ? state : undefined;
}
