/** The explorer's primitive: one processor, for as long as it keeps to itself. */

import { step } from "./processor/cycle.js";
import type { Processor } from "./processor/processor.js";
import { Phase } from "./processor/terms.js";
import { WRITING_PHASES, wordsRequested } from "./request.js";
import type { System } from "./system.js";

/** Bits of a word's mark: stop before reading it, before changing it. */
export const enum Mark {
  Read = 1,
  Write = 2,
}

/** The words that a processor touched, in order. Entries pile up until the caller resets `length`. */
export class AccessLog {
  length = 0;
  /** Twice the physical address, plus one if the word was written or altered. */
  entries = new Int32Array(1024);
  /** What each word held before. */
  oldWords = new Float64Array(1024);

  add(address: number, written: number, oldWord: number): void {
    if (this.length === this.entries.length) this.grow();
    this.entries[this.length] = 2 * address + written;
    this.oldWords[this.length++] = oldWord;
  }

  private grow(): void {
    const { entries, oldWords } = this;
    this.entries = new Int32Array(2 * entries.length);
    this.oldWords = new Float64Array(2 * entries.length);
    this.entries.set(entries);
    this.oldWords.set(oldWords);
  }
}

/** Why the processor stopped. After "marked", "command" and "budget" it is parked at a request. */
export type AloneStop = "marked" | "command" | "waiting" | "budget" | "empty vector";

/** The first cycle is made whatever it is; that is the one that the caller has chosen to grant. */
export function runAlone(
  system: System,
  cpu: Processor,
  marks: Uint8Array,
  cycles: number,
  log: AccessLog,
): AloneStop {
  const { words } = cpu;
  system.busyUntil.fill(0);
  system.emptyVector = null;
  let made = 0;
  for (;;) {
    const { phase } = cpu;
    if (phase === Phase.Waiting) return "waiting";
    if (phase > Phase.Begin) {
      const count = wordsRequested(cpu);
      const first = count === 2 ? cpu.address & ~1 : cpu.address;
      const end = Math.min(first + count, words.length);
      const writes = (WRITING_PHASES >> phase) & 1;
      if (made > 0) {
        if (phase === Phase.Command) return "command";
        const touch =
          phase >= Phase.Tally ? Mark.Read | Mark.Write : writes ? Mark.Write : Mark.Read;
        for (let at = first; at < end; at++) if (marks[at] & touch) return "marked";
      }
      if (made++ >= cycles) return "budget";
      for (let at = first; at < end; at++) log.add(at, writes, words[at]);
    }
    step(cpu);
    if (system.emptyVector !== null) return "empty vector";
  }
}

/** Puts back, latest first, every word written since the log was `length` long, and shortens it. */
export function undo(system: System, log: AccessLog, length: number): void {
  const { entries, oldWords } = log;
  for (let i = log.length - 1; i >= length; i--) {
    if (entries[i] & 1) system.core.write(entries[i] >> 1, oldWords[i]);
  }
  log.length = length;
}
