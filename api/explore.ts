import { explore as exploreSetup } from "../explorer/explore.js";
import { asInputError, setupOf } from "./program.js";
import { platformThreads } from "./threads.js";
import type { Failure, MachineOptions, Program } from "./types.js";

export interface ExploreOptions extends MachineOptions {
  /** The most in a schedule. 3 by default. */
  preemptions?: number | "all";
  /** Samples this many schedules instead, chosen by `seed`. */
  random?: number;
  /** Words whose final values make up an outcome: octal addresses or labels, `FROM` or `FROM-TO`. */
  dump?: readonly string[];
  seconds?: number;
  /** Worker threads. */
  jobs?: number;
  /** Ends the search, as incomplete. */
  signal?: AbortSignal;
}

/** Each `replay` is a token for the command's `--replay`. */
export interface Exploration {
  /** "clean" means that every schedule within the bounds was covered, and none failed. */
  verdict: "clean" | "failure" | "incomplete";
  schedules: number;
  /** Addresses and words are octal strings. */
  outcomes: { dump: Record<string, string>; replay: string }[];
  failures: (Failure & { replay: string })[];
}

/** Runs a program under every order of memory cycles within the bounds, as `ge645 explore` does. */
export async function explore(
  program: Program,
  options: ExploreOptions = {},
): Promise<Exploration> {
  const { preemptions, random, seed, dump, seconds, jobs, signal, ...machine } = options;
  try {
    const search = {
      preemptions,
      random,
      seed,
      dump,
      seconds,
      jobs,
      signal,
      threads: platformThreads(),
    };
    const result = await exploreSetup(setupOf(program, machine), search);
    const { verdict, schedules, outcomes } = result;
    const failures = result.failures.map(({ kind, message, replay }) => ({
      kind,
      message,
      replay,
    }));
    return { verdict, schedules, outcomes, failures };
  } catch (error) {
    throw asInputError(error);
  }
}
