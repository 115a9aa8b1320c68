/**
 * A 36-bit word is one JavaScript number, unsigned. Bit 0 is the most significant, as in the manuals.
 * JavaScript's `&`, `|` and `<<` see only 32 bits, so they are used on halves or on the low end.
 * Hot code spells powers of two out, because V8 folds literals but not exported constants.
 */

/** 2^36: one more than the largest word. */
export const WORD = 2 ** 36;
/** 2^18: one more than the largest half word. */
export const HALF = 2 ** 18;
export const HALF_MASK = 0o777777;

export function isWord(value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value < 2 ** 36;
}

/** Bits 0-17. */
export function upper(word: number): number {
  return (word / 2 ** 18) | 0;
}

/** Bits 18-35. */
export function lower(word: number): number {
  return word & 0o777777;
}

/** Joins two halves, each taken modulo 2^18. */
export function fromHalves(upperHalf: number, lowerHalf: number): number {
  return (upperHalf & 0o777777) * 2 ** 18 + (lowerHalf & 0o777777);
}

/** Bits `first` to `last` inclusive, right-justified. */
export function field(word: number, first: number, last: number): number {
  return Math.floor(word / 2 ** (35 - last)) % 2 ** (last - first + 1);
}

/** The word as a two's complement integer. */
export function signed(word: number): number {
  return word >= 2 ** 35 ? word - 2 ** 36 : word;
}

/** Any safe integer, negative ones included, modulo 2^36. */
export function toWord(value: number): number {
  return value - Math.floor(value / 2 ** 36) * 2 ** 36;
}

export function and(a: number, b: number): number {
  return (upper(a) & upper(b)) * 2 ** 18 + (a & b & 0o777777);
}

export function or(a: number, b: number): number {
  return (upper(a) | upper(b)) * 2 ** 18 + ((a | b) & 0o777777);
}

export function xor(a: number, b: number): number {
  return (upper(a) ^ upper(b)) * 2 ** 18 + ((a ^ b) & 0o777777);
}

export function not(word: number): number {
  return 2 ** 36 - 1 - word;
}

/** Octal, padded with zeros to at least `digits` digits. */
export function octal(value: number, digits = 1): string {
  return value.toString(8).padStart(digits, "0");
}
