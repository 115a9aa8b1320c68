/** What the passes have learnt about a program. It is fixed during a pass, and grows between them. */

import type { Liveness, LiveSets } from "./liveness.js";
import type { Memo } from "./memo.js";
import type { Step } from "./runner.js";
import { Line, type Shared, type Sharing } from "./sharing.js";

/** Plain data, so that it can go between threads. */
export interface Known {
  shared: Shared;
  live: LiveSets;
}

export class Knowledge {
  constructor(
    private readonly sharing: Sharing,
    private readonly liveness: Liveness | undefined,
    private readonly memo: Memo<Step> | undefined,
  ) {}

  /** If so, the pass may have missed schedules, and must be made again. */
  get hasLessons(): boolean {
    return this.sharing.hasLessons || (this.liveness?.isUnsound ?? false);
  }

  get isWasteful(): boolean {
    return this.liveness?.isWasteful ?? false;
  }

  /** Whether a live set has grown at all. Another thread's hashes may rest on it. */
  get hasGrown(): boolean {
    return this.liveness?.hasGrown ?? false;
  }

  get hasRacingSignals(): boolean {
    const lines = Array.from({ length: Line.Wake }, (_, line) => line);
    return [...lines, Line.Queued].some((line) => this.sharing.has(line));
  }

  get hasQueued(): boolean {
    return this.sharing.has(Line.Queued);
  }

  get sharedWords(): number {
    return this.sharing.known.words.filter((address) => address < this.sharing.lines).length;
  }

  /** With the lessons so far. */
  get known(): Known {
    return { shared: this.sharing.known, live: this.liveness?.known ?? new Map<never, never>() };
  }

  /** Takes in this thread's lessons, and those of others. */
  update(others: readonly Known[] = []): void {
    for (const { live } of others) this.liveness?.absorb(live);
    const all = [this.sharing.known, ...others.map(({ shared }) => shared)];
    const words = all.flatMap((one) => one.words);
    this.adopt({ ...this.known, shared: { words, sites: all.flatMap((one) => one.sites) } });
  }

  adopt({ shared, live }: Known): void {
    const { words, sites } = this.sharing.adopt(shared);
    // Where a step ends depends on what is shared.
    const isAll = words.some(
      (address) => address >= this.sharing.lines && address !== this.sharing.lines + Line.ClockRead,
    );
    if (words.length + sites.length > 0) {
      this.memo?.prune(
        ({ ahead, passed }) =>
          isAll ||
          sites.some((site) => passed.has(site)) ||
          ahead.some((entry) => words.includes(entry >> 1)),
      );
    }
    this.liveness?.adopt(live);
  }
}
