/** Follows the calls of the Locker in a schedule, to tell each in one line of the caller's. */

import { DECODED } from "../../emulator/instructions/table.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { lower } from "../../emulator/word.js";
import { statusNames } from "../../host/inspect/lock-warnings.js";
import type { Address } from "../../host/inspect/symbols.js";
import type { Target } from "../../host/inspect/target.js";
import { callerOf } from "../../host/inspect/backtrace.js";
import type { LocatedCycle } from "./cycles.js";

/** In nanoseconds. A call that lasts so long may have been woken only by the Locker's own alarm. */
const MINUTE = 60e9;

interface Call {
  /** The caller's statement. */
  at: Address;
  began: number;
  /** The first word that it uses. */
  lock?: LocatedCycle;
  /** Whether it has used the lock since it last blocked, and whether another did so meanwhile. */
  isOpen: boolean;
  isBroken: boolean;
  hasWaited: boolean;
  status?: number;
}

export class LockerCalls {
  private readonly calls = new Map<number, Call>();
  /** By the address of the lock. */
  private readonly holders = new Map<number, number>();
  private hasMisbehaved = false;
  private readonly segment: number;
  /** Where the status is in Q. */
  private readonly exits: number[];

  constructor(
    private readonly target: Target,
    private readonly nameOf: (cycle: LocatedCycle) => string,
  ) {
    const { at, tape } = target.needSupervisor();
    this.segment = tape.segments.find(({ name, program }) => name === "locker" && !program)!.number;
    this.exits = [at("locker$give_status"), at("locker$reset_ends")];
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
    if (!calls.has(process)) {
      const flags = { isOpen: false, isBroken: false, hasWaited: false };
      calls.set(process, { at: callerOf(target, cpu), began: time, ...flags });
    }
    const call = calls.get(process)!;
    if (this.exits.includes(cpu.ic)) call.status = cpu.q;
    if (DECODED[lower(cpu.instructionWord) >> 8].mnemonic !== "rtcd") return undefined;
    calls.delete(process);
    const { at, lock, status = 0, isBroken, began } = call;
    const why = statusNames(target.needSupervisor(), status).join(" and ");
    this.hasMisbehaved ||= isBroken && (/destroyed|quit|lost/.test(why) || time - began >= MINUTE);
    return status === 0
      ? undefined
      : { text: `is refused${lock ? ` ${this.nameOf(lock)}` : ""}: ${why}`, at };
  }

  /** Of a shared word, by a process that is in a call. Says so if that takes or releases the lock. */
  access(process: number, cycle: LocatedCycle): string | undefined {
    const call = this.calls.get(process)!;
    if (cycle.pbr !== this.segment) return undefined;
    const { address } = (call.lock ??= cycle);
    call.isOpen = true;
    for (const other of this.calls.values()) {
      if (other !== call && other.isOpen && other.lock?.address === address) other.isBroken = true;
    }
    if (cycle.address !== address || cycle.after[0] === cycle.before[0]) return undefined;
    if (cycle.after[0] === 0) this.holders.delete(address);
    else {
      this.hasMisbehaved ||= this.holders.has(address);
      this.holders.set(address, process);
    }
    return `${cycle.after[0] === 0 ? "releases" : "takes"} ${this.nameOf(cycle)}`;
  }

  /** Says so if it is the call's first wait. */
  blocks(process: number): string | undefined {
    const call = this.calls.get(process)!;
    call.isOpen = false;
    if (call.hasWaited || !call.lock) return undefined;
    call.hasWaited = true;
    return `waits for ${this.nameOf(call.lock)}`;
  }
}
