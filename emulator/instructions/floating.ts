/** Floating point: an exponent in bits 0-7, then a two's complement fraction. */

import type { Processor } from "../processor/processor.js";
import { Indicator } from "../processor/terms.js";
import { lower, signed, toWord } from "../word.js";
import { setCarry, setZN, testAQ } from "./arithmetic.js";
import { divideCheck } from "./fixed.js";
import {
  NO_OPERAND,
  READ_NO_CHARACTER as SINGLE,
  READ_PAIR as DOUBLE,
  type Row,
  row,
  STORE_PAIR,
  STORE_WORD,
} from "./instruction.js";
import * as mantissa from "./mantissa.js";
import { exponentOf } from "./moves.js";

const { deliver, setExponent } = mantissa;

/** Makes signed mantissas of AQ and of the operand pair, and returns the operand's exponent. */
function double(cpu: Processor): number {
  const exponent = exponentOf(cpu.y);
  const carried = Math.floor(cpu.y2 / 2 ** 28);
  cpu.y = (cpu.y - Math.floor(cpu.y / 2 ** 28 + 0.5) * 2 ** 28) * 2 ** 8 + carried;
  cpu.y2 = (cpu.y2 - carried * 2 ** 28) * 2 ** 8;
  cpu.a -= Math.floor(cpu.a / 2 ** 35) * 2 ** 36;
  return exponent;
}

function single(cpu: Processor): number {
  cpu.y2 = 0;
  return double(cpu);
}

/** Shifts whichever mantissa has the smaller exponent, and returns the larger. */
function align(cpu: Processor, exponent: number): number {
  if (exponent >= cpu.e) {
    mantissa.shiftRight(cpu, exponent - cpu.e);
    return exponent;
  }
  mantissa.shiftOperandRight(cpu, cpu.e - exponent);
  return cpu.e;
}

// Each of these takes the operand's exponent, and returns that of a result to be delivered.

function sum(cpu: Processor, exponent: number): number {
  const larger = align(cpu, exponent);
  const negatives = +(cpu.a < 0) + +(cpu.y < 0);
  mantissa.add(cpu);
  setCarry(cpu, negatives > +(cpu.a < 0));
  return larger;
}

function difference(cpu: Processor, exponent: number): number {
  const zero = cpu.y === 0 && cpu.y2 === 0;
  mantissa.negateOperand(cpu);
  if (cpu.y === 2 ** 35) {
    cpu.y /= 2;
    exponent++;
  }
  const result = sum(cpu, exponent);
  if (zero) setCarry(cpu, true);
  return result;
}

function product(cpu: Processor, exponent: number): number {
  const zero = (cpu.a === 0 && cpu.q === 0) || (cpu.y === 0 && cpu.y2 === 0);
  mantissa.multiply(cpu);
  return zero ? 0 : cpu.e + exponent;
}

/** Keeps as much of AQ as an operand has: 64 bits, or 28. */
function truncate(cpu: Processor, isDouble: boolean): void {
  if (!isDouble) cpu.a -= cpu.a & 0o377;
  cpu.q = isDouble ? cpu.q - (cpu.q & 0o377) : 0;
}

/** The dividend is in AQ and the divisor in the operand. */
function divide(cpu: Processor, exponent: number, isDouble: boolean): void {
  if (cpu.a === 0 && cpu.q === 0) return deliver(cpu, 0, false);
  const negative = cpu.a < 0 !== cpu.y < 0;
  const minusOne = cpu.y === -(2 ** 35) && cpu.y2 === 0;
  mantissa.takeMagnitudes(cpu);
  if (minusOne) {
    // Its magnitude has no place in a mantissa, and becomes a half.
    cpu.y /= 2;
    exponent--;
  }
  for (; mantissa.difference(cpu) >= 0; exponent++) mantissa.shiftRight(cpu, 1);
  mantissa.divide(cpu);
  cpu.q = isDouble ? cpu.q - (cpu.q & 0o377) : 0;
  if (negative) mantissa.negate(cpu);
  deliver(cpu, exponent, false);
}

function divideByOperand(cpu: Processor, exponent: number, isDouble: boolean): void {
  if (cpu.y !== 0 || cpu.y2 !== 0) return divide(cpu, cpu.e - exponent, isDouble);
  divideCheck(cpu, true, cpu.a < 0);
  if (cpu.a < 0) mantissa.negate(cpu);
  if (cpu.a === 2 ** 35) cpu.a /= 2;
}

function divideOperand(cpu: Processor, exponent: number, isDouble: boolean): void {
  const { a, q } = cpu;
  if (a === 0 && q === 0) return divideCheck(cpu, true, cpu.y < 0);
  // A divisor has only an operand's precision, and is rounded away from zero.
  if (a >= 0) mantissa.negate(cpu);
  truncate(cpu, isDouble);
  if (a >= 0) mantissa.negate(cpu);
  mantissa.exchange(cpu);
  divide(cpu, exponent - cpu.e, isDouble);
}

/** Only 28 or 64 bits of AQ take part, and it is left as it was. */
function compare(cpu: Processor, isDouble: boolean, magnitudes: boolean): void {
  const { a, q } = cpu;
  truncate(cpu, isDouble);
  align(cpu, isDouble ? double(cpu) : single(cpu));
  if (magnitudes) mantissa.takeMagnitudes(cpu);
  const order = mantissa.difference(cpu);
  setZN(cpu, order === 0, order < 0);
  cpu.a = a;
  cpu.q = q;
}

function load(cpu: Processor, exponent: number): void {
  cpu.e = exponent;
  cpu.a = toWord(cpu.y);
  cpu.q = cpu.y2;
  testAQ(cpu);
}

function store(cpu: Processor): void {
  const high = Math.floor(cpu.a / 2 ** 8);
  cpu.y = (cpu.e & 0o377) * 2 ** 28 + high;
  cpu.y2 = (cpu.a - high * 2 ** 8) * 2 ** 28 + Math.floor(cpu.q / 2 ** 8);
}

/** Adds half of the last place kept, or just under half if negative: symmetric about zero. */
function storeRounded(cpu: Processor): void {
  const { a, q, e } = cpu;
  cpu.a = signed(a);
  cpu.y = cpu.a < 0 ? 0o177 : 0o200;
  cpu.y2 = cpu.a < 0 ? 2 ** 36 - 1 : 0;
  mantissa.add(cpu);
  truncate(cpu, false);
  deliver(cpu, e, true);
  store(cpu);
  cpu.a = a;
  cpu.q = q;
  cpu.e = e;
}

/** After a fixed-point overflow, bit 0 is the opposite of the true sign. */
function normalize(cpu: Processor): void {
  const overflowed = (cpu.ir & Indicator.Overflow) !== 0;
  cpu.ir &= ~Indicator.Overflow;
  cpu.a = signed(cpu.a);
  if (overflowed) cpu.a += cpu.a < 0 ? 2 ** 36 : -(2 ** 36);
  deliver(cpu, cpu.e, true);
}

function negate(cpu: Processor): void {
  cpu.a = signed(cpu.a);
  mantissa.negate(cpu);
  deliver(cpu, cpu.e, true);
}

export const FLOATING: readonly Row[] = [
  row("fld", 0o431, SINGLE, 1.8, (cpu) => load(cpu, single(cpu))),
  row("dfld", 0o433, DOUBLE, 1.9, (cpu) => load(cpu, double(cpu))),
  row("fst", 0o455, STORE_WORD, 2.5, store),
  row("dfst", 0o457, STORE_PAIR, 3.0, store),
  row("fstr", 0o470, STORE_WORD, 2.9, storeRounded),
  row("fszn", 0o430, SINGLE, 1.8, (cpu) => setZN(cpu, cpu.y << 4 === 0, cpu.y << 4 < 0)),
  row("lde", 0o411, SINGLE, 1.8, (cpu) => {
    cpu.e = exponentOf(cpu.y);
    setZN(cpu, false, false);
  }),
  row("ade", 0o415, SINGLE, 1.8, (cpu) => {
    setExponent(cpu, cpu.e + exponentOf(cpu.y));
    setZN(cpu, false, false);
  }),
  row("ste", 0o456, STORE_WORD, 2.5, (cpu) => (cpu.y = (cpu.e & 0o377) * 2 ** 28 + lower(cpu.y))),

  row("ufa", 0o435, SINGLE, 2.5, (cpu) => deliver(cpu, sum(cpu, single(cpu)), false)),
  row("dufa", 0o437, DOUBLE, 2.5, (cpu) => deliver(cpu, sum(cpu, double(cpu)), false)),
  row("fad", 0o475, SINGLE, 2.7, (cpu) => deliver(cpu, sum(cpu, single(cpu)), true)),
  row("dfad", 0o477, DOUBLE, 2.7, (cpu) => deliver(cpu, sum(cpu, double(cpu)), true)),
  row("ufs", 0o535, SINGLE, 2.5, (cpu) => deliver(cpu, difference(cpu, single(cpu)), false)),
  row("dufs", 0o537, DOUBLE, 2.5, (cpu) => deliver(cpu, difference(cpu, double(cpu)), false)),
  row("fsb", 0o575, SINGLE, 2.7, (cpu) => deliver(cpu, difference(cpu, single(cpu)), true)),
  row("dfsb", 0o577, DOUBLE, 2.7, (cpu) => deliver(cpu, difference(cpu, double(cpu)), true)),
  row("ufm", 0o421, SINGLE, 5.7, (cpu) => deliver(cpu, product(cpu, single(cpu)), false)),
  row("dufm", 0o423, DOUBLE, 11.5, (cpu) => deliver(cpu, product(cpu, double(cpu)), false)),
  row("fmp", 0o461, SINGLE, 5.9, (cpu) => deliver(cpu, product(cpu, single(cpu)), true)),
  row("dfmp", 0o463, DOUBLE, 11.7, (cpu) => deliver(cpu, product(cpu, double(cpu)), true)),
  row("fdv", 0o565, SINGLE, 14.2, (cpu) => divideByOperand(cpu, single(cpu), false)),
  row("dfdv", 0o567, DOUBLE, 23.2, (cpu) => divideByOperand(cpu, double(cpu), true)),
  row("fdi", 0o525, SINGLE, 14.2, (cpu) => divideOperand(cpu, single(cpu), false)),
  row("dfdi", 0o527, DOUBLE, 23.2, (cpu) => divideOperand(cpu, double(cpu), true)),
  row("fneg", 0o513, NO_OPERAND, 2.3, negate),
  row("fno", 0o573, NO_OPERAND, 2.3, normalize),
  row("fcmp", 0o515, SINGLE, 2.1, (cpu) => compare(cpu, false, false)),
  row("dfcmp", 0o517, DOUBLE, 2.1, (cpu) => compare(cpu, true, false)),
  row("fcmg", 0o425, SINGLE, 2.1, (cpu) => compare(cpu, false, true)),
  row("dfcmg", 0o427, DOUBLE, 2.1, (cpu) => compare(cpu, true, true)),
];
