/** One thread's share of one pass, in slices, so that the thread can listen between them. */

import type { Setup } from "../../host/setup.js";
import type { Counts, Findings } from "../search/findings.js";
import type { PassOptions } from "../search/pass.js";
import { Sampler, type Samples } from "../search/sample.js";
import { Search } from "../search/search.js";
import type { World } from "../state/world.js";

const SLICE_MILLISECONDS = 50;
/** A pass that must be repeated anyway goes on a little, since shared words come in crowds. */
const LEAST_EXTRA_STEPS = 200;

/** All that a worker needs. */
export interface Job extends PassOptions {
  setup: Setup;
  atomicInterlocks: boolean;
  task: { bound: number } | Samples;
  /** The words that are known to be shared. */
  shared: readonly number[];
  maxBytes: number;
}

export interface JobResult {
  findings: Findings;
  /** Words newly found to be shared. If a search has any, it has not covered its schedules. */
  learnt: number[];
  stopped?: "told" | "memory";
}

export interface JobControl {
  /** Called between slices. Returns whether to go on. */
  (counts: Counts): boolean;
}

export async function runJob(world: World, job: Job, control: JobControl): Promise<JobResult> {
  const { task } = job;
  const { sharing } = world;
  for (const address of job.shared) sharing.share(address);
  const known = sharing.shared.length;
  const searching = "bound" in task;
  // A bare program's steps are too short to be worth it.
  if (searching && world.installation.supervisor) world.rememberSteps();
  const pass = searching ? new Search(world, job, task.bound) : new Sampler(world, job, task);
  const { findings } = pass;
  const result = (stopped?: JobResult["stopped"]): JobResult => ({
    findings,
    learnt: sharing.shared.slice(known),
    stopped,
  });

  const work = pass.run();
  let lastStep = Infinity;
  for (let sliceEnd = 0; !work.next().done;) {
    if (searching && sharing.shared.length > known) {
      lastStep = Math.min(lastStep, 2 * findings.steps + LEAST_EXTRA_STEPS);
    }
    if (findings.steps > lastStep) break;
    if (pass.bytes > job.maxBytes) return result("memory");
    if (performance.now() < sliceEnd) continue;
    await new Promise((resolve) => setTimeout(resolve));
    if (!control(findings)) return result("told");
    sliceEnd = performance.now() + SLICE_MILLISECONDS;
  }
  return result();
}
