/**
 * Checks that a Locker of the user's own never gives one lock to two processes. It goes by what the
 * callers have been told, and not by the lock's words. A hold lasts until `reset` first stores
 * into a shared word, since no other process can learn of the release any sooner.
 */

import { Role, type Memory } from "../state/memory.js";
import type { Recorder } from "../state/recorder.js";
import type { SupervisorMap } from "../state/supervisor-map.js";

/** Of one process at once. Any more go unchecked. */
const MOST_LOCKS = 8;

/** A process is given by its entry, and a lock by its physical address. */
export class Holders {
  private readonly notes: number;

  constructor(
    private readonly memory: Memory,
    private readonly recorder: Recorder,
    private readonly map: SupervisorMap,
  ) {
    this.notes = memory.allocate(map.slots * MOST_LOCKS, Role.Note);
  }

  take(entry: number, lock: number): void {
    this.release(entry, lock);
    const free = this.notesOf(entry).find((note) => this.recorder.peek(note) === 0);
    if (free !== undefined) this.recorder.note(free, lock);
  }

  /** With no lock, all of them. */
  release(entry: number, lock?: number): void {
    for (const note of this.notesOf(entry)) {
      if (lock === undefined || this.recorder.peek(note) === lock) this.recorder.note(note, 0);
    }
  }

  /** A lock, and the ids of two live processes that hold it. */
  get clash(): number[] | undefined {
    const { map, memory } = this;
    const holders = new Map<number, number>();
    for (const entry of map.processes()) {
      for (const note of this.notesOf(entry)) {
        const lock = memory.words[note];
        if (holders.has(lock)) return [lock, holders.get(lock)!, map.idOf(entry)];
        if (lock !== 0) holders.set(lock, map.idOf(entry));
      }
    }
    return undefined;
  }

  private notesOf(entry: number): number[] {
    const first = this.notes + this.map.slotOf(entry) * MOST_LOCKS;
    return Array.from({ length: MOST_LOCKS }, (_, n) => first + n);
  }
}
