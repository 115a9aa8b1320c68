/**
 * Arithmetic on 72-bit mantissas. While a floating operation runs, one is in `a` and `q` and the
 * other in `y` and `y2`, and the upper word of each is a signed number that may exceed 36 bits.
 */

import type { Processor } from "../processor/processor.js";
import { Indicator } from "../processor/terms.js";
import { FRACTIONS, overflow, POWERS, setZN } from "./arithmetic.js";

/** Shifted out altogether, even a negative mantissa leaves zero. */
const SCALES = Float64Array.from({ length: 257 }, (_, n) => (n < 72 ? FRACTIONS[n] : 0));

/** Drops the bits that pass bit 71. */
export function shiftRight(cpu: Processor, places: number): void {
  const high = cpu.a * SCALES[places];
  cpu.a = Math.floor(high);
  cpu.q = Math.floor(high * 2 ** 36) - cpu.a * 2 ** 36 + Math.floor(cpu.q * SCALES[places]);
}

export function shiftOperandRight(cpu: Processor, places: number): void {
  const high = cpu.y * SCALES[places];
  cpu.y = Math.floor(high);
  cpu.y2 = Math.floor(high * 2 ** 36) - cpu.y * 2 ** 36 + Math.floor(cpu.y2 * SCALES[places]);
}

export function exchange(cpu: Processor): void {
  const { a, q } = cpu;
  cpu.a = cpu.y;
  cpu.q = cpu.y2;
  cpu.y = a;
  cpu.y2 = q;
}

export function negate(cpu: Processor): void {
  const borrow = Math.ceil(cpu.q / 2 ** 36);
  cpu.q = borrow * 2 ** 36 - cpu.q;
  cpu.a = 0 - cpu.a - borrow;
}

export function negateOperand(cpu: Processor): void {
  const borrow = Math.ceil(cpu.y2 / 2 ** 36);
  cpu.y2 = borrow * 2 ** 36 - cpu.y2;
  cpu.y = 0 - cpu.y - borrow;
}

export function takeMagnitudes(cpu: Processor): void {
  if (cpu.a < 0) negate(cpu);
  if (cpu.y < 0) negateOperand(cpu);
}

/** Has the sign of the first mantissa less the second. */
export function difference(cpu: Processor): number {
  return Math.sign((cpu.a - cpu.y) * 2 ** 36 + (cpu.q - cpu.y2)) | 0;
}

export function add(cpu: Processor): void {
  const low = cpu.q + cpu.y2;
  const carry = Math.floor(low / 2 ** 36);
  cpu.q = low - carry * 2 ** 36;
  cpu.a += cpu.y + carry;
}

/**
 * Makes EAQ of a result, and sets the indicators. Every floating operation ends here, so it works in
 * local variables, which are much quicker than fields.
 */
export function deliver(cpu: Processor, exponent: number, normalized: boolean): void {
  if (cpu.a >= 2 ** 35 || cpu.a < -(2 ** 35)) {
    shiftRight(cpu, 1);
    exponent++;
  }
  let { a, q } = cpu;
  const zero = a === 0 && q === 0;
  // Normalizing shifts left until bits 0 and 1 differ, looking at 32 bits at a time.
  for (let places = normalized && !zero ? 31 : 0; places === 31; exponent -= places) {
    const top = Math.floor(a / 16) | 0;
    places = Math.clz32(top ^ (top >> 31)) - 1;
    const scale = POWERS[places];
    const carried = Math.floor((q * scale) / 2 ** 36);
    a = a * scale + carried;
    q = q * scale - carried * 2 ** 36;
  }
  setZN(cpu, zero, a < 0);
  cpu.a = a - Math.floor(a / 2 ** 36) * 2 ** 36;
  cpu.q = q;
  setExponent(cpu, exponent);
  if (zero) cpu.e = -128;
}

export function setExponent(cpu: Processor, exponent: number): void {
  cpu.e = (exponent << 24) >> 24;
  if (cpu.e === exponent) return;
  overflow(cpu, exponent > 0 ? Indicator.ExponentOverflow : Indicator.ExponentUnderflow);
}

/** Keeps the top 72 bits of the product. Three digits of 24 bits each keep every sum exact. */
export function multiply(cpu: Processor): void {
  const a2 = Math.floor(cpu.a / 2 ** 12);
  const qTop = Math.floor(cpu.q / 2 ** 24);
  const a1 = (cpu.a - a2 * 2 ** 12) * 2 ** 12 + qTop;
  const a0 = cpu.q - qTop * 2 ** 24;
  const b2 = Math.floor(cpu.y / 2 ** 12);
  const yTop = Math.floor(cpu.y2 / 2 ** 24);
  const b1 = (cpu.y - b2 * 2 ** 12) * 2 ** 12 + yTop;
  const b0 = cpu.y2 - yTop * 2 ** 24;
  const sum1 = a1 * b0 + a0 * b1 + Math.floor((a0 * b0) / 2 ** 24);
  const sum2 = a2 * b0 + a1 * b1 + a0 * b2 + Math.floor(sum1 / 2 ** 24);
  // From here on the unit is bit 71 of the result, which is worth 2^71 of the whole product.
  const low = (a2 * b1 + a1 * b2) * 2 + Math.floor(sum2 / 2 ** 23);
  const high = a2 * b2;
  const highTop = Math.floor(high / 2 ** 11);
  const rest = (high - highTop * 2 ** 11) * 2 ** 25 + low;
  const carried = Math.floor(rest / 2 ** 36);
  cpu.a = highTop + carried;
  cpu.q = rest - carried * 2 ** 36;
}

/** Divides one magnitude by a greater, giving 35 bits of quotient in `a` and 36 in `q`. */
export function divide(cpu: Processor): void {
  const { y, y2 } = cpu;
  const reciprocal = 1 / (y * 2 ** 36 + y2);
  let { a: high, q: low } = cpu;
  /** The remainder, rounded. An estimate needs no more, and so need not wait for the carry. */
  let rest = high * 2 ** 36 + low;
  cpu.a = cpu.q = 0;
  for (let step = 0; step < 6; step++) {
    const radix = step === 0 ? 2 ** 11 : 2 ** 12;
    // The estimate is never too small, and at most one too great.
    let digit = Math.floor(rest * (radix * reciprocal) + 2 ** -20);
    high = high * radix - digit * y;
    low = low * radix - digit * y2;
    rest = high * 2 ** 36 + low;
    if (rest < 0) {
      digit--;
      high += y;
      low += y2;
      rest = high * 2 ** 36 + low;
    }
    const carried = Math.floor(low / 2 ** 36);
    high += carried;
    low -= carried * 2 ** 36;
    if (step < 3) cpu.a = cpu.a * radix + digit;
    else cpu.q = cpu.q * radix + digit;
  }
}
