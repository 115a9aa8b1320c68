import { checkRange } from "../emulator/options.js";
import { InputError } from "../text/diagnostic.js";
import type { Counts } from "./search/findings.js";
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

export interface Progress extends Counts {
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
  if (random !== undefined && preemptions !== undefined) {
    throw new InputError("random schedules have no bound on pre-emptions");
  }
}
