/**
 * Which accesses other ports could notice. At first none is thought to be. A processor runs ahead
 * through the rest, and they are its footprint until it next moves. If meanwhile another port's
 * access conflicts with the footprint, their order mattered. That is a lesson: the word is shared,
 * the site (the instruction that used it) is visible, and the pass must be made again.
 */

import { numberOf, Sum, type Hash } from "./hash.js";
import { Role, type Memory } from "./memory.js";
import type { Accesses } from "./recorder.js";

/** What a port can race for besides core. Each stands for a word past the end of core. */
export const enum Line {
  /** Plus a controller: its interrupt cells. */
  Cells = 0,
  /** Plus a processor: its connect and its timer runout, which no mask holds off. */
  Connect = 8,
  /** Plus a processor: whatever it finds on waking from `dis`. */
  Wake = 16,
  Clock = 24,
  /** The supervisor's list of alarms, as a whole. */
  Alarms = 25,

  // The rest are no races, but facts that are learnt in the same way.
  /** A signal was sampled after a cycle that had seemed safe to run through. */
  Unforeseen = 26,
  /** Code outside ring 0 reads the clock, so the time of day tells states apart. */
  ClockRead = 27,
  /** A process has waited for a processor. */
  Queued = 28,
  /** So many lines have been written that a process might have to wait for the typewriter. */
  Crowded = 29,
  /** A process has made so many channels that it may be going round for ever. */
  ManyChannels = 30,
  Count = 31,
}

/** The site of an access to a line, which is always visible once the line is shared. */
export const ANY_SITE = 0;

export interface Footprint extends Hash {
  readonly entries: readonly number[];
  readonly sites: readonly number[];
}

/** Plain data, so that it can go between threads. */
export interface Shared {
  words: number[];
  sites: number[];
}

export const NO_FOOTPRINT: Footprint = { entries: [], sites: [], high: 0, low: 0 };

export function footprintOf(cpu: number, { ahead, sites }: Accesses): Footprint {
  return hashed(cpu, ahead, sites);
}

export function joined(cpu: number, first: Footprint, second: Footprint): Footprint {
  if (first.entries.length === 0) return second;
  const had = new Set(first.entries);
  const isNew = (_: number, n: number): boolean => !had.has(second.entries[n]);
  const entries = [...first.entries, ...second.entries.filter(isNew)];
  return hashed(cpu, entries, [...first.sites, ...second.sites.filter(isNew)]);
}

function hashed(cpu: number, entries: number[], sites: number[]): Footprint {
  if (entries.length === 0) return NO_FOOTPRINT;
  const sum = new Sum();
  for (const entry of entries) sum.count(~entry, cpu, 1);
  return { entries, sites, high: sum.high, low: sum.low };
}

const WRITERS = 0xff00;
/** A processor's bits, as reader and writer, once shifted by its number. */
const BOTH = 0x101;
/** In place of a processor, for the GIOC and the clock. */
export const NO_PROCESSOR = 16;

export class Sharing {
  /** The address that stands for the first `Line`. */
  readonly lines: number;
  /** One for each shared word. Neither these nor the sites change during a pass. */
  readonly marks: Uint8Array;
  private readonly words = new Set<number>();
  private readonly sites = new Set([ANY_SITE]);
  private readonly lessons = { words: new Set<number>(), sites: new Set<number>() };
  /** The hashes of the footprints that have given a lesson in this pass. */
  private readonly blamed = new Set<number>();
  /** The footprint that each processor has now. */
  private readonly shown: Footprint[];
  /** For each word, a bit for each processor whose footprint reads it, and one if it changes it. */
  private readonly touched: Uint16Array;

  constructor(
    memory: Memory,
    cpus: number,
    /** If not, every access to a shared word is visible. */
    private readonly bySite: boolean,
  ) {
    this.lines = memory.allocate(Line.Count, Role.Contested);
    this.marks = new Uint8Array(memory.words.length);
    this.touched = new Uint16Array(memory.words.length);
    this.shown = Array.from({ length: cpus }, () => NO_FOOTPRINT);
  }

  has(line: number): boolean {
    return this.marks[this.lines + line] !== 0;
  }

  isVisible(site: number): boolean {
    return !this.bySite || this.sites.has(site);
  }

  learn(address: number, site = ANY_SITE): void {
    if (this.marks[address] === 0) this.lessons.words.add(address);
    this.learnSite(site);
  }

  learnSite(site: number): void {
    if (!this.isVisible(site)) this.lessons.sites.add(site);
  }

  get hasLessons(): boolean {
    return this.lessons.words.size + this.lessons.sites.size > 0;
  }

  /**
   * With the lessons so far. A racing signal is dear to allow for, and it is often only the result of
   * a step that ran on too far. So it is not learnt until a pass has no new site to blame.
   */
  get known(): Shared {
    const { words, sites, lessons, lines } = this;
    const isSure = (address: number): boolean =>
      lessons.sites.size === 0 || address < lines || address >= lines + Line.Clock;
    const learnt = [...lessons.words].filter(isSure);
    return { words: [...words, ...learnt], sites: [...sites, ...lessons.sites] };
  }

  /** Between passes. Returns what was new. */
  adopt(all: Shared): Shared {
    const words = [...new Set(all.words)].filter((address) => !this.words.has(address));
    const sites = [...new Set(all.sites)].filter((site) => !this.sites.has(site));
    for (const address of words) this.words.add(address);
    for (const address of words) this.marks[address] = 1;
    for (const site of sites) this.sites.add(site);
    this.lessons.words.clear();
    this.lessons.sites.clear();
    this.blamed.clear();
    return { words, sites };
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

  /**
   * Learns from a conflict between a port's accesses and another processor's footprint. Only the first
   * counts: those that follow are often of words under a lock that the first has just taken.
   */
  check(mover: number, entries: readonly number[]): void {
    const { touched, blamed } = this;
    const others = ~(BOTH << mover);
    for (const entry of entries) {
      if (!(touched[entry >> 1] & others & (entry & 1 ? -1 : WRITERS))) continue;
      this.shown.forEach((footprint, cpu) => {
        const written = footprint.entries.indexOf(entry | 1);
        const n = written < 0 && entry & 1 ? footprint.entries.indexOf(entry - 1) : written;
        if (n < 0 || cpu === mover || blamed.has(numberOf(footprint))) return;
        this.learn(entry >> 1, footprint.sites[n]);
        if (this.hasLessons) blamed.add(numberOf(footprint));
      });
    }
  }
}
