/**
 * Which of a process's own words can still matter. Most of its stacks is left over from earlier
 * calls, and would tell apart states that have the same future.
 *
 * This is a compiler's live-variable analysis, on the steps that the search really makes. A word is
 * live at a site if some step from there reads it before writing it, or leaves it alone and comes
 * to a site where it is live. A state's hash takes only the live words. If a set grows after it has
 * been used, the pass is made again, so the pass that counts has ignored nothing that it ever read.
 */

import { isSame, numberOf, Sum, type Hash } from "./hash.js";
import { Half, valueOf } from "./recorder.js";

/** The live items of each site, counted from the process's base. Plain data, for other threads. */
export type LiveSets = Map<number, Int32Array>;

/** What a step reads and writes of one process's words: the halves, by offset from its base. */
interface Shape {
  readonly reads: Map<number, number>;
  readonly writes: Map<number, number>;
}

/** A step's effect on one process. */
export interface Effect {
  readonly base: number;
  readonly shape: Shape;
  /** Where it leaves the process. */
  readonly site: Site;
  /** The site that it was last seen to start from. */
  from: Site | undefined;
  /** The hash after it, by the hash before, for one edition of the live sets. */
  readonly results: Map<number, Hash & { readonly from: Hash }>;
  edition: number;
}

export class Site {
  readonly live = new Map<number, number>();
  /** The sites that lead here, and by what steps. */
  readonly sources = new Map<Site, Set<Shape>>();
  /** What the hash takes during this pass. None if the site was unknown when the pass began. */
  hashed: Int32Array | undefined;

  constructor(readonly label: number) {}
}

/** Hashing a whole process is slow and merges nothing, so a pass does only so much of it. */
const MOST_UNKNOWN = { least: 2000, share: 0.1 };

const MOST_RESULTS = 64;

export class Liveness {
  /** Whether a state may have been hashed without a word that turned out to matter. */
  isUnsound = false;
  /** Whether anything at all has been learnt during this pass. */
  hasGrown = false;
  /** Changes whenever the sets to hash by do. */
  edition = 0;
  private unknown = 0;
  private steps = 0;
  private readonly sites = new Map<number, Site>();
  private readonly shapes = new Map<number, Shape>();

  constructor(
    private readonly words: Float64Array,
    private readonly unitSize: number,
  ) {}

  /** Whether it would pay to start the pass again, though it is sound. */
  get isWasteful(): boolean {
    return this.unknown > MOST_UNKNOWN.least + MOST_UNKNOWN.share * this.steps;
  }

  site(label: number): Site {
    let site = this.sites.get(label);
    if (!site) this.sites.set(label, (site = new Site(label)));
    return site;
  }

  /** `inputs` and `outputs` are items in the process's own core. */
  effect(base: number, label: number, inputs: number[], outputs: number[]): Effect {
    const sum = new Sum();
    for (const item of inputs) sum.count(item - 4 * base, 0, 1);
    for (const item of outputs) sum.count(item - 4 * base, 1, 1);
    let shape = this.shapes.get(numberOf(sum));
    if (!shape) {
      shape = { reads: halvesOf(inputs, base), writes: halvesOf(outputs, base) };
      this.shapes.set(numberOf(sum), shape);
    }
    return { base, shape, site: this.site(label), from: undefined, results: new Map(), edition: 0 };
  }

  /** Takes note that a step with this effect has been made from a site. */
  follow(from: Site, effect: Effect): void {
    this.steps++;
    if (effect.from === from) return;
    effect.from = from;
    const { shape, site } = effect;
    const shapes = site.sources.get(from) ?? new Set();
    if (shapes.has(shape)) return;
    site.sources.set(from, shapes.add(shape));
    for (const [offset, halves] of shape.reads) this.enliven(from, offset, halves);
    for (const [offset, halves] of site.live) {
      this.enliven(from, offset, halves & ~(shape.writes.get(offset) ?? 0));
    }
  }

  /** Of a process at a site. `units` gives all its core, in case the site is new. */
  hash(site: Site, base: number, units: () => number[]): Hash {
    const { words } = this;
    const sum = new Sum().count(-base, site.label, 1);
    if (!site.hashed) {
      this.unknown++;
      for (const unit of units()) {
        for (let at = unit; at < unit + this.unitSize; at++) if (words[at]) sum.word(at, words[at]);
      }
      return sum;
    }
    for (const relative of site.hashed) {
      const item = relative + 4 * base;
      const value = valueOf(words, item);
      if (value) sum.word(item >> 2, value);
    }
    return sum;
  }

  /** The addresses of the whole words that the hash takes. */
  wholeWords({ hashed }: Site, base: number, units: () => number[]): number[] {
    const unit = (first: number): number[] =>
      Array.from({ length: this.unitSize }, (_, n) => first + n);
    if (!hashed) return units().flatMap(unit);
    const addresses: number[] = [];
    for (const item of hashed) if ((item & 3) === 3) addresses.push(base + (item >> 2));
    return addresses;
  }

  /** The hash after a step. What is live then was either live before or written by the step. */
  hashAfter(effect: Effect, before: Hash | undefined, units: () => number[]): Hash {
    const { site, base, results } = effect;
    if (!before || !site.hashed) return this.hash(site, base, units);
    if (effect.edition !== this.edition || results.size > MOST_RESULTS) results.clear();
    effect.edition = this.edition;
    let hash = results.get(before.high >> 2);
    if (!hash || !isSame(hash.from, before)) {
      const { high, low } = this.hash(site, base, units);
      results.set(before.high >> 2, (hash = { high, low, from: before }));
    }
    return hash;
  }

  get known(): LiveSets {
    const items = ({ live }: Site): Int32Array =>
      Int32Array.from(live, ([offset, halves]) => 4 * offset + halves);
    return new Map([...this.sites].map(([label, site]) => [label, items(site)]));
  }

  /** Adds what another thread has learnt. */
  absorb(sets: LiveSets): void {
    for (const [label, items] of sets) {
      const site = this.site(label);
      for (const item of items) this.enliven(site, item >> 2, item & Half.Both);
    }
  }

  /** Hashes by exactly these sets from now on, as every other thread of the pass does. */
  adopt(sets: LiveSets): void {
    this.absorb(sets);
    this.isUnsound = this.hasGrown = false;
    this.unknown = this.steps = 0;
    this.edition++;
    for (const site of this.sites.values()) {
      site.hashed = sets.get(site.label);
      const isWhole = site.hashed?.every((item) => site.live.get(item >> 2) === (item & 3));
      if (site.hashed && !(isWhole && site.hashed.length === site.live.size)) this.isUnsound = true;
    }
  }

  private enliven(first: Site, offset: number, wanted: number): void {
    if (!(wanted & ~(first.live.get(offset) ?? 0))) return;
    this.hasGrown = true;
    for (const work = [[first, wanted] as const]; work.length > 0;) {
      const [site, halves] = work.pop()!;
      const had = site.live.get(offset) ?? 0;
      if (!(halves & ~had)) continue;
      site.live.set(offset, had | halves);
      if (site.hashed) this.isUnsound = true;
      for (const [source, shapes] of site.sources) {
        let passed = 0;
        for (const { writes } of shapes) passed |= halves & ~(writes.get(offset) ?? 0);
        if (passed) work.push([source, passed]);
      }
    }
  }
}

function halvesOf(items: number[], base: number): Map<number, number> {
  const halves = new Map<number, number>();
  for (const item of items) {
    const offset = (item >> 2) - base;
    halves.set(offset, (halves.get(offset) ?? 0) | (item & Half.Both));
  }
  return halves;
}
