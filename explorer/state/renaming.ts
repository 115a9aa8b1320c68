/**
 * Each call of the Locker and each sleep makes a channel with a new name, so a loop round one would
 * never come back to a state. But names are only copied and compared. So a state's hash takes which
 * places hold the same name, and not what it is.
 */

import { SERIAL_BITS } from "../../host/inspect/tables.js";
import { Sum } from "./hash.js";

/** Until a process has made so many channels, this is not worth its cost. */
export const MANY_CHANNELS = 24;
/** Later ones are hashed as they are. The zeros make it unlikely that any other word passes for a name. */
const MOST_CHANNELS = 2 ** 16;
const SERIALS = 2 ** SERIAL_BITS;
/** Between the mark and the serial number are four bits of the owner's id. */
const MARKED = 16 * SERIALS;

/** Pairs of a place, such as an address, and the second word of a name. */
export type Uses = readonly number[];

/** Gives the number of the channel whose name ends in a word, or else 0. */
export function channelNumbers(mark: number): (word: number) => number {
  return (word) => {
    if (word < mark || word >= mark + MARKED) return 0;
    const number = (word % SERIALS) / 4;
    return Number.isInteger(number) && number < MOST_CHANNELS ? number : 0;
  };
}

/** `sum` has each use as a word at its place. Takes those out, and adds the pattern that they make. */
export function rename(sum: Sum, lists: readonly Uses[]): void {
  const places = new Map<number, Sum>();
  for (const uses of lists) {
    for (let n = 0; n < uses.length; n += 2) {
      const [place, name] = [uses[n], uses[n + 1]];
      sum.word(place, name, -1);
      places.set(name, (places.get(name) ?? new Sum()).count(place, 0, 1));
    }
  }
  for (const { high, low } of places.values()) sum.count(high, low, 1);
}
