import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Threads } from "../explorer/workers/threads.js";

export const threads: Threads = {
  cores: availableParallelism(),
  start: () => new Worker(new URL("worker.js", import.meta.url), { execArgv: [] }),
};
