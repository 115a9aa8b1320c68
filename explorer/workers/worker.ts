/** A worker thread. It does the one job that it is given, and stops at any message. */

import { parentPort, workerData } from "node:worker_threads";
import { totalCounts, type Counts } from "../search/findings.js";
import { runJob, type Job, type JobResult } from "./job.js";
import { World } from "../state/world.js";

export type WorkerMessage = { counts: Counts } | { result: JobResult };

const port = parentPort!;
const job = workerData as Job;
const send = (message: WorkerMessage): void => port.postMessage(message);
let told = false;
port.on("message", () => (told = true));

const result = await runJob(new World(job.setup, job.atomicInterlocks), job, (counts) => {
  send({ counts: totalCounts([counts]) });
  return !told;
});
send({ result });
port.close();
