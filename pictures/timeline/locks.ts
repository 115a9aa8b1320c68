/** Works out from memory cycles who holds each lock and who waits for it. */

import type { MemoryCycle } from "../../emulator/observer.js";
import { UNKNOWN, type LockLane, type Span } from "../page/data.js";
import type { Sheet } from "./sheet.js";
import type { AddressKey } from "../../host/inspect/address-keys.js";

/** Who makes a `stac`, and where. */
export interface Claimant {
  process?: number;
  cpu: number;
  origin: AddressKey;
  /** A waiter in the Locker sleeps. Any other spins, so its wait ends when it stops reading the lock. */
  inLocker: boolean;
}

interface Lock {
  address: number;
  name: string;
  interlock: boolean;
  holds: Span[];
  waits: Span[];
  holder?: Span;
}

/** The span ends, so far, at the waiter's latest look at the lock. */
interface Waiter {
  lock: Lock;
  span: Span;
  inLocker: boolean;
}

/** Any word that is the target of `stac` is a lock, held until it is next zero. */
export class Locks {
  /** Whether a lock was met that there was no room for. */
  overflowed = false;
  private readonly locks = new Map<number, Lock>();
  private readonly processes = new Map<number, Waiter>();
  private readonly processors = new Map<number, Waiter>();

  constructor(
    private readonly sheet: Sheet,
    /** The names of ring 0's own locks, by physical address. */
    private readonly interlocks: ReadonlyMap<number, string>,
  ) {}

  stac(cycle: MemoryCycle, word: AddressKey, by: Claimant, start: number, end: number): void {
    const lock = this.locks.get(cycle.address) ?? this.discover(cycle.address, word);
    const byProcess = by.process !== undefined && !this.interlocks.has(cycle.address);
    const waiters = byProcess ? this.processes : this.processors;
    const who = byProcess ? by.process! : by.cpu;
    const won = cycle.before[0] === 0;
    if (waiters.get(who)?.lock !== lock) this.endWait(waiters, who, start);
    if (!lock) return;
    const waiter = waiters.get(who);
    const span = { start, end, who, origin: by.origin };
    if (won) {
      if (waiter) waiter.span.end = start;
      this.endWait(waiters, who, start);
      this.release(lock, start);
      if (cycle.after[0] !== 0) lock.holder = span;
      return;
    }
    lock.holder ??= { ...span, who: UNKNOWN };
    if (waiter) waiter.span.end = end;
    else waiters.set(who, { lock, span, inLocker: byProcess && by.inLocker });
  }

  /** Any other cycle but a fetch: it may clear a lock, or be a waiter's look at one. */
  access(cycle: MemoryCycle, process: number | undefined, end: number): void {
    for (let n = 0; n < cycle.after.length; n++) {
      const lock = this.locks.get(cycle.address + n);
      if (!lock) continue;
      if (cycle.after[n] === 0) this.release(lock, end);
      const waiter =
        process === undefined || lock.interlock
          ? this.processors.get(cycle.by as number)
          : this.processes.get(process);
      if (waiter?.lock === lock) waiter.span.end = end;
    }
  }

  /** The process runs its own program, so it is no longer in the Locker. */
  returned(process: number, time: number): void {
    if (this.processes.get(process)?.inLocker) this.endWait(this.processes, process, time);
  }

  died(process: number, time: number): void {
    this.endWait(this.processes, process, time);
  }

  /** The program's locks in the order of their addresses, and then ring 0's. */
  finish(end: number): LockLane[] {
    for (const waiters of [this.processes, this.processors]) {
      for (const who of waiters.keys()) this.endWait(waiters, who, end);
    }
    for (const lock of this.locks.values()) this.release(lock, end);
    return [...this.locks.values()]
      .filter(({ holds, waits }) => holds.length + waits.length > 0)
      .sort((a, b) => Number(a.interlock) - Number(b.interlock) || a.address - b.address)
      .map(({ name, interlock, holds, waits }) => ({ name, interlock, holds, waits: rows(waits) }));
  }

  private discover(address: number, word: AddressKey): Lock | undefined {
    const { locks, sheet } = this;
    if (locks.size >= sheet.limits.locks) {
      // One that was used only before the window gives up its lane.
      const unused = [...locks.values()].find((lock) => !lock.holder && lock.holds.length === 0);
      if (!unused) return void (this.overflowed = true);
      locks.delete(unused.address);
    }
    const interlock = this.interlocks.get(address);
    const name = interlock ?? sheet.name(word);
    const lock = { address, name, interlock: interlock !== undefined, holds: [], waits: [] };
    locks.set(address, lock);
    return lock;
  }

  private release(lock: Lock, end: number): void {
    if (lock.holder) this.sheet.add(lock.holds, { ...lock.holder, end });
    lock.holder = undefined;
  }

  private endWait(waiters: Map<number, Waiter>, who: number, now: number): void {
    const waiter = waiters.get(who);
    if (!waiter) return;
    waiters.delete(who);
    const { lock, span, inLocker } = waiter;
    this.sheet.add(lock.waits, inLocker ? { ...span, end: now } : span);
  }
}

/** Puts each span in the first row that is free when it starts. */
function rows(spans: Span[]): Span[][] {
  const rows: Span[][] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const row = rows.find((one) => one[one.length - 1].end <= span.start);
    if (row) row.push(span);
    else rows.push([span]);
  }
  return rows;
}
