import { Page } from "../../emulator/memory/core.js";
import type { Machine } from "../../emulator/machine.js";
import type { Snapshot } from "../../emulator/snapshot.js";

export interface Counts {
  readonly instructions: number;
  readonly memoryCycles: number;
}

/** The counters of a machine, live or as a checkpoint remembers them. */
export interface Counters extends Counts {
  readonly moment: number;
  readonly processors: readonly Counts[];
}

/** What the console has printed, latest piece first, so that checkpoints share the rest. */
export interface Transcript {
  readonly text: string;
  readonly earlier?: Transcript;
}

export interface Checkpoint extends Counters {
  readonly snapshot: Snapshot;
  /** How many entries of the journal have taken effect. */
  readonly applied: number;
  readonly transcript: Transcript;
}

const PAGE_BYTES = Page.Words * Float64Array.BYTES_PER_ELEMENT;
/** Room for sixteen copies of the largest core. */
const MOST_PAGES = (128 * 2 ** 20) / PAGE_BYTES;
const MOST_CHECKPOINTS = 400;

/** Snapshots in order of moment: dense near the present, and ever sparser away from it. */
export class Checkpoints {
  private readonly list: Checkpoint[] = [];
  /** How many checkpoints share each page. */
  private readonly users = new Map<Float64Array, number>();

  get count(): number {
    return this.list.length;
  }

  get bytes(): number {
    return this.users.size * PAGE_BYTES;
  }

  get first(): Checkpoint {
    return this.list[0];
  }

  /** The latest that passes a test, or else the first of all. */
  latest(test: (checkpoint: Checkpoint) => boolean): Checkpoint {
    return this.list.findLast(test) ?? this.first;
  }

  after(moment: number): Checkpoint | undefined {
    return this.list.find((checkpoint) => checkpoint.moment > moment);
  }

  add(machine: Machine, applied: number, transcript: Transcript): void {
    const { moment } = machine;
    const index = this.list.findLastIndex((checkpoint) => checkpoint.moment <= moment);
    if (this.list[index]?.moment === moment) return;
    const snapshot = machine.snapshot();
    const processors = machine.processors.map(countsOf);
    const checkpoint = { ...countsOf(machine), moment, processors, snapshot, applied, transcript };
    this.list.splice(index + 1, 0, checkpoint);
    this.share(snapshot, 1);
    while (this.list.length > MOST_CHECKPOINTS || this.users.size > MOST_PAGES) {
      this.remove(this.leastUseful(moment));
    }
  }

  dropAfter(moment: number): void {
    while (this.list[this.list.length - 1].moment > moment) this.remove(this.list.length - 1);
  }

  /** How far back from `moment` it is certain that none of these words was written. */
  unwrittenSince(moment: number, addresses: readonly number[]): number {
    const { list } = this;
    const pages = [...new Set(addresses.map((address) => address >> Page.Shift))];
    const alike = (a: Checkpoint, b: Checkpoint): boolean =>
      pages.every((page) => a.snapshot.pages[page] === b.snapshot.pages[page]);
    let index = list.findIndex((checkpoint) => checkpoint.moment >= moment);
    while (index > 0 && alike(list[index - 1], list[index])) index--;
    return Math.min(moment, list[index]?.moment ?? moment);
  }

  /** The checkpoint to drop: the one that leaves the smallest gap, relative to its age. */
  private leastUseful(now: number): number {
    const { list } = this;
    let [least, leastWorth] = [1, Infinity];
    for (let i = 1; i < list.length; i++) {
      const gap = (list[i + 1] ?? list[i]).moment - list[i - 1].moment;
      const worth = gap / Math.abs(list[i].moment - now);
      if (worth < leastWorth) [least, leastWorth] = [i, worth];
    }
    return least;
  }

  private remove(index: number): void {
    this.share(this.list.splice(index, 1)[0].snapshot, -1);
  }

  private share({ pages }: Snapshot, more: number): void {
    for (const page of pages) {
      if (!page) continue;
      const users = (this.users.get(page) ?? 0) + more;
      if (users === 0) this.users.delete(page);
      else this.users.set(page, users);
    }
  }
}

function countsOf({ instructions, memoryCycles }: Counts): Counts {
  return { instructions, memoryCycles };
}
