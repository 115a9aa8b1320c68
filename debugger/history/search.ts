/** Ways of finding an earlier moment. Each leaves the machine somewhere in the past. */

import type { Observer } from "../../emulator/observer.js";
import type { Counters } from "./checkpoints.js";
import { SPACING, type History } from "./history.js";

/** Something that an observer has found, and the moment at which a backward run stops for it. */
export interface Found {
  readonly landing: number;
}

export interface Search<T extends Found> {
  /** `report` returns true to stop the run. */
  observer(report: (found: T) => boolean | void): Observer | null;
  /** Given if only a store into one of these physical addresses can be found. */
  readonly stores?: readonly number[];
}

const FIRST_WINDOW = 2 ** 10;

/** What a backward run would stop for first, looking no further back than `floor`. */
export async function searchBack<T extends Found>(
  history: History,
  floor: number,
  search: Search<T>,
  pause: () => Promise<void>,
): Promise<T[]> {
  for await (const found of stretchesBack(history, floor, search, pause)) {
    const latest = found.reduce((most, { landing }) => Math.max(most, landing), -1);
    if (found.length > 0) return found.filter(({ landing }) => landing === latest);
  }
  return [];
}

/** Replays ever earlier stretches of the past, and yields what is found in each, oldest first. */
export async function* stretchesBack<T extends Found>(
  history: History,
  floor: number,
  search: Search<T>,
  pause: () => Promise<void>,
): AsyncGenerator<T[]> {
  const stretch: T[] = [];
  let [low, high] = [history.machine.moment, Infinity];
  const observer = search.observer((found) => {
    if (found.landing >= low && found.landing < high) stretch.push(found);
  });
  if (!observer) return;
  history.takeCheckpoint();
  for (let window = FIRST_WINDOW; ; window = Math.min(4 * window, SPACING)) {
    high = search.stores ? history.checkpoints.unwrittenSince(low, search.stores) : low;
    if (high <= floor) break;
    low = Math.max(floor, high - window);
    // Start one step earlier: a hit at a moment may be reported by the step that leads to it.
    await history.seek(Math.max(history.first, low - 1));
    history.takeCheckpoint();
    await history.replayTo(high, observer);
    await pause();
    yield stretch.splice(0);
  }
}

/** The last moment so far at which a counter was no more than `most`. */
export async function lastMomentWith(
  history: History,
  counter: (counters: Counters) => number,
  most: number,
): Promise<number> {
  const { machine, checkpoints } = history;
  const now = machine.moment;
  let low = checkpoints.latest((point) => point.moment <= now && counter(point) <= most).moment;
  let high = Math.min(now, checkpoints.after(low)?.moment ?? now);
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    await history.seek(middle);
    if (counter(machine) > most) high = middle;
    else {
      low = middle;
      if (high - low > FIRST_WINDOW) history.takeCheckpoint();
    }
  }
  return low;
}
