/**
 * Shared words whose values have been used up, as a queue's slot is once it has been taken. They
 * would tell states apart by their history. At first, whatever the program reads is thought spent
 * until it is next written. If anyone reads it before that, the instruction that seemed to use it up
 * is learnt not to, and the pass is made again.
 */

import type { Sum } from "./hash.js";
import { Role, type Memory } from "./memory.js";
import type { Recorder } from "./recorder.js";
import type { Sharing } from "./sharing.js";

/** What is learnt is kept with the visible sites, under another number. */
const KEEPS = 0x2aaaaaaa;
/** Larger segments are hashed whole. */
const MOST_WORDS = 4096;

export class Spent {
  /** For each shared word, the address of a note: 0, or the site that used it up. */
  private readonly notes = new Map<number, number>();
  /** The words that have ever been spent. */
  private readonly candidates = new Map<number, number>();

  constructor(
    private readonly memory: Memory,
    private readonly sharing: Sharing,
    private readonly recorder: Recorder,
    words: readonly number[],
  ) {
    for (const address of words.slice(0, MOST_WORDS)) {
      this.notes.set(address, memory.allocate(1, Role.Traced));
    }
  }

  /** Call for each word that a cycle reads. `site` is given if it is an operand of the program's. */
  read(address: number, site?: number): void {
    const { recorder, sharing } = this;
    const note = this.notes.get(address);
    if (note === undefined) return;
    const spender = recorder.peek(note);
    if (spender !== 0) sharing.learnSite(spender);
    if (site === undefined || sharing.isVisible(site ^ KEEPS)) return;
    recorder.note(note, site ^ KEEPS);
    recorder.notePassed(site ^ KEEPS);
    this.candidates.set(address, note);
  }

  written(address: number): void {
    const note = this.notes.get(address);
    if (note !== undefined) this.recorder.note(note, 0);
  }

  has(address: number): boolean {
    const note = this.candidates.get(address);
    return note !== undefined && this.memory.words[note] !== 0;
  }

  /** In the hash of core, puts a mark in the place of each spent value. */
  hide(sum: Sum): void {
    const { words } = this.memory;
    for (const [address, note] of this.candidates) {
      if (words[note] !== 0) sum.word(address, words[address], -1).word(note, 1);
    }
  }
}
