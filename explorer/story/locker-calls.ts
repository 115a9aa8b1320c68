/** Follows the calls of the Locker in a schedule, to tell each in one line of the caller's. */

import type { Processor } from "../../emulator/processor/processor.js";
import { statusNames } from "../../host/inspect/lock-warnings.js";
import { isLeaving, lockerCall, lockerEntries } from "../../host/inspect/locker-call.js";
import { unspokenStatus, type LockerCall } from "../../host/inspect/locker-call.js";
import type { Address } from "../../host/inspect/symbols.js";
import type { Target } from "../../host/inspect/target.js";
import { callerOf } from "../../host/inspect/backtrace.js";
import type { LocatedCycle } from "./cycles.js";

/** In nanoseconds. A call that lasts so long may have been woken only by the Locker's own alarm. */
const MINUTE = 60e9;

interface Call extends LockerCall {
  /** The caller's statement. */
  at: Address;
  began: number;
  /** The physical address of the lock, once it has used any shared word. */
  address?: number;
  /** Whether it has used the lock since it last blocked, and whether another did so meanwhile. */
  isOpen: boolean;
  isBroken: boolean;
  hasWaited: boolean;
  /** The status of a reset that asks for none. */
  unspoken: number;
}

export class LockerCalls {
  private readonly calls = new Map<number, Call>();
  /** By the address of the lock. */
  private readonly holders = new Map<number, number>();
  private hasMisbehaved = false;
  private readonly segment: number;
  private readonly entries: number[];

  constructor(
    private readonly target: Target,
    private readonly nameOf: (address: Address) => string,
  ) {
    const supervisor = target.needSupervisor();
    const { tape } = supervisor;
    this.segment = tape.segments.find(({ name, program }) => name === "locker" && !program)!.number;
    this.entries = lockerEntries(supervisor);
  }

  /** Whether two calls have met in the middle, and one of them has come to no good. */
  get matterInside(): boolean {
    return this.hasMisbehaved || [...this.calls.values()].some(({ isBroken }) => isBroken);
  }

  /** The statement whose call a process is in, if it is in one. */
  callOf(process: number | undefined): Address | undefined {
    return this.calls.get(process ?? 0)?.at;
  }

  /** Says so if a call is about to return a refusal. */
  instruction(cpu: Processor): { text: string; at: Address } | undefined {
    const { target, calls } = this;
    if (cpu.pbr !== this.segment || cpu.inVector) return undefined;
    const { time } = target.machine;
    const process = target.processOf(cpu);
    const read = (at: Address): number => target.read(at, cpu) ?? 0;
    if (!calls.has(process)) {
      // The story of a plain run may open in the middle of a call.
      const hasBegun = !this.entries.includes(cpu.ic);
      const call = lockerCall(cpu, read, hasBegun);
      const unspoken = hasBegun ? 0 : unspokenStatus(call.lock, process, read);
      const flags = { isOpen: false, isBroken: false, hasWaited: false };
      calls.set(process, { ...call, unspoken, at: callerOf(target, cpu), began: time, ...flags });
    }
    const call = calls.get(process)!;
    if (!isLeaving(cpu, target.needSupervisor(), read)) return undefined;
    calls.delete(process);
    const { at, lock, address, isBroken, began } = call;
    const status = call.status ? read(call.status) : call.unspoken;
    const why = statusNames(target.needSupervisor(), status).join(" and ");
    this.hasMisbehaved ||= isBroken && (/destroyed|quit|lost/.test(why) || time - began >= MINUTE);
    return status === 0
      ? undefined
      : { text: `is refused${address ? ` ${this.nameOf(lock)}` : ""}: ${why}`, at };
  }

  /** Of a shared word, by a process that is in a call. Says so if that takes or releases the lock. */
  access(process: number, cycle: LocatedCycle): string | undefined {
    const call = this.calls.get(process)!;
    if (cycle.pbr !== this.segment) return undefined;
    const cpu = this.target.machine.processors[Number(cycle.by)];
    const address = (call.address ??= this.target.physical(call.lock, cpu));
    call.isOpen = true;
    for (const other of this.calls.values()) {
      if (other !== call && other.isOpen && other.address === address) other.isBroken = true;
    }
    if (cycle.address !== address || cycle.after[0] === cycle.before[0]) return undefined;
    const [name, [before], [after]] = [this.nameOf(call.lock), cycle.before, cycle.after];
    const isHandedOn = before === process;
    if (after === 0) this.holders.delete(address);
    else {
      this.hasMisbehaved ||= this.holders.has(address) && !isHandedOn;
      this.holders.set(address, after);
    }
    if (after === 0) return `releases ${name}`;
    return isHandedOn ? `hands ${name} to process ${after}` : `takes ${name}`;
  }

  /** Says so if it is the call's first wait. */
  blocks(process: number): string | undefined {
    const call = this.calls.get(process)!;
    call.isOpen = false;
    if (call.hasWaited || !call.address) return undefined;
    call.hasWaited = true;
    return `waits for ${this.nameOf(call.lock)}`;
  }
}
