/** The macros assert, P and V fail by a `drl` whose address says why. */

import { upper } from "../../emulator/word.js";
import { mnemonicOf } from "./calls.js";

/** As in assert.incl.alm and semaphores.incl.alm. Objects hold these, so they never change. */
const REASONS: Partial<Record<number, string>> = {
  0o765400: "assertion failed",
  0o765401:
    "not a semaphore; declare it with `semaphore name,value` and a value of 0 or more, " +
    "in a shared block that this process can write",
  0o765402: "no room to wait at a semaphore: the process has no channel left, or the queue is full",
  0o765403: "the semaphore is broken: a process was destroyed in P or V, or it was overwritten",
};

export function reasonOfDerail(instruction = 0): string | undefined {
  return mnemonicOf(instruction) === "drl" ? REASONS[upper(instruction)] : undefined;
}
