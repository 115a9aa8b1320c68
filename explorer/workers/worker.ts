import { totalCounts, type Counts } from "../search/findings.js";
import { World } from "../state/world.js";
import { runJob, type WorkerJob, type WorkerResult } from "./job.js";
import type { Port } from "./threads.js";

export type WorkerMessage = { counts: Counts } | { result: WorkerResult };

/** A worker thread's whole life. It keeps its world from job to job, with the steps that it remembers. */
export function serve(port: Port): void {
  const send = (message: WorkerMessage): void => port.postMessage(message);
  let world: World | undefined;
  let told = false;
  const work = async (job: WorkerJob): Promise<void> => {
    const { knowledge, evidence } = (world ??= new World(job.setup, job.rules));
    knowledge.adopt(job.known);
    const result = await runJob(world, job, (counts) => {
      send({ counts: totalCounts([counts]) });
      return !told;
    });
    send({ result: { ...result, known: knowledge.known, gathered: evidence.gathered } });
  };
  port.on("message", (job: WorkerJob | "stop") => {
    told = job === "stop";
    if (job !== "stop") void work(job);
  });
}
