/**
 * A 36-bit word is one JavaScript number, unsigned. Bit 0 is the most significant, as in the manuals.
 * JavaScript's `&`, `|` and `<<` see only 32 bits, so they are used on halves or on the low end.
 */

/** 2^36: one more than the largest word. */
export const WORD = 0x1000000000;
/** Bit 0, the sign. */
export const SIGN = 0x800000000;
/** 2^18: one more than the largest half word. */
export const HALF = 0x40000;
export const HALF_MASK = 0o777777;

export function isWord(value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value < WORD;
}

/** Bits 0-17. */
export function upper(word: number): number {
  return (word / HALF) | 0;
}

/** Bits 18-35. */
export function lower(word: number): number {
  return word & HALF_MASK;
}

/** Joins two halves, each taken modulo 2^18. */
export function fromHalves(upperHalf: number, lowerHalf: number): number {
  return (upperHalf & HALF_MASK) * HALF + (lowerHalf & HALF_MASK);
}

/** Bits `first` to `last` inclusive, right-justified. */
export function field(word: number, first: number, last: number): number {
  return Math.floor(word / 2 ** (35 - last)) % 2 ** (last - first + 1);
}

/** The word as a two's complement integer. */
export function signed(word: number): number {
  return word >= SIGN ? word - WORD : word;
}

/** Any safe integer, negative ones included, modulo 2^36. */
export function toWord(value: number): number {
  return value - Math.floor(value / WORD) * WORD;
}

export function and(a: number, b: number): number {
  return (upper(a) & upper(b)) * HALF + (a & b & HALF_MASK);
}

export function or(a: number, b: number): number {
  return (upper(a) | upper(b)) * HALF + ((a | b) & HALF_MASK);
}

export function xor(a: number, b: number): number {
  return (upper(a) ^ upper(b)) * HALF + ((a ^ b) & HALF_MASK);
}

export function not(word: number): number {
  return WORD - 1 - word;
}

/** Octal, padded with zeros to at least `digits` digits. */
export function octal(value: number, digits = 1): string {
  return value.toString(8).padStart(digits, "0");
}
