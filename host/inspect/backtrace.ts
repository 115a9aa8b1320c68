/** Follows a process's stack frames outwards, from ring to ring. */

import { LP, SP } from "../../asm/encoding.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { decodeSnapshot } from "../../emulator/processor/scu.js";
import { Mode } from "../../emulator/processor/terms.js";
import { upper } from "../../emulator/word.js";
import type { Name } from "../link/names.js";
import type { Pointer } from "../link/segments.js";
import type { Supervisor } from "./supervisor.js";
import type { Address } from "./symbols.js";
import type { ProcessInfo } from "./tables.js";
import { frameOf, isCallGlue, mnemonicOf } from "./calls.js";
import { instructionAddress } from "./running.js";
import { offsetFrom, type Target } from "./target.js";

export interface Frame {
  /** The current instruction of the innermost procedure; the call, in the others. */
  readonly address: Address;
  /** None on a bare machine. */
  readonly ring?: number;
  readonly note?: string;
}

/** A stack that the guest has damaged may be circular. */
export const MOST_FRAMES = 200;
/** The words of `save` up to the one that moves sp. */
const SAVE_WORDS = 5;

export function backtraceOf(target: Target, cpu: Processor): Frame[] {
  const { supervisor } = target;
  const address = target.runningAddress(cpu);
  if (!supervisor) return [{ address }, ...subroutineCallers(target, cpu, address)];
  const { ring, process: id } = supervisor.context(cpu);
  const process = target.process(id);
  const live = frameOf(cpu);
  const inner = [{ address, ring }, ...subroutineCallers(target, cpu, address, ring)];
  if (!process) return inner;
  const stack = new Stack(target, supervisor, process);
  if (cpu.mode === Mode.Slave) return [...inner, ...stack.callersOf(address, live)];
  // The first and last few instructions of ring 0 run with the outer ring's bases.
  const sp = live.segment > supervisor.at("seg.stack") ? live : undefined;
  return [...inner, ...stack.fromConditions(cpu.inVector ? cpu.snapshot : undefined, sp)];
}

/** For a process that is not running, which left its machine conditions in its data segment. */
export function backtraceOfProcess(target: Target, process: ProcessInfo): Frame[] {
  return new Stack(target, target.needSupervisor(), process).fromConditions();
}

/** The innermost of these that is in the program's own code. */
export function inProgram({ symbols }: Target, frames: readonly Frame[]): Address | undefined {
  return frames.find(({ address, note }) => !note && !symbols.sectionAt(address)?.system)?.address;
}

/** The statement of the program that a processor is running, or that made the call it is in. */
export function callerOf(target: Target, cpu: Processor): Address {
  return inProgram(target, backtraceOf(target, cpu)) ?? target.runningAddress(cpu);
}

/** A `tsx` leaves no frame, only an index register that may or may not be stale. */
function subroutineCallers(
  target: Target,
  cpu: Processor,
  address: Address,
  ring?: number,
): Frame[] {
  return [...cpu.x].flatMap((link, n) => {
    const site = { ...address, word: link - 1 };
    const word = target.read(site, cpu);
    if (word === undefined || mnemonicOf(word) !== `tsx${n}`) return [];
    const entry = upper(word);
    const isInside = entry <= address.word && !(site.word >= entry && site.word < address.word);
    return isInside ? [{ address: site, ring, note: `perhaps: x${n} points after it` }] : [];
  });
}

class Stack {
  constructor(
    private readonly target: Target,
    private readonly supervisor: Supervisor,
    private readonly process: ProcessInfo,
  ) {}

  fromConditions(words?: ArrayLike<number>, liveSp?: Pointer): Frame[] {
    if (this.pds("pds.unborn") !== 0) return [];
    const conditions = words ?? [0, 1, 2, 3, 4, 5].map((n) => this.pds("pds.scu", n));
    const fault = decodeSnapshot(conditions);
    const address = instructionAddress(fault.mode, fault);
    const base = (n: number): number => upper(this.pds("pds.bases", n));
    const sp = liveSp ?? { segment: base(SP + 1), word: base(SP) };
    const own = isCallGlue(this.target, address) ? [] : [{ address, ring: this.ringOf(sp) }];
    return [...own, ...this.callersOf(address, sp)];
  }

  callersOf(address: Address, sp: Pointer): Frame[] {
    const { at } = this.supervisor;
    const frames: Frame[] = [];
    const isDummy = ({ word }: Pointer): boolean => word === at("stack.dummy");
    let frame = isDummy(sp) || !this.hasFrame(address) ? sp : this.pointer(sp, "frame.previous");
    for (let n = 0; n < MOST_FRAMES; n++) {
      const ring = this.ringOf(frame);
      if (ring < 1 || ring > 63) break;
      const interrupted = this.interruptedBy(frame);
      if (interrupted) {
        if (!isCallGlue(this.target, interrupted)) frames.push({ address: interrupted, ring });
        frame = this.pointer(frame, "frame.previous");
        if (!isDummy(frame) && this.hasFrame(interrupted))
          frame = this.pointer(frame, "frame.previous");
        continue;
      }
      if (!isDummy(frame)) {
        frames.push({ address: offsetFrom(this.pointer(frame, "frame.return"), -1), ring });
      } else if (this.pds("pds.callers", ring) === 0) break;
      frame = this.pointer(frame, isDummy(frame) ? "frame.caller" : "frame.previous");
    }
    return frames;
  }

  /** If this frame is calling a `firstref`, the instruction that ring 0 has set aside for it. */
  private interruptedBy(frame: Pointer): Address | undefined {
    const { supervisor, process } = this;
    const { at, contents, symbols } = supervisor;
    if (!contents.dynamic) return undefined;
    const back = this.pointer(frame, "frame.return");
    if (!symbols.nameOf(back).startsWith("crossing_$call_first")) return undefined;
    const linkage = upper(supervisor.read({ ...frame, word: frame.word + LP + 1 }, process));
    const [segment, start] = [at("seg.first_calls")!, linkage * at("first.size")!];
    const words = [0, 1, 2, 3, 4, 5].map((n) =>
      supervisor.read({ segment, word: start + n }, process),
    );
    const fault = decodeSnapshot(words);
    return instructionAddress(fault.mode, fault);
  }

  /** Whether sp is this procedure's own: it has done its `save`, and not begun its `return`. */
  private hasFrame(address: Address): boolean {
    const { segment, word } = address;
    if (segment === undefined || isCallGlue(this.target, address)) return false;
    const mnemonicAt = (offset: number): string =>
      mnemonicOf(this.supervisor.read({ segment, word: offset }, this.process));
    const savesIn = (from: number, to: number): boolean =>
      Array.from({ length: to - from }, (_, n) => mnemonicAt(from + n)).includes("eab6");
    const isReturning = /^(rtcd|lreg rtcd)/.test(`${mnemonicAt(word)} ${mnemonicAt(word + 1)}`);
    const isSaving = mnemonicAt(word) !== "tra" && savesIn(word, word + SAVE_WORDS);
    const definitions = this.target.symbols.sectionAt(address)?.object.definitions ?? [];
    const entries = definitions.map(({ entry = 0 }) => entry).filter((entry) => entry <= word);
    return !isReturning && !isSaving && savesIn(Math.max(0, ...entries), word);
  }

  private ringOf({ segment }: Pointer): number {
    return segment - this.supervisor.at("seg.stack");
  }

  private pointer(frame: Pointer, name: Name): Pointer {
    const { supervisor, process } = this;
    const half = (n: number): number =>
      upper(supervisor.read({ ...frame, word: frame.word + supervisor.at(name) + n }, process));
    return { segment: half(0), word: half(1) };
  }

  private pds(name: Name, index = 0): number {
    const { at } = this.supervisor;
    return this.supervisor.read({ segment: at("seg.pds"), word: at(name) + index }, this.process);
  }
}
