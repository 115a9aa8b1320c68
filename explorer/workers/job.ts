/** One thread's part in one pass, in slices, so that the thread can listen between them. */

import type { Setup } from "../../host/setup.js";
import type { Gathered } from "../checks/evidence.js";
import type { Counts, Findings } from "../search/findings.js";
import type { Pass, PassOptions } from "../search/pass.js";
import { Progress } from "../search/progress.js";
import { Sampler, type Samples } from "../search/sample.js";
import { Search } from "../search/search.js";
import type { Known } from "../state/knowledge.js";
import type { Rules } from "../state/rules.js";
import type { World } from "../state/world.js";

const SLICE_MILLISECONDS = 50;
/** A pass that must be repeated anyway goes on a little, since lessons come in crowds. */
const LEAST_EXTRA_STEPS = 500;

export type Task = { bound: number } | Samples | "progress";

export interface Job extends PassOptions {
  task: Task;
  /** It gives up when its world has done this much work in all. */
  maxWork: number;
}

/** A job with all that a worker needs to make a world for it. */
export interface WorkerJob extends Job {
  setup: Setup;
  rules: Rules;
  known: Known;
}

export interface JobResult {
  findings: Findings;
  /** If so, a search has not covered its schedules. */
  hasLessons: boolean;
  stopped?: "told" | "memory" | "effort";
}

export interface WorkerResult extends JobResult {
  known: Known;
  gathered: Gathered;
}

export interface JobControl {
  /** Called between slices. Returns whether to go on. */
  (counts: Counts): boolean;
}

export function isSampling(task: Task): task is Samples {
  return task !== "progress" && "seed" in task;
}

function passFor(world: World, job: Job): Pass {
  const { task } = job;
  if (task === "progress") return new Progress(world, job);
  return isSampling(task) ? new Sampler(world, job, task) : new Search(world, job, task.bound);
}

export async function runJob(world: World, job: Job, control: JobControl): Promise<JobResult> {
  const { knowledge } = world;
  const pass = passFor(world, job);
  const { findings } = pass;
  const hasLessons = (): boolean =>
    knowledge.hasLessons || (job.job.count > 1 && knowledge.hasGrown);
  const result = (stopped?: JobResult["stopped"]): JobResult => ({
    findings,
    hasLessons: hasLessons(),
    stopped,
  });

  const work = pass.run();
  let lastStep = Infinity;
  for (let sliceEnd = 0; !work.next().done;) {
    if (lastStep === Infinity && !isSampling(job.task) && (hasLessons() || knowledge.isWasteful)) {
      lastStep = 2 * findings.steps + LEAST_EXTRA_STEPS;
    }
    if (findings.steps > lastStep) return { findings, hasLessons: true };
    if (world.work > job.maxWork) return result("effort");
    if (pass.isOutOfMemory) return result("memory");
    if (performance.now() < sliceEnd) continue;
    if (sliceEnd > 0) await new Promise((resolve) => setTimeout(resolve));
    if (!control(findings)) return result("told");
    sliceEnd = performance.now() + SLICE_MILLISECONDS;
  }
  return result();
}
