/** Runs the machine forwards and backwards until something stops it. Nothing here is displayed. */

import type { Observer } from "../emulator/observer.js";
import type { RunLimits, Stop } from "../emulator/scheduler.js";
import { searchFor, type Breakpoint, type Hit } from "./breakpoints.js";
import type { Counters } from "./history/checkpoints.js";
import type { StepScope } from "./history/history.js";
import { both } from "../host/observers.js";
import { lastMomentWith, searchBack, stretchesBack } from "./history/search.js";
import type { HandStep, Session } from "./session.js";
import { spinOf } from "./spin.js";
import { SteppingBack, type Visit } from "./stepping-back.js";
import type { Extent } from "./stepping-over.js";
import { isInMidInstruction } from "../host/inspect/running.js";

/**
 * Why a motion ended. "start" is as far back as the history goes, and "birth" as far as the process
 * does; "limit" is `--max-instructions`.
 */
export type Reason =
  "done" | "hit" | "ended" | "waiting" | "spinning" | "input" | "limit" | "start" | "birth";

export interface MotionEnd {
  readonly reason: Reason;
  readonly hits?: readonly Hit[];
}

export interface Plan {
  readonly mover: StepScope;
  readonly limits?: RunLimits;
  /** Ends the run by asking for a stop. */
  readonly observer?: Observer;
  /** By default, the user's. */
  readonly breakpoints?: readonly Breakpoint[];
  /** How many moments a processor alone may run before a spin ends the run. */
  readonly patience?: number;
}

export type Unit = HandStep["unit"];

/** `step N` goes on through a spin loop, but gives up after this many moments. */
const COUNTED_PATIENCE = 2 ** 21;

export async function forward(session: Session, plan: Plan): Promise<MotionEnd> {
  const { history, machine, target, maxInstructions } = session;
  const { mover, limits = {}, patience = 0 } = plan;
  const hits: Hit[] = [];
  const search = searchFor(target, plan.breakpoints ?? session.breakpoints.enabled);
  const observer = both(
    plan.observer ?? null,
    search.observer((hit) => hits.push(hit) > 0),
  );
  const instructions = Math.min(limits.instructions ?? Infinity, maxInstructions);
  const start = machine.moment;
  const wasAwaitingInput = machine.awaitingInput;

  const reasonFor = (stop: Stop): Reason | undefined => {
    if (hits.length > 0) return "hit";
    if (history.ending) return "ended";
    if (stop.reason === "observer" || machine.moment === limits.moment) return "done";
    if (stop.reason === "waiting" && mover !== "all") return "waiting";
    if (stop.reason === "limit" && stop.limit !== "moment") {
      const isOwn = stop.limit !== "instructions" || instructions === limits.instructions;
      return isOwn ? "done" : "limit";
    }
    if (stop.reason === "input" && !history.inPast) {
      // Stop once for each read of the keyboard, when the typewriter has finished its prompt.
      const { isTyping } = target.installation;
      if (stop.due === null || (!isTyping && !wasAwaitingInput)) return "input";
    }
    if (mover === "all" || machine.moment - start < patience) return undefined;
    return spinOf(target, machine.processors[mover]) && "spinning";
  };

  if (history.ending) return { reason: "ended" };
  // Alone, the first slices are short, so that little emulated time is lost in a spin.
  for (let span = mover === "all" ? Infinity : 64; ; span *= 2) {
    const { transcript } = history;
    const moment = Math.min(limits.moment ?? Infinity, machine.moment + span);
    const stop = history.run(mover, { ...limits, instructions, moment }, observer);
    if (mover !== "all") history.checkForEnd();
    if (history.transcript !== transcript) session.io.console(history.printed(transcript));
    const reason = reasonFor(stop);
    if (reason) return { reason, hits };
    await session.pause();
  }
}

function counterOf(mover: StepScope, unit: Unit): (counters: Counters) => number {
  return (counters) => (mover === "all" ? counters : counters.processors[mover])[unit];
}

/** Takes so many instructions or memory cycles. Finishing an instruction counts as one. */
export async function step(
  session: Session,
  mover: StepScope,
  unit: Unit,
  steps: number,
  observer?: Observer,
): Promise<MotionEnd> {
  const { machine } = session;
  const counter = counterOf(mover, unit);
  const inMiddle =
    unit === "instructions" && mover !== "all" && isInMidInstruction(machine.processors[mover]);
  const taken = { mover, unit, moment: machine.moment, count: counter(machine), inMiddle };
  const limits = { [unit]: machine[unit] + steps - +inMiddle };
  try {
    return await forward(session, { mover, limits, observer, patience: COUNTED_PATIENCE });
  } finally {
    if (counter(machine) > taken.count || (inMiddle && machine.moment > taken.moment)) {
      session.noteHandStep(taken);
    }
  }
}

/** A backward run stops at the program's first instruction, unless it is already before that. */
function earliestStop({ machine, origin, history }: Session): number {
  return machine.moment >= origin ? origin : history.first;
}

/** Goes back towards a moment, but not past a hit or the start of the program. */
export async function backward(session: Session, goal: number): Promise<MotionEnd> {
  const { history, target } = session;
  const start = earliestStop(session);
  const floor = Math.max(goal, start);
  const search = searchFor(target, session.breakpoints.enabled);
  const hits = await searchBack(history, floor, search, () => session.pause());
  await history.seek(hits[0]?.landing ?? floor);
  if (hits.length > 0) return { reason: "hit", hits };
  return { reason: goal < start ? "start" : "done" };
}

/** Undoes so many of a mover's instructions or cycles, and whatever else has happened since. */
export async function stepBack(
  session: Session,
  mover: StepScope,
  unit: Unit,
  steps: number,
): Promise<MotionEnd> {
  const { history, machine } = session;
  const counter = counterOf(mover, unit);
  let [count, left] = [counter(machine), steps];
  for (const taken of session.handSteps.toReversed()) {
    if (taken.mover !== mover || taken.unit !== unit || taken.moment >= machine.moment) continue;
    const undone = count - taken.count + +taken.inMiddle;
    if (undone > left) break;
    if (undone === left) return backward(session, taken.moment);
    [count, left] = [taken.count, left - undone];
  }
  const most = count - left;
  if (most < counter(history.checkpoints.first)) return backward(session, -1);
  return backward(session, await history.excursion(() => lastMomentWith(history, counter, most)));
}

/** Goes back to where an instruction, a line or a procedure of the selected processor began. */
export async function stepBackOver(session: Session, extent: Extent): Promise<MotionEnd> {
  const { history, target, machine } = session;
  const finder = new SteppingBack(target, session.cpu, extent);
  const floor = earliestStop(session);
  const found = await history.excursion(async (): Promise<Visit | undefined> => {
    for await (const visits of stretchesBack(history, floor, finder, () => session.pause())) {
      for (const visit of visits.reverse()) {
        const stop = finder.consider(visit);
        if (stop) return stop;
      }
      if (finder.process !== 0 && !target.process(finder.process)) break;
    }
    return undefined;
  });
  const stop = found ?? finder.unmatchedReturn;
  const visit = stop ?? finder.earliest;
  const isAtStart = finder.process === 0 || (visit?.landing ?? machine.moment) === floor;
  if (!stop && isAtStart) return backward(session, -1);
  if (!visit) return { reason: "birth" };
  // The last moment before that instruction began undoes the least of the others' work.
  const counter = counterOf(visit.cpu, "instructions");
  const goal = await history.excursion(() => lastMomentWith(history, counter, visit.count));
  const halt = await backward(session, goal);
  if (halt.reason === "hit") return halt;
  session.selected = visit.cpu;
  return stop ? halt : { reason: "birth" };
}
