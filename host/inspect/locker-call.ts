/** A call of the Locker as it looks from outside, which is the same for any Locker. */

import { DECODED } from "../../emulator/instructions/table.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { lower, upper } from "../../emulator/word.js";
import type { Pointer } from "../link/segments.js";
import type { Supervisor } from "./supervisor.js";

const [AP, SP] = [0, 6];
/** Where `save` keeps ap in a frame. */
const SAVED_AP = 26;
/** The two refusals of a reset. Objects have them built in, so they never change. */
const [NOT_HOLDER, BAD_ARGUMENT] = [0o40, 0o100];
const NULL_SEGMENT = 0o777777;

export type Reader = (pointer: Pointer) => number;

export interface LockerCall {
  lock: Pointer;
  isReset: boolean;
  /** Whether it is a `wait` with `wait_sw` off. */
  isPatient: boolean;
  /** Where the status goes. A reset need not ask for one. */
  status?: Pointer;
}

export function lockerEntries({ at }: Supervisor): number[] {
  return [at("locker$wait"), at("locker$try"), at("locker$reset")];
}

/** The call that a processor is about to begin, or else one that is past its `save`. */
export function lockerCall(cpu: Processor, read: Reader, hasBegun = false): LockerCall {
  const follow = (pair: Pointer): Pointer => ({
    segment: upper(read(pair)),
    word: upper(read({ ...pair, word: pair.word + 1 })),
  });
  const list = hasBegun ? follow(based(cpu, SP, SAVED_AP)) : based(cpu, AP, 0);
  const argument = (n: number): Pointer => follow({ ...list, word: list.word + 2 * n });
  const count = upper(read(list)) >> 1;
  return {
    lock: follow(argument(1)),
    isReset: count <= 2,
    isPatient: count === 4 && read(argument(2)) === 0,
    status: count > 1 ? argument(count) : undefined,
  };
}

/** What a reset that has no status argument would have put there. Ask as it begins. */
export function unspokenStatus(lock: Pointer, process: number, read: Reader): number {
  if (lock.segment === NULL_SEGMENT) return BAD_ARGUMENT;
  return read(lock) === process ? 0 : NOT_HOLDER;
}

/** Whether its next instruction returns to another segment. */
export function isLeaving(cpu: Processor, { at }: Supervisor, read: Reader): boolean {
  if (DECODED[lower(cpu.instructionWord) >> 8].mnemonic !== "rtcd") return false;
  return upper(read(based(cpu, SP, at("frame.return")))) !== cpu.pbr;
}

function based(cpu: Processor, base: number, offset: number): Pointer {
  return { segment: cpu.segmentOf(base), word: cpu.offsetOf(base) + offset };
}
