/** The explorer's one entry: which passes to make, in what order, and the verdict. */

import { Installation } from "../host/installation.js";
import type { Setup } from "../host/setup.js";
import {
  mergeFindings,
  noFindings,
  totalCounts,
  type Counts,
  type Findings,
} from "./search/findings.js";
import type { Job } from "./workers/job.js";
import { runJobs } from "./workers/jobs.js";
import { checkOptions, DEFAULTS, LIMITS, type ExploreOptions } from "./options.js";
import { present, type Result, type StopReason } from "./report/result.js";
import { World } from "./state/world.js";

export type { ExploreOptions, Progress } from "./options.js";
export type { Result } from "./report/result.js";

/** With no bound, these are tried first, so that a simple failure is found however big the rest is. */
const FIRST_BOUNDS = [0, 1, 2];
/** A worker must boot and warm up, which pays only if the passes so far ran this many instructions. */
const WORTH_WORKERS = 6_000_000;
/** What a step costs besides its instructions, counted in instructions. */
const STEP_COST = 50;
const MOST_DEFAULT_JOBS = 4;
const TRIAL_INSTRUCTIONS = 5_000_000;
const WHOLE = { index: 0, count: 1 };

/** Runs a program under every schedule within the bounds. Bad options throw; a failure does not. */
export async function explore(setup: Setup, options: ExploreOptions = {}): Promise<Result> {
  checkOptions(options);
  return new Exploration(setup, options).run();
}

/** Under the supervisor, one for each process that an ordinary run creates, unless told otherwise. */
function withProcessors(setup: Setup): Setup {
  if (setup.software.kind === "bare" || setup.machine.cpus !== undefined) return setup;
  const most = Math.min(7, setup.machine.controllers ?? 7);
  const trial = new Installation({
    ...setup,
    machine: { ...setup.machine, cpus: most, seed: null },
  });
  trial.run({ instructions: TRIAL_INSTRUCTIONS });
  // The first id is the operator's.
  const processes = trial.supervisor!.tables.word("tc.last_id") - 1;
  return { ...setup, machine: { ...setup.machine, cpus: Math.max(1, Math.min(processes, most)) } };
}

class Exploration {
  private readonly start = performance.now();
  private readonly world: World;
  private readonly job: Omit<Job, "task" | "shared" | "shard" | "job">;
  private readonly booted: number;
  private findings = noFindings();
  /** Over all passes, those that had to be repeated included. */
  private steps = 0;
  private covered: Result["covered"] = null;
  private stopped: StopReason | null = null;
  private jobs = 1;

  constructor(
    setup: Setup,
    private readonly options: ExploreOptions,
  ) {
    const { dump = [], atomicInterlocks = true, maxMemory = DEFAULTS.maxMemory } = options;
    this.world = new World(withProcessors(setup), atomicInterlocks);
    const { installation } = this.world;
    this.booted = installation.machine.instructions;
    this.job = {
      setup: installation.setup,
      atomicInterlocks,
      watched: dump.flatMap((text) => installation.range(text)),
      keepGoing: options.keepGoing ?? dump.length > 0,
      maxInstructions: options.maxInstructions ?? DEFAULTS.maxInstructions,
      maxBytes: maxMemory * 2 ** 20,
    };
  }

  private get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  private get isOver(): boolean {
    const failed = this.findings.failures.size > 0 && !this.job.keepGoing;
    return failed || this.stopped !== null;
  }

  async run(): Promise<Result> {
    const { random, preemptions = DEFAULTS.preemptions } = this.options;
    if (random === undefined) await this.search(preemptions);
    else await this.sample(random);
    return this.result(random === undefined ? preemptions : null);
  }

  /** In rounds that double. Each starts with the shared words that the ones before it found. */
  private async sample(samples: number): Promise<void> {
    const { seed = 0 } = this.options;
    for (let from = 0; from < samples && !this.isOver; from = 2 * from + 1) {
      const to = Math.min(2 * from + 1, samples);
      const findings = await this.pass({ from, to, seed }, to === samples);
      this.findings = mergeFindings([this.findings, findings]);
    }
    if (!this.isOver) this.stopped = "sampled";
  }

  private async search(preemptions: number | "all"): Promise<void> {
    const bounds =
      preemptions === "all"
        ? [...FIRST_BOUNDS, Infinity]
        : Array.from({ length: preemptions + 1 }, (_, bound) => bound);
    for (const bound of bounds) {
      if (this.covered === "all") break;
      const last = bound === bounds.at(-1);
      const findings = await this.pass({ bound }, last);
      this.keep(findings);
      if (bound === Infinity && this.isOver) await this.simplify();
      if (this.isOver || (findings.cut && !findings.bounded)) break;
      if (findings.cut) continue;
      // One share cannot tell whether the bound kept anything out of the others.
      const unbounded = !findings.bounded && !(last && this.options.shard);
      this.covered = unbounded || bound === Infinity ? "all" : bound;
    }
  }

  /** A pass covers all that the earlier ones did, so the counts are its own. */
  private keep(findings: Findings): void {
    const { cut } = findings;
    this.findings = {
      ...mergeFindings([this.findings, findings]),
      ...totalCounts([findings]),
      cut,
    };
  }

  /** A search with no bound finds any failure, and not the one with the fewest pre-emptions. */
  private async simplify(): Promise<void> {
    const [failure] = this.findings.failures.values();
    const most = Math.min(failure?.preemptions ?? 0, LIMITS.preemptions);
    for (let bound = FIRST_BOUNDS.length; bound < most && !this.stopped; bound++) {
      const { failures } = await this.pass({ bound }, true);
      if (failures.size > 0) return void (this.findings.failures = failures);
    }
  }

  /**
   * Repeats a search until it finds no more shared words. Shards split only the last, and make
   * the others alike on one thread, so they start it with the same words and agree on the shares.
   */
  private async pass(task: Job["task"], last: boolean): Promise<Findings> {
    const { world, options } = this;
    const bound = "bound" in task ? task.bound : null;
    const given = last || bound === null ? options.shard : undefined;
    let shard = given ? { index: given.index - 1, count: given.count } : WHOLE;
    this.jobs = given === options.shard ? this.jobsFor(last) : 1;
    const preemptions = bound === Infinity ? "all" : bound;
    const control = (counts: Counts): boolean => {
      const { seconds } = this;
      const steps = this.steps + counts.steps;
      const shown = totalCounts(bound === null ? [this.findings, counts] : [counts]);
      options.onProgress?.({ ...shown, steps, preemptions, seconds });
      if (options.signal?.aborted) this.stopped = "interrupted";
      else if (seconds >= (options.seconds ?? Infinity)) this.stopped = "seconds";
      return this.stopped === null;
    };
    for (;;) {
      const job = { ...this.job, task, shard, shared: world.sharing.shared };
      const { findings, learnt, stopped } = await runJobs(
        world,
        job,
        this.jobs,
        options.threads,
        control,
      );
      this.steps += findings.steps;
      for (const address of learnt) world.sharing.share(address);
      if (stopped === "memory") this.stopped = stopped;
      if (stopped || bound === null || learnt.length === 0) return findings;
      // The other shards may not know these words, so nothing can be left to them.
      shard = WHOLE;
    }
  }

  private jobsFor(last: boolean): number {
    const { jobs, threads } = this.options;
    if (!threads) return 1;
    if (last && jobs !== undefined) return jobs;
    const done = this.world.installation.machine.instructions + STEP_COST * this.steps;
    if (done < WORTH_WORKERS) return 1;
    return jobs ?? Math.min(threads.cores, MOST_DEFAULT_JOBS);
  }

  private result(preemptions: Result["preemptions"]): Result {
    const { findings, job } = this;
    const { installation, sharing } = this.world;
    const stopped = this.stopped ?? findings.cut?.reason ?? null;
    return {
      verdict: findings.failures.size > 0 ? "failure" : stopped ? "incomplete" : "clean",
      stopped,
      preemptions,
      cpus: installation.machine.processors.length,
      assumptions: installation.supervisor && job.atomicInterlocks ? ["atomic-interlocks"] : [],
      shard: this.options.shard ?? null,
      covered: this.covered,
      schedules: findings.schedules,
      states: findings.states,
      steps: this.steps,
      sharedWords: sharing.shared.filter((address) => address < sharing.lines).length,
      jobs: this.jobs,
      seconds: this.seconds,
      ...present(findings, installation, job.watched, this.booted),
    };
  }
}
