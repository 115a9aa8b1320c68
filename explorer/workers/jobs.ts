/** Splits a pass between this thread and workers. */

import { mergeFindings, noFindings, totalCounts, type Counts } from "../search/findings.js";
import { runJob, type Job, type JobControl, type JobResult } from "./job.js";
import type { Port, Threads } from "./threads.js";
import type { WorkerMessage } from "./worker.js";
import type { World } from "../state/world.js";

export async function runJobs(
  world: World,
  whole: Omit<Job, "job">,
  count: number,
  threads: Threads | undefined,
  control: JobControl,
): Promise<JobResult> {
  const share = (index: number): Job => ({
    ...whole,
    job: { index, count },
    maxBytes: whole.maxBytes / count,
  });
  const counts: Counts[] = Array.from({ length: count }, noFindings);
  const workers = counts.slice(1).map(() => threads!.start());
  workers.forEach((worker, n) => worker.postMessage(share(n + 1)));
  let [over, told] = [false, false];
  const stopAll = (): void => {
    over = true;
    for (const worker of workers) worker.postMessage("stop");
  };
  const report = (index: number, latest: Counts): boolean => {
    counts[index] = latest;
    if (!over && !control(totalCounts(counts))) {
      told = true;
      stopAll();
    }
    return !over;
  };
  /** What one job finds can make the others' work needless. */
  const heed = (result: JobResult): JobResult => {
    const { findings, learnt, stopped } = result;
    const failed = findings.failures.size > 0 && !whole.keepGoing;
    if (failed || stopped || ("bound" in whole.task && learnt.length > 0)) stopAll();
    return result;
  };

  try {
    const own = runJob(world, share(0), (latest) => report(0, latest));
    const theirs = workers.map((worker, n) => listen(worker, (latest) => report(n + 1, latest)));
    const results = await Promise.all([own, ...theirs].map((result) => result.then(heed)));
    const full = results.some(({ stopped }) => stopped === "memory");
    return {
      findings: mergeFindings(results.map(({ findings }) => findings)),
      learnt: results.flatMap(({ learnt }) => learnt),
      stopped: full ? "memory" : told ? "told" : undefined,
    };
  } finally {
    over = true;
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

function listen(worker: Port, control: JobControl): Promise<JobResult> {
  return new Promise((resolve, reject) => {
    worker.on("error", reject);
    worker.on("message", (message: WorkerMessage) => {
      if ("result" in message) resolve(message.result);
      else control(message.counts);
    });
  });
}
