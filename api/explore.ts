import { explore as exploreSetup } from "../explorer/explore.js";
import { asInputError, setupOf } from "./program.js";
import { platformThreads } from "./threads.js";
import type { Failure, MachineOptions, Program, Warning } from "./types.js";

export interface ExploreOptions extends MachineOptions {
  /** The most in a schedule. 3 by default. */
  preemptions?: number | "all";
  /** Samples this many schedules instead, chosen by `seed`. */
  random?: number;
  /** Words whose final values make up an outcome: octal addresses or labels, `FROM` or `FROM-TO`. */
  dump?: readonly string[];
  /** In the monitor's expressions. Each must be true after every memory cycle. */
  invariant?: string | readonly string[];
  /** Each is `FROM-TO`. No two processes may be at its instructions at once. */
  exclusive?: string | readonly string[];
  /** No fair schedule may go on for ever. */
  progress?: boolean;
  /** The program is not meant to end. */
  endless?: boolean;
  /** Makes the warnings failures. */
  strict?: boolean;
  /** Warns of races on the words that are written under a lock, as by default, or on all. */
  races?: "locked" | "all";
  /** Which alarms may ring early in the search for warnings, which then has no budget. */
  alarms?: "none" | "program" | "all";
  /** Trusts the Locker, and takes each call as one step. */
  atomicLocker?: boolean;
  /** Megabytes of states. 512 by default. */
  maxMemory?: number;
  seconds?: number;
  /** Worker threads. */
  jobs?: number;
  /** Ends the search, as incomplete. */
  signal?: AbortSignal;
}

/** Each `replay` is a token for the command's `--replay`. */
export interface Exploration {
  /** "clean" means that the search covered all that its bounds allow, and nothing failed. */
  verdict: "clean" | "failure" | "incomplete";
  schedules: number;
  /** Addresses and words are octal strings. */
  outcomes: { dump: Record<string, string>; replay: string }[];
  failures: (Failure & { replay: string })[];
  warnings: Warning[];
  /** What was searched, in order. One with a reason in `stopped` did not finish. */
  stages: { name: string; covered: number | "all" | null; stopped: string | null }[];
}

/** Runs a program under every order of memory cycles within the bounds, as `ge645 explore` does. */
export async function explore(
  program: Program,
  options: ExploreOptions = {},
): Promise<Exploration> {
  const { preemptions, random, seed, dump, seconds, jobs, signal, maxMemory, ...checks } = options;
  const { invariant, exclusive, progress, endless, strict, races, alarms, ...rest } = checks;
  const { atomicLocker, ...machine } = rest;
  const listed = (given: ExploreOptions["invariant"]): readonly string[] | undefined =>
    typeof given === "string" ? [given] : given;
  try {
    const search = {
      ...{ preemptions, random, seed, dump, seconds, jobs, signal, maxMemory, atomicLocker },
      ...{ invariant: listed(invariant), exclusive: listed(exclusive), progress, endless },
      ...{ strict, races, alarms, threads: platformThreads() },
    };
    const result = await exploreSetup(setupOf(program, { ...machine, seed }), search);
    const { verdict, schedules, outcomes, warnings } = result;
    const failures = result.failures.map(({ kind, message, replay }) => ({
      kind,
      message,
      replay,
    }));
    const stages = result.stages.map(({ name, covered, stopped }) => ({ name, covered, stopped }));
    return { verdict, schedules, outcomes, failures, warnings, stages };
  } catch (error) {
    throw asInputError(error);
  }
}
