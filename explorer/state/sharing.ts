/**
 * Which words are shared. None is at first. A processor runs ahead through accesses that are thought
 * to be private, and they are its footprint until it next moves. If meanwhile another port's access
 * conflicts with the footprint, their order mattered: the word is shared, and the search starts over.
 */

import { Sum, type Hash } from "./hash.js";

/** What a port can race for besides core. Each stands for a word past the end of core. */
export const enum Line {
  /** Plus a controller: its interrupt cells. */
  Cells = 0,
  /** Plus a processor: its connect and its timer runout, which no mask holds off. */
  Connect = 8,
  /** Plus a processor: whatever it finds on waking from `dis`. */
  Wake = 16,
  Clock = 24,
  /** No race: marked once a signal was sampled after a cycle that had seemed safe to run through. */
  Unforeseen = 25,
  Count = 26,
}

export interface Footprint extends Hash {
  /** Twice the address, plus one if the word was changed. */
  readonly entries: readonly number[];
}

export const NO_FOOTPRINT: Footprint = { entries: [], high: 0, low: 0 };

const READERS = 0xff;
const WRITERS = 0xff00;
/** A processor's bits, as reader and writer, once shifted by its number. */
const BOTH = 0x101;

export class Sharing {
  /** One for each shared word. */
  readonly marks: Uint8Array;
  /** The same addresses, in the order in which they were found. */
  readonly shared: number[] = [];
  /** The footprint that each processor has now. */
  private readonly shown: Footprint[];
  /** For each word, a bit for each processor whose footprint reads it, and one if it changes it. */
  private readonly touched: Uint16Array;
  private readonly sum = new Sum();
  private mover = 0;
  private reader = 0;
  private others = READERS | WRITERS;
  private made: number[] = [];

  constructor(
    /** The address that stands for the first `Line`. */
    readonly lines: number,
    cpus: number,
  ) {
    this.marks = new Uint8Array(lines + Line.Count);
    this.touched = new Uint16Array(lines + Line.Count);
    this.shown = Array.from({ length: cpus }, () => NO_FOOTPRINT);
  }

  share(address: number): void {
    if (this.marks[address] === 0) this.shared.push(address);
    this.marks[address] = 1;
  }

  /** Takes back all but the first `count` shared words, and returns those. */
  forget(count: number): number[] {
    const forgotten = this.shared.splice(count);
    for (const address of forgotten) this.marks[address] = 0;
    return forgotten;
  }

  /** Makes a footprint the processor's, in place of the one that it had. */
  show(cpu: number, footprint: Footprint): void {
    if (this.shown[cpu] === footprint) return;
    const { touched } = this;
    const kept = ~(BOTH << cpu);
    for (const entry of this.shown[cpu].entries) touched[entry >> 1] &= kept;
    for (const entry of footprint.entries) touched[entry >> 1] |= (entry & 1 ? BOTH : 1) << cpu;
    this.shown[cpu] = footprint;
  }

  /** The accesses that follow are a processor's, and add to its footprint. */
  open(cpu: number): void {
    this.mover = cpu;
    this.reader = 1 << cpu;
    this.others = (READERS | WRITERS) & ~(BOTH << cpu);
    this.made = this.shown[cpu].entries.map((entry) => entry >> 1);
  }

  /** Returns the footprint. The accesses that follow are the GIOC's or the clock's. */
  close(): Footprint {
    const { touched, made, mover } = this;
    const sum = this.sum.set(NO_FOOTPRINT);
    for (let i = 0; i < made.length; i++) {
      made[i] = 2 * made[i] + ((touched[made[i]] >> (8 + mover)) & 1);
      sum.count(~made[i], mover, 1);
    }
    this.others = READERS | WRITERS;
    return (this.shown[mover] = { entries: made, high: sum.high, low: sum.low });
  }

  /** `ahead` says that no other port has had the chance to go first. */
  read(address: number, ahead: boolean): void {
    const bits = this.touched[address];
    if (bits & this.others & WRITERS) this.share(address);
    if (!ahead || bits & this.reader) return;
    this.touched[address] = bits | this.reader;
    this.made.push(address);
  }

  /** If `ahead`, the word must have been `read` so first. */
  change(address: number, ahead: boolean): void {
    if (this.touched[address] & this.others) this.share(address);
    if (ahead) this.touched[address] |= this.reader << 8;
  }
}
