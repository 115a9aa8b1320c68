import { checkRange } from "../emulator/options.js";
import { InputError } from "../text/diagnostic.js";
import type { Counts } from "./search/findings.js";
import type { Alarms } from "./state/time.js";
import type { Threads } from "./workers/threads.js";

export interface ExploreOptions {
  /** The most pre-emptions in a schedule. 3 by default. */
  preemptions?: number | "all";
  /** Sample this many schedules instead, chosen by `seed`. */
  random?: number;
  seed?: number;
  /** Words whose final values make up an outcome: octal addresses or labels, `FROM` or `FROM-TO`. */
  dump?: readonly string[];
  /** Go on after a failure. By default, only if there is something to dump. */
  keepGoing?: boolean;
  /** Take a section under a ring-0 interlock as one step. On by default. */
  atomicInterlocks?: boolean;
  /** Take each call of the Locker as one step. */
  atomicLocker?: boolean;
  /** In the monitor's expressions. Each must be true after every memory cycle. */
  invariant?: readonly string[];
  /** Each is `FROM-TO`. No two processes may be at its instructions at once. */
  exclusive?: readonly string[];
  /** Look for a fair schedule that never ends. */
  progress?: boolean;
  /** The program is not meant to end. */
  endless?: boolean;
  /** Make the warnings failures. */
  strict?: boolean;
  /** Warn of races on words that are written under a lock, as by default, or on all. */
  races?: "locked" | "all";
  /** Which alarms ring early in the search for warnings. If it is given, that search has no budget. */
  alarms?: Alarms;
  /** Off, every word is hashed and every access to a shared word is a step. It is for checking. */
  reductions?: boolean;
  /** Off, nothing goes before the search to find a failure sooner. */
  shortcuts?: boolean;
  /** Threads. By default, what the host's cores and the size of the search make worthwhile. */
  jobs?: number;
  /** With none, there is one job. */
  threads?: Threads;
  /** Do only this share of the work, numbered from 1. */
  shard?: { index: number; count: number };
  seconds?: number;
  /** Megabytes for states and outcomes, over all jobs. */
  maxMemory?: number;
  /** Leave a schedule unfinished after this many. */
  maxInstructions?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type StageName = "random" | "whole-calls" | "search" | "progress" | "timing" | "races";

export interface Progress extends Counts {
  stage: StageName;
  /** The bound being tried; null while sampling. */
  preemptions: number | "all" | null;
  seconds: number;
}

export const DEFAULTS = { preemptions: 3, maxMemory: 512, maxInstructions: 10_000_000 } as const;
export const LIMITS = { preemptions: 200, jobs: 64 } as const;

export function checkOptions(options: ExploreOptions): void {
  const { preemptions, random, shard, seconds } = options;
  const check = (what: string, value: number | undefined, least: number, most?: number): void => {
    if (value !== undefined) checkRange(what, value, least, most ?? Number.MAX_SAFE_INTEGER);
  };
  if (preemptions !== "all") check("the bound on pre-emptions", preemptions, 0, LIMITS.preemptions);
  check("the number of samples", random, 1);
  check("the seed", options.seed, 0);
  check("the number of jobs", options.jobs, 1, LIMITS.jobs);
  check("the number of shards", shard?.count, 1);
  check("the shard", shard?.index, 1, shard?.count);
  check("the memory cap", options.maxMemory, 1);
  check("the limit on instructions", options.maxInstructions, 0);
  if (seconds !== undefined && !(seconds >= 0)) {
    throw new InputError("the limit on seconds must be a number, 0 or more");
  }
  const choose = (what: string, value: string | undefined, ...choices: string[]): void => {
    if (value === undefined || choices.includes(value)) return;
    throw new InputError(`${what} must be one of ${choices.join(", ")}`);
  };
  choose("races", options.races, "locked", "all");
  choose("alarms", options.alarms, "none", "program", "all");
  for (const name of ["dump", "invariant", "exclusive"] as const) {
    const list: unknown = options[name] ?? [];
    if (Array.isArray(list) && list.every((one) => typeof one === "string")) continue;
    throw new InputError(`${name} must be a list of strings`);
  }
  if (options.progress && options.endless && !options.exclusive?.length) {
    throw new InputError(
      "the progress of an endless program is that each keeps entering a section; name one with --exclusive",
    );
  }
  if (random !== undefined && preemptions !== undefined) {
    throw new InputError("random schedules have no bound on pre-emptions");
  }
}
