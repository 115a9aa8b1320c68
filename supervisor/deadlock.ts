import { printable } from "../asm/text.js";
import type { Failure } from "./failures.js";
import type { Supervisor } from "./supervisor.js";
import type { ProcessInfo } from "./tables.js";

/**
 * Finds out whether the programs' processes, or those of one job, can never go on. Ask only while
 * every processor is idle. The machine need not have halted: a process that waits for a lock wakes
 * every minute to look again.
 */
export function findDeadlock(supervisor: Supervisor, job?: number): Failure | undefined {
  const { tables } = supervisor;
  if (tables.word("tty.in") !== tables.word("tty.out") || tables.word("tc.shutdown") !== 0) {
    return undefined;
  }
  const all = tables.processes();
  const users = all.filter(({ program }) => program);
  const members = users.filter((process) => process.job === job);
  // An event can come from any program, but a lock is its own program's.
  const selfContained = members.every(({ waits }) => !waits || waits.for === "lock");
  const suspects = job !== undefined && selfContained ? members : users;
  if (suspects.length === 0 || !suspects.every((one) => isStuck(one, all, supervisor))) {
    return undefined;
  }
  // Only now, because it is the slow part.
  const alarmed = tables.channels().filter(({ due }) => due !== undefined);
  const willWake = ({ id, waits }: ProcessInfo): boolean =>
    waits?.for === "channel" && alarmed.some(({ owner }) => owner === id);
  if (suspects.some(willWake)) return undefined;

  const cycle = findCycle(suspects, supervisor);
  const headline = cycle
    ? `deadlock: a cycle of waits, process ${[...cycle, cycle[0]].join(" -> ")}`
    : "deadlock: no process can ever go on";
  const lines = suspects.map((one) => `    process ${one.id} ${supervisor.describeWait(one)}`);
  return { kind: "deadlock", message: printable([headline, ...lines].join("\n")) };
}

function isStuck(process: ProcessInfo, all: ProcessInfo[], supervisor: Supervisor): boolean {
  const { state, waits } = process;
  if (state === "quit") return true;
  if (waits?.for === "channel" || waits?.for === "process") return true;
  if (waits?.for !== "lock" || waits.timed) return false;
  const { holder, channel } = supervisor.lock(waits.lock, process);
  if (holder === 0) return false;
  // The waiter will hear of a dead holder, unless that left no name to the published Locker.
  return all.some(({ id }) => id === holder) || (!channel && supervisor.hasPublishedLocker);
}

function findCycle(processes: ProcessInfo[], supervisor: Supervisor): number[] | undefined {
  const awaits = new Map(processes.map((one) => [one.id, supervisor.awaitedProcess(one)]));
  for (const start of awaits.keys()) {
    const path: number[] = [];
    for (let id: number | undefined = start; id !== undefined; id = awaits.get(id)) {
      if (path.includes(id)) return path.slice(path.indexOf(id));
      path.push(id);
    }
  }
  return undefined;
}
