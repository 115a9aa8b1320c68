/** What a pass over the schedules has found. It is plain data, so that a worker can send it. */

import type { Failure } from "../../host/inspect/failures.js";
import type { Turn } from "../replay/schedule.js";
import type { Claim } from "../replay/token.js";

export const MOST_FAILURES = 20;

export interface Schedule {
  turns: Turn[];
  claim: Claim;
  instructions: number;
  preemptions: number | undefined;
  /** Whether an alarm rings in it while others could still move. */
  early: boolean;
}

/** Why a schedule was left unfinished: it was too long, or only the clock could end its loop. */
export type CutReason = "length" | "clock";

export interface Counts {
  /** Followed to an end, or to a state from which they had been followed before. */
  schedules: number;
  states: number;
  steps: number;
}

export interface Findings extends Counts {
  /** By what tells them apart. One with no `failure` is put into words by replaying it. */
  failures: Map<string, Schedule & { failure?: Failure }>;
  /** By the watched words. */
  outcomes: Map<string, Schedule & { words: number[] }>;
  /** The first schedule that was left unfinished. */
  cut?: Schedule & { reason: CutReason };
  /** The moves that the bound on pre-emptions kept out. */
  barred: number;
}

export function noFindings(): Findings {
  const [failures, outcomes] = [new Map<string, never>(), new Map<string, never>()];
  return { schedules: 0, states: 0, steps: 0, failures, outcomes, barred: 0 };
}

export function totalCounts(all: readonly Counts[]): Counts {
  const total = (name: keyof Counts): number => all.reduce((sum, one) => sum + one[name], 0);
  return { schedules: total("schedules"), states: total("states"), steps: total("steps") };
}

/** Where two have found the same thing, the earlier one's schedule is kept. */
export function mergeFindings(all: readonly Findings[]): Findings {
  const merge = <T>(maps: Map<string, T>[]): Map<string, T> => {
    const merged = new Map<string, T>();
    for (const map of maps)
      for (const [key, value] of map) merged.set(key, merged.get(key) ?? value);
    return merged;
  };
  return {
    ...totalCounts(all),
    failures: merge(all.map(({ failures }) => failures)),
    outcomes: merge(all.map(({ outcomes }) => outcomes)),
    cut: all.find(({ cut }) => cut)?.cut,
    barred: all.reduce((sum, { barred }) => sum + barred, 0),
  };
}
