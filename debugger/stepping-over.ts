/** Decides when `nexti`, `next` and `finish` have run far enough. */

import type { FaultTaken, Observer } from "../emulator/observer.js";
import type { Processor } from "../emulator/processor/processor.js";
import { Executing, Mode, Repeat } from "../emulator/processor/terms.js";
import type { Pointer } from "../host/link/segments.js";
import type { Address } from "../host/inspect/symbols.js";
import {
  callReturnedFrom,
  frameOf,
  isCall,
  isCallGlue,
  mnemonicOf,
  type Executed,
} from "../host/inspect/calls.js";
import { instructionAddress, isInMidInstruction } from "../host/inspect/running.js";
import { offsetFrom, sameAddress, type Target } from "../host/inspect/target.js";

/** What `nexti`, `next` and `finish` run to the end of. */
export type Extent = "instruction" | "line" | "procedure";

/** Follows one procedure to the end of an extent, through any calls, faults and interrupts. */
export class SteppingOver implements Observer {
  /** The processor on which it has ended. */
  endedOn: Processor | undefined;
  /** 0 on a bare machine, or on an idle processor. */
  process: number;
  /** In ring 0 it follows the processor; outside, the process, which may move to another. */
  private inRingZero: boolean;
  private readonly start: Address;
  private readonly words: { start: Address; length: number };
  /** The last instruction run by the procedure itself; and the last run, counting its callees. */
  private own: Executed | undefined;
  private latest: Executed | undefined;
  private call: { site: Address; frame: Pointer; depth: number } | undefined;
  /** On a bare machine: where a fault or an interrupt broke in, and its handler's latest word. */
  private handler: { from: Address; word?: number } | undefined;
  private isBeyond = false;

  constructor(
    private readonly target: Target,
    private readonly cpu: Processor,
    private readonly extent: Extent,
  ) {
    this.inRingZero = target.supervisor !== undefined && cpu.mode !== Mode.Slave;
    this.process = target.processOf(cpu);
    const start = (this.start = target.runningAddress(cpu));
    this.words = (extent === "line" && wordsOfLine(target, start)) || { start, length: 1 };
    if (cpu.atBoundary || isInMidInstruction(cpu)) this.enter(cpu, start);
  }

  /** Whether the process has lost this processor, so that others must run before it can go on. */
  get isDisplaced(): boolean {
    const needsProcess = this.process !== 0 && (!this.inRingZero || this.extent === "procedure");
    return needsProcess && this.target.processOf(this.cpu) !== this.process;
  }

  fault(cpu: Processor, fault: FaultTaken): void {
    if (!this.target.supervisor && cpu === this.cpu)
      this.handler ??= { from: instructionAddress(fault.mode, fault) };
  }

  instruction(cpu: Processor): boolean {
    if (!this.follows(cpu)) return false;
    const address = this.target.runningAddress(cpu);
    if (this.inRingZero && cpu.mode === Mode.Slave) {
      this.inRingZero = false;
      this.process = this.target.processOf(cpu);
      this.isBeyond = true;
      this.call = undefined;
    }
    if (this.isInHandler(cpu, address) || this.isInCallee(cpu, address)) return false;
    this.isBeyond ||= this.hasLeft(cpu, address);
    if (this.isBeyond && (this.extent === "instruction" || !isCallGlue(this.target, address))) {
      this.endedOn = cpu;
      return true;
    }
    this.enter(cpu, address);
    return false;
  }

  private follows(cpu: Processor): boolean {
    const { target } = this;
    if (!target.supervisor) return cpu === this.cpu;
    if (this.inRingZero && !this.isDisplaced) return cpu === this.cpu;
    return cpu.mode === Mode.Slave && target.processOf(cpu) === this.process;
  }

  private enter(cpu: Processor, address: Address): void {
    this.own = this.latest = { address, word: cpu.instructionWord };
    if (isCall(this.target, cpu, this.own))
      this.call = { site: address, frame: frameOf(cpu), depth: 1 };
  }

  private isInHandler(cpu: Processor, address: Address): boolean {
    const { handler } = this;
    if (!handler) return false;
    const isBack = [0, 1].some((words) => sameAddress(address, offsetFrom(handler.from, words)));
    if (!cpu.inVector && (isBack || mnemonicOf(handler.word) === "rcu")) this.handler = undefined;
    handler.word = cpu.instructionWord;
    return this.handler !== undefined;
  }

  private isInCallee(cpu: Processor, address: Address): boolean {
    const { call, latest } = this;
    if (!call || !latest) return false;
    this.latest = { address, word: cpu.instructionWord };
    if (sameAddress(address, call.site)) call.depth++;
    const skip = address.segment === call.site.segment ? address.word - call.site.word - 1 : -1;
    const from = skip >= 0 ? callReturnedFrom(this.target, cpu, latest, address) : undefined;
    // A recursive callee can branch to the word after its own call without returning.
    const isBranch = /^t(ze|nz|nc|rc|mi|pl)$/.test(mnemonicOf(latest.word));
    if ((skip === 0 && !isBranch) || (from && sameAddress(from, call.site))) call.depth--;
    // A callee may never come back, and return from the whole procedure instead.
    const isUnwound = mnemonicOf(latest.word) === "rtcd" && isOlder(frameOf(cpu), call.frame);
    if (call.depth > 0 && !isUnwound) return true;
    this.isBeyond ||= isUnwound;
    this.call = undefined;
    return false;
  }

  private hasLeft(cpu: Processor, address: Address): boolean {
    const { own, words } = this;
    if (this.extent === "procedure") {
      if (!own) return false;
      const isReturn = /^(rtcd|ret|rcu)$/.test(mnemonicOf(own.word));
      return isReturn || callReturnedFrom(this.target, cpu, own, address) !== undefined;
    }
    if (!own) return !sameAddress(address, this.start);
    if ((cpu.executing !== Executing.None && !cpu.inVector) || cpu.repeat !== Repeat.None)
      return false;
    const into = address.word - words.start.word;
    return address.segment !== words.start.segment || into <= 0 || into >= words.length;
  }
}

/** Stacks grow upwards, and an outer ring's has the higher number. */
function isOlder(a: Pointer, b: Pointer): boolean {
  return a.segment > b.segment || (a.segment === b.segment && a.word < b.word);
}

export function wordsOfLine(
  target: Target,
  address: Address,
): { start: Address; length: number } | undefined {
  const { symbols } = target;
  const here = symbols.sourceAt(address);
  if (!here) return undefined;
  const isSame = (words: number): boolean => {
    const there = symbols.sourceAt(offsetFrom(address, words));
    return there?.line === here.line && there.path === here.path;
  };
  let [first, last] = [0, 0];
  while (isSame(first - 1)) first--;
  while (isSame(last + 1)) last++;
  return { start: offsetFrom(address, first), length: last - first + 1 };
}
