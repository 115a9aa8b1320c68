/** Finds where `reverse-nexti`, `reverse-next` and `reverse-finish` are to stop. */

import type { Processor } from "../emulator/processor/processor.js";
import { Executing, Mode, Repeat } from "../emulator/processor/terms.js";
import {
  callReturnedFrom,
  frameOf,
  isCall,
  isCallGlue,
  mnemonicOf,
  type Executed,
} from "../host/inspect/calls.js";
import { instructionAddress } from "../host/inspect/running.js";
import type { Address } from "../host/inspect/symbols.js";
import { offsetFrom, sameAddress, type Target } from "../host/inspect/target.js";
import type { Found, Search } from "./history/search.js";
import { wordsOfLine, type Extent } from "./stepping-over.js";

/** An instruction that a processor came to or, on a bare machine, a fault or an interrupt there. */
export interface Visit extends Found, Executed {
  readonly cpu: number;
  /** How many instructions that processor had begun. */
  readonly count: number;
  readonly frame: Address;
  readonly isSlave: boolean;
  readonly isFault?: boolean;
}

/** A return that has been passed on the way back, and whose call or fault is still to come. */
interface Return {
  readonly from: Visit;
  readonly to: Visit;
  /** Known if the call was a `tsx` or a `tsb`. */
  readonly site?: Address;
  depth: number;
}

/** Is shown a procedure's past, latest first, and passes over its calls, faults and interrupts. */
export class SteppingBack implements Search<Visit> {
  /** The process that is followed from processor to processor; 0 if the processor itself is. */
  readonly process: number;
  /** Of the procedure's own instructions so far. */
  earliest: Visit | undefined;
  private readonly start: Visit;
  private readonly leavesRingZero: boolean;
  /** The visit that was shown last. */
  private later: Visit;
  private pending: Return | undefined;
  private hasLeftHandler = false;

  constructor(
    private readonly target: Target,
    private readonly cpu: Processor,
    private readonly extent: Extent,
  ) {
    this.start = this.later = this.visit(cpu);
    const { isSlave } = this.start;
    this.leavesRingZero = !!target.supervisor && !isSlave && extent === "procedure";
    this.process = isSlave || this.leavesRingZero ? target.processOf(cpu) : 0;
  }

  /** Where to stop if the past runs out before a return's call is found. */
  get unmatchedReturn(): Visit | undefined {
    return this.pending?.from;
  }

  observer(report: (visit: Visit) => void): ReturnType<Search<Visit>["observer"]> {
    return {
      instruction: (cpu) => {
        if (this.follows(cpu)) report(this.visit(cpu));
      },
      fault: (cpu, fault) => {
        if (this.target.supervisor || cpu !== this.cpu) return;
        const address = instructionAddress(fault.mode, fault);
        report({ ...this.visit(cpu), address, isFault: true });
      },
    };
  }

  /** Gives the place to stop, once that is known. */
  consider(visit: Visit): Visit | undefined {
    const { target, later, start, earliest } = this;
    if (visit.isFault) return void this.passFault(visit);
    const isNotBegun = visit.cpu === start.cpu && visit.count === start.count;
    if (isNotBegun || isCallGlue(target, visit.address)) return undefined;
    // Ring 0 has no one caller: it is left for the instruction that called or was interrupted.
    if (this.leavesRingZero) return visit;
    if (target.supervisor && visit.isSlave && !start.isSlave) this.pending = undefined;
    this.later = visit;
    if (this.isInCallee(visit, later)) return undefined;
    const wasInCallee = this.pending !== undefined;
    this.pending = undefined;
    this.earliest = visit;

    if (this.extent === "procedure") {
      // A call of ring 0 is followed at once by the word after it.
      const isOver = wasInCallee || (!!target.supervisor && isAtOrAfter(visit, later));
      return this.hasLeftHandler || (!isOver && isCall(target, this.cpu, visit))
        ? visit
        : undefined;
    }
    const lineOf = ({ address }: Visit): Address =>
      (this.extent === "line" && wordsOfLine(target, address)?.start) || address;
    if (earliest && !sameAddress(lineOf(earliest), lineOf(visit))) return earliest;
    return sameAddress(visit.address, lineOf(visit)) ? visit : undefined;
  }

  private follows(cpu: Processor): boolean {
    if (cpu.inVector || cpu.executing !== Executing.None || cpu.repeat !== Repeat.None)
      return false;
    const isSlave = cpu.mode === Mode.Slave;
    if (this.process !== 0) return isSlave && this.target.processOf(cpu) === this.process;
    return cpu === this.cpu && (isSlave || !this.leavesRingZero);
  }

  private visit(cpu: Processor): Visit {
    return {
      landing: this.target.machine.moment,
      cpu: cpu.number,
      count: cpu.instructions,
      address: this.target.runningAddress(cpu),
      word: cpu.instructionWord,
      frame: frameOf(cpu),
      isSlave: cpu.mode === Mode.Slave,
    };
  }

  private passFault(fault: Visit): void {
    const { pending } = this;
    // A vector that does not transfer has no handler.
    if (isAtOrAfter(fault, this.later)) return;
    if (!pending) this.hasLeftHandler = true;
    else if (!pending.site && isAtOrAfter(fault, pending.to)) this.pending = undefined;
    // What came before was broken into, so it neither called the handler nor returned to it.
    this.later = fault;
  }

  private isInCallee(visit: Visit, later: Visit): boolean {
    const { target, cpu, pending } = this;
    const site = callReturnedFrom(target, cpu, visit, later.address);
    if (!pending) {
      const returns = target.supervisor ? /^(rtcd|ret)$/ : /^(rtcd|ret|rcu)$/;
      if (!site && !returns.test(mnemonicOf(visit.word))) return false;
      this.pending = { from: visit, to: later, site, depth: 1 };
      return true;
    }
    if (pending.site) {
      if (site && sameAddress(site, pending.site)) pending.depth++;
      return !sameAddress(visit.address, pending.site) || --pending.depth > 0;
    }
    // The frame tells a recursive call from its caller's, and finds a call that was unwound.
    const isOurs = target.supervisor
      ? sameAddress(visit.frame, pending.to.frame) && mnemonicOf(visit.word) === "tra"
      : isAtOrAfter(visit, pending.to);
    return !(isOurs && isCall(target, cpu, visit));
  }
}

/** Whether `next` is at the same word as `visit`, or the one after. */
function isAtOrAfter(visit: Visit, next: Visit): boolean {
  return [0, 1].some((words) => sameAddress(next.address, offsetFrom(visit.address, words)));
}
