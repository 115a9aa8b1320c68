import type { Threads } from "../explorer/workers/threads.js";

/** Node's threads, or none in a browser. An import of them would keep the library out of a page. */
export function platformThreads(): Threads | undefined {
  const node = globalThis.process as NodeJS.Process | undefined;
  if (!node?.getBuiltinModule) return undefined;
  const { Worker } = node.getBuiltinModule("node:worker_threads");
  const entry = "worker.js";
  return {
    cores: node.getBuiltinModule("node:os").availableParallelism(),
    start: () => new Worker(new URL(entry, import.meta.url), { execArgv: [] }),
  };
}
