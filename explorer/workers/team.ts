/** This thread and its workers, each with a world of its own under the same rules. */

import type { Setup } from "../../host/setup.js";
import { mergeGathered, type Gathered } from "../checks/evidence.js";
import { mergeFindings, noFindings, totalCounts, type Counts } from "../search/findings.js";
import type { Rules } from "../state/rules.js";
import { sharedBuffers } from "../state/visited.js";
import { World } from "../state/world.js";
import { isSampling, runJob } from "./job.js";
import type { Job, JobControl, JobResult, WorkerJob, WorkerResult } from "./job.js";
import type { Threads } from "./threads.js";
import type { WorkerMessage } from "./worker.js";

class Worker {
  /** What it had gathered by the end of its last job. */
  gathered?: Gathered;
  private hear: (message: WorkerMessage) => void = () => {};
  private readonly failure: Promise<never>;

  constructor(readonly thread: ReturnType<Threads["start"]>) {
    this.failure = new Promise((_, reject) => thread.on("error", reject));
    thread.on("message", (message: WorkerMessage) => this.hear(message));
  }

  async run(job: WorkerJob, control: JobControl): Promise<WorkerResult> {
    this.thread.postMessage(job);
    const done = new Promise<WorkerResult>((resolve) => {
      this.hear = (message) =>
        "result" in message ? resolve(message.result) : control(message.counts);
    });
    const result = await Promise.race([done, this.failure]);
    this.gathered = result.gathered;
    return result;
  }
}

export class Team {
  readonly world: World;
  private readonly workers: Worker[] = [];

  constructor(
    readonly setup: Setup,
    rules: Rules,
    private readonly threads: Threads | undefined,
  ) {
    this.world = new World(setup, rules);
  }

  get gathered(): Gathered {
    const theirs = this.workers.flatMap(({ gathered }) => gathered ?? []);
    return mergeGathered([this.world.evidence.gathered, ...theirs]);
  }

  /** Makes one pass on so many threads, and takes in what they have learnt. */
  async run(whole: Omit<Job, "job">, count: number, control: JobControl): Promise<JobResult> {
    const { world, setup } = this;
    while (this.workers.length < count - 1) this.workers.push(new Worker(this.threads!.start()));
    const workers = this.workers.slice(0, count - 1);
    const searching = !isSampling(whole.task);
    const buffers = count > 1 && searching ? sharedBuffers(whole.maxBytes) : undefined;
    const jobFor = (index: number): Job => ({ ...whole, buffers, job: { index, count } });

    const counts: Counts[] = Array.from({ length: count }, noFindings);
    let [over, told] = [false, false];
    const stopAll = (): void => {
      over = true;
      for (const { thread } of workers) thread.postMessage("stop");
    };
    const reporter = (index: number) => (latest: Counts) => {
      counts[index] = latest;
      if (!over && !control(totalCounts(counts))) {
        told = true;
        stopAll();
      }
      return !over;
    };
    /** What one job finds can make the others' work needless. */
    const heed = <Result extends JobResult>(result: Result): Result => {
      const failed = result.findings.failures.size > 0 && !whole.keepGoing;
      if (failed || result.stopped || (searching && result.hasLessons)) stopAll();
      return result;
    };

    const shared = count > 1 && { setup, rules: world.rules, known: world.knowledge.known };
    const theirs = workers.map((worker, n) =>
      worker.run({ ...jobFor(n + 1), ...shared } as WorkerJob, reporter(n + 1)).then(heed),
    );
    const [own, ...others] = await Promise.all([
      runJob(world, jobFor(0), reporter(0)).then(heed),
      ...theirs,
    ]);
    world.knowledge.update(others.map(({ known }) => known));
    const results = [own, ...others];
    const reasons = results.map(({ stopped }) => stopped);
    return {
      findings: mergeFindings(results.map(({ findings }) => findings)),
      hasLessons: results.some(({ hasLessons }) => hasLessons),
      stopped: reasons.find((reason) => reason && reason !== "told") ?? (told ? "told" : undefined),
    };
  }

  async disband(): Promise<void> {
    await Promise.all(this.workers.map(({ thread }) => thread.terminate()));
  }
}
