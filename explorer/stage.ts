/** One stage of an exploration: the passes under one set of rules, and how far they got. */

import type { Setup } from "../host/setup.js";
import { DEFAULTS, LIMITS, type ExploreOptions, type StageName } from "./options.js";
import type { StageReport, StopReason } from "./report/result.js";
import {
  mergeFindings,
  noFindings,
  totalCounts,
  type Counts,
  type Findings,
} from "./search/findings.js";
import type { Rules } from "./state/rules.js";
import { isSampling, type Task } from "./workers/job.js";
import { Team } from "./workers/team.js";

/** With no bound, these are tried first, so that a simple failure is found however big the rest is. */
const FIRST_BOUNDS = [0, 1, 2];
/** A pass of so many steps takes a second or so. */
const LARGE_PASS = 100_000;
/** A worker must boot and warm up, which pays only after this much work, in steps. */
const WORTH_WORKERS = 400_000;
const MOST_DEFAULT_JOBS = 4;
/** So many samples are made one at a time, since at first each has much to teach the next. */
const SINGLE_SAMPLES = 32;
const WHOLE = { index: 0, count: 1 };

/** What all the stages of one exploration have in common. */
export class Context {
  readonly teams: Team[] = [];
  /** Over all passes, those that had to be repeated included. */
  steps = 0;
  private readonly start = performance.now();

  constructor(readonly options: ExploreOptions) {}

  get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  /** Why every stage must stop now, if it must. */
  get halt(): StopReason | null {
    const { signal, seconds = Infinity } = this.options;
    return signal?.aborted ? "interrupted" : this.seconds >= seconds ? "seconds" : null;
  }

  team(setup: Setup, rules: Rules): Team {
    this.teams.push(new Team(setup, rules, this.options.threads));
    return this.teams[this.teams.length - 1];
  }
}

export interface StagePlan {
  keepGoing: boolean;
  /** The work that it may do, in steps, on one thread. */
  budget?: number;
  /** Whether the shards split it. If not, each does all of it. */
  isSharded?: boolean;
}

export class Stage {
  findings = noFindings();
  covered: StageReport["covered"] = null;
  jobs = 1;
  /** Whether a shard has had to do the others' shares too. */
  wentWhole = false;
  private halted: StopReason | null = null;
  private steps = 0;
  private readonly maxWork: number;

  constructor(
    readonly name: StageName,
    readonly team: Team,
    private readonly context: Context,
    private readonly plan: StagePlan,
  ) {
    this.maxWork = team.world.work + (plan.budget ?? Infinity);
  }

  get stopped(): StopReason | null {
    return this.halted ?? this.findings.cut?.reason ?? null;
  }

  get report(): StageReport {
    const { name, covered, stopped, steps } = this;
    const { schedules, failures } = this.findings;
    return {
      name,
      covered,
      stopped,
      found: failures.size > 0 && !this.plan.keepGoing,
      schedules,
      steps,
    };
  }

  private get isOver(): boolean {
    return (this.findings.failures.size > 0 && !this.plan.keepGoing) || this.halted !== null;
  }

  /** In rounds that come to double. Each starts with what the ones before it have learnt. */
  async sample(samples: number, isBurst = false): Promise<this> {
    const { seed = 0, progress = false } = this.context.options;
    for (let from = 0, to; from < samples && !this.isOver; from = to) {
      to = Math.min(from < SINGLE_SAMPLES ? from + 1 : 2 * from, samples);
      const task = { from, to, seed, isBurst, progress: progress && this.name === "search" };
      const findings = await this.pass(task, to === samples && !isBurst);
      this.findings = mergeFindings([this.findings, findings]);
    }
    if (!this.isOver || this.halted === "effort") this.halted = "sampled";
    return this;
  }

  /** `least` is the first bound that is worth trying. */
  async search(preemptions: number | "all", least = 0): Promise<this> {
    const bounds =
      preemptions === "all"
        ? [...FIRST_BOUNDS, Infinity]
        : Array.from(
            { length: Math.min(preemptions, LIMITS.preemptions) + 1 },
            (_, bound) => bound,
          );
    let skips = false;
    for (const bound of bounds) {
      if ((skips || bound < least) && bound !== bounds.at(-1)) continue;
      const last = bound === bounds.at(-1);
      const findings = await this.pass({ bound }, last);
      // A pass covers all that the earlier ones did, so the counts are its own.
      const { cut } = findings;
      this.findings = {
        ...mergeFindings([this.findings, findings]),
        ...totalCounts([findings]),
        cut,
      };
      if (this.isOver || (cut && findings.barred === 0)) break;
      if (cut) continue;
      // One shard cannot tell whether the bound kept anything out of the others.
      const unbounded = findings.barred === 0 && !(last && this.shard);
      this.covered = unbounded || bound === Infinity ? "all" : bound;
      if (this.covered === "all") break;
      // If the bound lets most moves through already, a higher one costs little more than the next.
      skips = findings.steps > Math.max(findings.barred, LARGE_PASS);
    }
    return this;
  }

  async checkProgress(): Promise<this> {
    this.findings = await this.pass("progress", false);
    if (!this.isOver && !this.stopped) this.covered = "all";
    return this;
  }

  private get shard(): ExploreOptions["shard"] {
    return this.plan.isSharded ? this.context.options.shard : undefined;
  }

  /**
   * Repeats a search until it learns nothing. Shards split only the last, and make the others alike
   * on one thread, so they start it knowing the same and agree on the shares.
   */
  private async pass(task: Task, last: boolean): Promise<Findings> {
    const { context, team, maxWork, name: stage } = this;
    const { options } = context;
    const sampling = isSampling(task);
    const given = last || sampling ? this.shard : undefined;
    let shard = given ? { index: given.index - 1, count: given.count } : WHOLE;
    const isAlone = given !== options.shard || task === "progress" || maxWork < Infinity;
    const bound = task === "progress" ? Infinity : sampling ? null : task.bound;
    const control = (counts: Counts): boolean => {
      const shown = totalCounts(sampling ? [this.findings, counts] : [counts]);
      const [steps, preemptions] = [
        context.steps + counts.steps,
        bound === Infinity ? "all" : bound,
      ] as const;
      options.onProgress?.({ ...shown, stage, steps, preemptions, seconds: context.seconds });
      return (this.halted = context.halt) === null;
    };
    const limits = {
      maxInstructions: options.maxInstructions ?? DEFAULTS.maxInstructions,
      maxBytes: (options.maxMemory ?? DEFAULTS.maxMemory) * 2 ** 20,
    };
    const mostJobs = isAlone ? 1 : this.mostJobs;
    const workAlone = options.jobs === undefined ? WORTH_WORKERS : last ? 0 : LARGE_PASS;
    for (;;) {
      // A pass that turns out to be large is started again with workers.
      const putsOff = mostJobs > 1 && team.world.work < workAlone;
      const jobs = putsOff ? 1 : mostJobs;
      const job = {
        ...limits,
        ...{ task, shard, keepGoing: this.plan.keepGoing },
        maxWork: putsOff && !sampling ? workAlone : maxWork,
      };
      const { findings, hasLessons, stopped } = await team.run(job, (this.jobs = jobs), control);
      this.steps += findings.steps;
      context.steps += findings.steps;
      if (stopped === "effort" && putsOff) continue;
      if (stopped && stopped !== "told") this.halted = stopped;
      // A failure is a real run, whatever the pass had yet to learn.
      const failed = findings.failures.size > 0 && !this.plan.keepGoing;
      if (stopped || sampling || !hasLessons || (failed && bound === Infinity)) return findings;
      // The other shards may not have learnt the same, so nothing can be left to them.
      this.wentWhole ||= shard !== WHOLE;
      shard = WHOLE;
    }
  }

  private get mostJobs(): number {
    const { jobs, threads } = this.context.options;
    return threads ? (jobs ?? Math.min(threads.cores, MOST_DEFAULT_JOBS)) : 1;
  }
}
