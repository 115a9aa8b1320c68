import { totalCounts, type Counts } from "../search/findings.js";
import { World } from "../state/world.js";
import { runJob, type Job, type JobResult } from "./job.js";
import type { Port } from "./threads.js";

export type WorkerMessage = { counts: Counts } | { result: JobResult };

/** A worker thread's whole life: it does the job that it is sent, until it is told to stop. */
export function serve(port: Port): void {
  const send = (message: WorkerMessage): void => port.postMessage(message);
  let told = false;
  port.on("message", (job: Job | "stop") => {
    if (job === "stop") return void (told = true);
    void runJob(new World(job.setup, job.atomicInterlocks), job, (counts) => {
      send({ counts: totalCounts([counts]) });
      return !told;
    }).then((result) => send({ result }));
  });
}
