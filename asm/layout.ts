/** Decides where each word goes: location counters, and the sections that they are joined to. */

import { LIMITS, LimitError } from "./limits.js";
import {
  LINK_SECTION,
  TEXT_SECTION,
  type RingBrackets,
  type SourcePosition,
} from "./formats/object.js";

/** A location counter: a stretch of one section, whose place is settled between the passes. */
export class Counter {
  readonly kind = "counter";
  /** These two count from `origin`. */
  location = 0;
  size = 0;
  origin = 0;
  alignment = 1;

  constructor(public section: number) {}

  get address(): number {
    return this.origin + this.location;
  }

  moveTo(location: number): void {
    if (this.origin + location > LIMITS.segmentWords) throw segmentTooLong();
    this.location = location;
    this.size = Math.max(this.size, location);
  }

  /** Asks for an origin that is a multiple of `modulus`; returns the words to the next multiple. */
  align(modulus: number): number {
    this.alignment *= modulus / greatestCommonDivisor(this.alignment, modulus);
    if (this.alignment > LIMITS.segmentWords) throw segmentTooLong();
    return (modulus - (this.location % modulus)) % modulus;
  }
}

/** An assembled word. */
export interface Cell {
  word: number;
  /** The sections that its halves are addresses in, if they are. */
  upper?: number;
  lower?: number;
  /** Its address is the offset of a link. */
  throughLink?: boolean;
  form: "instruction" | "data" | "characters";
  /** The same object for all the words of a statement. Literals and links have none. */
  position?: SourcePosition;
}

export interface SharedBlock {
  name: string;
  rings?: RingBrackets;
  counter: Counter;
}

/** A Multics linkage section starts with a header, which a prelinked one has no use for. */
export const LINKAGE_HEADER = 8;

/** The location counters, the sections that they are joined to, and the words in those. */
export class Layout {
  /** The transfer vector of a master-mode or execute-only procedure, at word 0. */
  readonly vector = new Counter(TEXT_SECTION);
  readonly text = new Counter(TEXT_SECTION);
  /** The saves that `ext_entry` makes. */
  readonly prologues = new Counter(TEXT_SECTION);
  readonly literals = new Counter(TEXT_SECTION);
  readonly stubs = new Counter(LINK_SECTION);
  readonly links = new Counter(LINK_SECTION);
  readonly named = new Map([[".text.", this.text]]);
  /** In the order of joining. */
  readonly joined = new Set<Counter>();
  readonly shared: SharedBlock[] = [];
  /** For each section, its words by offset, with holes. */
  readonly cells: Cell[][] = [[], []];
  /** Whether the text has a fixed place. */
  absolute = false;

  counter(name: string): Counter {
    let counter = this.named.get(name);
    if (!counter) this.named.set(name, (counter = new Counter(TEXT_SECTION)));
    if (this.named.size > LIMITS.counters) throw new LimitError("counters", LIMITS.counters);
    return counter;
  }

  sharedBlock(name: string): SharedBlock {
    let block = this.shared.find((known) => known.name === name);
    if (!block) {
      if (this.shared.length === LIMITS.sharedSegments) {
        throw new LimitError("shared segments", LIMITS.sharedSegments);
      }
      block = { name, counter: new Counter(this.cells.push([]) - 1) };
      this.shared.push(block);
    }
    return block;
  }

  /** Gives each counter its origin from the sizes that the first pass found, and rewinds it. */
  place(textOrigin?: number): void {
    const ends = this.cells.map(() => 0);
    ends[LINK_SECTION] = LINKAGE_HEADER;
    if (textOrigin !== undefined && !this.absolute) {
      ends[TEXT_SECTION] = textOrigin;
      this.absolute = true;
    }
    for (const pairs of [this.literals, this.stubs, this.links]) pairs.align(2);
    for (const counter of this.inOrder()) {
      const { section, alignment } = counter;
      counter.origin = Math.ceil(ends[section] / alignment) * alignment;
      ends[section] = counter.origin + counter.size;
      if (ends[section] > LIMITS.segmentWords) throw segmentTooLong();
      // Links that instructions ask for follow those that `link` statements reserved.
      counter.location = counter === this.links ? counter.size : 0;
    }
  }

  /** The length of each section. */
  lengths(): number[] {
    const lengths = this.cells.map(() => 0);
    for (const { section, origin, size } of this.inOrder()) {
      if (size > 0) lengths[section] = origin + size;
    }
    return lengths;
  }

  get hasStatic(): boolean {
    return [...this.joined].some(({ section, size }) => section === LINK_SECTION && size > 0);
  }

  private inOrder(): Set<Counter> {
    return new Set([
      this.vector,
      ...(this.joined.has(this.text) ? [] : [this.text]),
      ...this.joined,
      ...this.named.values(),
      this.prologues,
      this.literals,
      this.stubs,
      this.links,
      ...this.shared.map((block) => block.counter),
    ]);
  }
}

function segmentTooLong(): LimitError {
  return new LimitError("words in a segment", LIMITS.segmentWords);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
