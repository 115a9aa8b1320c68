/** Results and the indicators that they set. `+(test) * bit` avoids a branch that the host would mispredict. */

import { Fault } from "../processor/faults.js";
import type { Processor } from "../processor/processor.js";
import { Indicator, Mode, Repeat, RepeatControl } from "../processor/terms.js";

const enum Indicators {
  ZN = Indicator.Zero | Indicator.Negative,
  ZNC = ZN | Indicator.Carry,
}

export function setZN(cpu: Processor, zero: boolean, negative: boolean): void {
  cpu.ir = (cpu.ir & ~Indicators.ZN) | (+zero * Indicator.Zero) | (+negative * Indicator.Negative);
}

export function setZNC(cpu: Processor, zero: boolean, negative: boolean, carry: boolean): void {
  cpu.ir =
    (cpu.ir & ~Indicators.ZNC) |
    (+zero * Indicator.Zero) |
    (+negative * Indicator.Negative) |
    (+carry * Indicator.Carry);
}

export function setCarry(cpu: Processor, carry: boolean): void {
  cpu.ir = (cpu.ir & ~Indicator.Carry) | (+carry * Indicator.Carry);
}

export function carryOf(cpu: Processor): number {
  return cpu.ir & Indicator.Carry ? 1 : 0;
}

/** Sets zero and negative from a word, and returns it. */
export function tested(cpu: Processor, word: number): number {
  cpu.ir =
    (cpu.ir & ~Indicators.ZN) |
    (+(word === 0) * Indicator.Zero) |
    (+(word >= 2 ** 35) * Indicator.Negative);
  return word;
}

/** Zero, negative and carry for a half word, which may have carried into the bit above it. */
function halfIndicators(total: number): number {
  const zero = (((total & 0o777777) - 1) >> 31) & Indicator.Zero;
  return zero | ((total >> 1) & Indicator.Negative) | ((total >> 3) & Indicator.Carry);
}

export function testedHalf(cpu: Processor, half: number): number {
  cpu.ir = (cpu.ir & ~Indicators.ZN) | halfIndicators(half);
  return half;
}

export function testAQ(cpu: Processor): void {
  setZN(cpu, cpu.a + cpu.q === 0, cpu.a >= 2 ** 35);
}

/** Turns on overflow, exponent overflow or exponent underflow, and faults unless masked. */
export function overflow(cpu: Processor, indicator = Indicator.Overflow): void {
  const ignored = cpu.repeat !== Repeat.None && !(cpu.x[0] & RepeatControl.Overflow);
  // A repeat that ignores overflows still records those of the exponent.
  if (!ignored || indicator !== Indicator.Overflow) cpu.ir |= indicator;
  if (!ignored && !(cpu.ir & Indicator.OverflowMask)) cpu.raised = Fault.Overflow;
}

/** Loads the indicators from the lower half of a word. */
export function loadIndicators(cpu: Processor, word: number): void {
  const kept = cpu.mode === Mode.Slave ? Indicator.ParityMask : 0;
  cpu.ir = (cpu.ir & kept) | (word & Indicator.Loadable & ~kept);
}

export function addLogical(cpu: Processor, a: number, b: number, carryIn: number): number {
  const total = a + b + carryIn;
  const sum = total - Math.floor(total / 2 ** 36) * 2 ** 36;
  setZNC(cpu, sum === 0, sum >= 2 ** 35, total >= 2 ** 36);
  return sum;
}

export function add(cpu: Processor, a: number, b: number, carryIn: number): number {
  const sum = addLogical(cpu, a, b, carryIn);
  const sign = +(sum >= 2 ** 35);
  if ((+(a >= 2 ** 35) ^ sign) & (+(b >= 2 ** 35) ^ sign)) overflow(cpu);
  return sum;
}

export function addHalvesLogical(cpu: Processor, a: number, b: number, carryIn: number): number {
  const total = a + b + carryIn;
  cpu.ir = (cpu.ir & ~Indicators.ZNC) | halfIndicators(total);
  return total & 0o777777;
}

export function addHalves(cpu: Processor, a: number, b: number, carryIn: number): number {
  const sum = addHalvesLogical(cpu, a, b, carryIn);
  if ((a ^ sum) & (b ^ sum) & (2 ** 17)) overflow(cpu);
  return sum;
}

/** Negates AQ modulo 2^72. */
export function negateAQ(cpu: Processor): void {
  const borrow = +(cpu.q !== 0);
  cpu.q = borrow * 2 ** 36 - cpu.q;
  cpu.a = cpu.a + borrow === 0 ? 0 : 2 ** 36 - cpu.a - borrow;
}

/** 2^n and 2^-n, since `**` with a variable is slow. Scaling by them is exact. */
export const POWERS = Float64Array.from({ length: 128 }, (_, n) => Number(1n << BigInt(n)));
export const FRACTIONS = POWERS.map((power) => 1 / power);
