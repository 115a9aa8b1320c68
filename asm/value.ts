import type { Counter } from "./layout.js";
import type { Link } from "./formats/object.js";

/** A place that is reached through a link. */
export interface External {
  kind: "external";
  target: Link["target"];
  symbol?: string;
}

/** Temporaries count from the start of the stack frame. */
export const FRAME = { kind: "frame" } as const;
/** Stands for a value that is not known yet, or was in error; it causes no further errors. */
export const UNKNOWN = { kind: "unknown" } as const;

/** A signed 36-bit number, and what it counts from unless it is absolute. */
export interface Value {
  number: number;
  from?: Counter | External | typeof FRAME | typeof UNKNOWN;
  /** `from` is subtracted instead, as in `-*`. */
  negated?: boolean;
  /** It is a pattern of bits, with no sign: a boolean operator made it, or the complement `-1-x`. */
  mask?: boolean;
  /** It was equated to one of the 6180's pointer registers, `pr0` to `pr7`. */
  namesPointer?: boolean;
}

export const ZERO: Value = { number: 0 };
export const UNKNOWN_VALUE: Value = { number: 0, from: UNKNOWN };

/** The number that goes in a word: for a label, its offset in its section. */
export function resolve({ number, from, negated }: Value): number {
  if (from?.kind !== "counter") return number;
  return negated ? number - from.origin : number + from.origin;
}

/** The section that the value is an address in, if it is one. */
export function sectionOf({ from, negated }: Value): number | undefined {
  return from?.kind === "counter" && !negated ? from.section : undefined;
}

export function locationOf(counter: Counter): Value {
  return { number: counter.location, from: counter };
}
