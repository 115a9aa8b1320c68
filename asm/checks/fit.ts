import type { Assembly } from "../assembly.js";
import { resolve, type Value } from "../value.js";

/** Warns if a field of `width` bits holds the value neither as a signed number nor as an unsigned one. */
export function checkFit({ reporter }: Assembly, value: Value, width: number, at: number): void {
  const number = resolve(value);
  // The ones to the left of a complemented mask mean nothing.
  const least = value.mask ? -(2 ** width) : -(2 ** Math.max(width - 1, 0));
  if (number >= least && number < 2 ** width) return;
  reporter.warning(
    `${number} does not fit in ${width} bits; only its low ${width} bits are kept`,
    at,
  );
}
