/** Words as a student would write them. */

import { HALF, lower, octal, signed, upper } from "../../emulator/word.js";
import type { Installation } from "../installation.js";
import type { Target } from "./target.js";
import { formatChannel, SERIAL_BITS } from "./tables.js";

/** Below this, an upper half is more likely a count than an address. */
const LEAST_ADDRESS = 1024;

/** A small number is signed decimal, and one in the upper half is `N,du`. The rest have twelve octal digits. */
export function formatValue(
  word: number,
  { supervisor, symbols }: Pick<Installation, "supervisor" | "symbols">,
): string {
  if (Math.abs(signed(word)) < HALF) return String(signed(word));
  if (lower(word) !== 0) return octal(word, 12);
  const half = signed(word) / HALF;
  if (Math.abs(half) < LEAST_ADDRESS) return `${half},du`;
  const label = supervisor ? undefined : symbols.labelAt({ word: upper(word) });
  return label?.distance === 0 ? `${label.name},du` : octal(word, 12);
}

/** Any pair among them may be the name of a channel. */
export function formatValues(words: readonly number[], target: Target): string {
  const texts: string[] = [];
  for (let n = 0; n < words.length; n++) {
    const channel = channelIn(words.slice(n, n + 2), target);
    texts.push(channel ?? formatValue(words[n], target));
    if (channel) n++;
  }
  return texts.join(", ");
}

/** Such as "channel 3.1", if a pair is a channel's name. */
export function channelIn(
  words: readonly number[],
  target: Pick<Target, "supervisor">,
): string | undefined {
  const mark = (target.supervisor?.at("stack.name_mark") ?? Infinity) * HALF;
  const isName = words[1] > mark && words[1] < mark + 16 * 2 ** SERIAL_BITS;
  return isName ? `channel ${formatChannel([words[0], words[1]])}` : undefined;
}
