import { Machine } from "../../emulator/machine.js";
import { Page } from "../../emulator/memory/core.js";
import { upper } from "../../emulator/word.js";
import { printable } from "../../text/printable.js";
import type { Failure } from "./failures.js";
import type { Supervisor } from "./supervisor.js";
import type { ChannelInfo, ProcessInfo } from "./tables.js";

/** In microseconds. */
const SECOND = 1e6;
const MINUTE = 60 * SECOND;
const PATIENCE = 3 * MINUTE;
/** Enough for the waiters to wake and look at their locks dozens of times. */
const TRIAL_INSTRUCTIONS = 200_000;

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
  const suspects = suspectsOf(all, job);
  const isSuspect = (one: ProcessInfo): boolean => mayBeStuck(one) || one.waits?.for === "lock";
  if (suspects.length === 0 || !suspects.every(isSuspect)) return undefined;
  const channels = tables.channels();
  const isStuck = (process: ProcessInfo): boolean => {
    const { id, state, waits } = process;
    const hasAlarm = channels.some(({ owner, due }) => owner === id && due);
    if (waits?.for !== "lock") return waits?.for !== "channel" || !hasAlarm;
    // Only a Locker of the user's own leaves a waiter with no alarm.
    if (!hasAlarm && (state === "blocked" || state === "quit") && supervisor.lockerKind === "own") {
      return true;
    }
    if (waits.timed) return false;
    return isShutOut(process, all, channels, supervisor);
  };
  const isDeadlock = suspects.every(isStuck) && stayPut(suspects, supervisor);
  return isDeadlock ? report(suspects, supervisor) : undefined;
}

/**
 * Notices a cycle of waits beside processes that still run, as one that polls for the others' end
 * does. Any of those could destroy a member, so the cycle must first have stood for three minutes,
 * with nobody in a long sleep as a watchdog would be.
 */
export class CycleWatch {
  private lookedAt = 0;
  private standing?: { identity: string; since: number };

  constructor(private readonly supervisor: Supervisor) {}

  /** `now` is the calendar clock. */
  look(now: number, job?: number): Failure | undefined {
    if (now < this.lookedAt) this.standing = undefined;
    else if (now < this.lookedAt + SECOND) return undefined;
    this.lookedAt = now;

    const { supervisor } = this;
    const { tables, at } = supervisor;
    const all = tables.processes();
    const members = all.filter((one) => one.program && (job === undefined || one.job === job));
    const cycle = findCycle(members.filter(mayBeStuck), supervisor);
    if (!cycle) return undefined;
    // Each call of the Locker makes a channel, so the serial numbers tell one wait from the next.
    const serial = { segment: at("seg.stack") + 1, word: at("stack.serial") };
    const identity = cycle.map((one) => `${one.id}.${supervisor.read(serial, one)}`).join();
    const channels = tables.channels();
    const sleepsLong = ({ id }: ProcessInfo): boolean =>
      channels.some(({ owner, due = 0 }) => owner === id && due > now + MINUTE + SECOND);
    if (this.standing?.identity !== identity || members.some(sleepsLong)) {
      this.standing = { identity, since: now };
    }
    const holds = (one: ProcessInfo): boolean =>
      one.waits?.for !== "lock" || isShutOut(one, all, channels, supervisor);
    const lasted = now - this.standing.since >= PATIENCE;
    const isDeadlock = lasted && cycle.every(holds) && stayPut(cycle, supervisor);
    return isDeadlock ? report(cycle, supervisor) : undefined;
  }
}

/** An event can come from any program, so a job stands alone only if it waits on itself. */
function suspectsOf(all: ProcessInfo[], job?: number): ProcessInfo[] {
  const users = all.filter(({ program }) => program);
  const members = users.filter((process) => process.job === job);
  const waitsWithin = ({ waits }: ProcessInfo): boolean =>
    waits?.for === "process" ? members.some(({ id }) => id === waits.id) : waits?.for !== "channel";
  return job !== undefined && members.every(waitsWithin) ? members : users;
}

function mayBeStuck({ state, waits }: ProcessInfo): boolean {
  if (waits?.for === "lock") return !waits.timed;
  return state === "quit" || waits?.for === "channel" || waits?.for === "process";
}

/** Whether a waiter's next look at its lock will only send it back to wait, as far as is known. */
function isShutOut(
  process: ProcessInfo,
  all: ProcessInfo[],
  channels: ChannelInfo[],
  supervisor: Supervisor,
): boolean {
  if (process.waits?.for !== "lock") return false;
  const { holder, channel } = supervisor.lock(process.waits.lock, process);
  if (holder === 0) return false;
  const { lockerKind } = supervisor;
  if (lockerKind === "own") return true;
  if (!channel) return lockerKind === "published" || all.some(({ id }) => id === holder);
  return channels.some(({ owner, name }) => owner === holder && name.join() === channel.join());
}

/**
 * What a Locker of the user's own does when a waiter wakes can only be tried. So a copy of the
 * machine runs on, to see whether any of these gets back to its program.
 */
function stayPut(stuck: ProcessInfo[], supervisor: Supervisor): boolean {
  const { machine, tables, tape, at } = supervisor;
  if (supervisor.lockerKind !== "own") return true;
  const snapshot = machine.snapshot();
  // The explorer changes core in ways that a snapshot does not notice.
  const pages = snapshot.pages.map((_, n) =>
    machine.core.slice(n * Page.Words, (n + 1) * Page.Words),
  );
  const copy = Machine.from({ ...snapshot, pages });
  copy.frozen = false;
  const programs = new Set(tape.segments.flatMap(({ number, program }) => (program ? number : [])));
  const [running, id] = [tables.base + at("prds.process"), tables.base + at("apte.id")];
  copy.observer = {
    instruction({ pbr, number }) {
      if (!programs.has(pbr)) return false;
      const process = copy.core[id + upper(copy.core[running + 2 * number])];
      return stuck.some((one) => one.id === process);
    },
  };
  const { reason } = copy.run({ instructions: copy.instructions + TRIAL_INSTRUCTIONS });
  // One that has ended in the meantime, by a fault in the Locker, was not stuck either.
  const failures = tables.base + at("tc.failures");
  return reason !== "observer" && copy.core[failures] === machine.core[failures];
}

function findCycle(processes: ProcessInfo[], supervisor: Supervisor): ProcessInfo[] | undefined {
  const byId = new Map(processes.map((process) => [process.id, process]));
  for (const start of processes) {
    const path: ProcessInfo[] = [];
    let next: ProcessInfo | undefined = start;
    while (next && !path.includes(next)) {
      path.push(next);
      next = byId.get(supervisor.awaitedProcess(next) ?? 0);
    }
    if (next) {
      const cycle = path.slice(path.indexOf(next));
      const lowest = cycle.findIndex((one) => cycle.every(({ id }) => one.id <= id));
      return [...cycle.slice(lowest), ...cycle.slice(0, lowest)];
    }
  }
  return undefined;
}

function report(stuck: ProcessInfo[], supervisor: Supervisor): Failure {
  const cycle = findCycle(stuck, supervisor)?.map(({ id }) => id);
  const headline = cycle
    ? `deadlock: a cycle of waits, process ${[...cycle, cycle[0]].join(" -> ")}`
    : "deadlock: no process can ever go on";
  const lines = stuck.map((one) => `    process ${one.id} ${supervisor.describeWait(one)}`);
  return { kind: "deadlock", message: printable([headline, ...lines].join("\n")) };
}
