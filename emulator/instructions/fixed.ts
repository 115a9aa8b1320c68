/** Fixed-point arithmetic. Subtraction adds the complement, so that carry means no borrow. */

import { Fault } from "../processor/faults.js";
import type { Processor } from "../processor/processor.js";
import { Indicator } from "../processor/terms.js";
import { fromHalves, lower, not, signed, toWord, upper } from "../word.js";
import {
  add,
  addHalves,
  addHalvesLogical,
  addLogical,
  carryOf,
  negateAQ,
  overflow,
  setZN,
  testAQ,
  tested,
} from "./arithmetic.js";
import {
  ALTER,
  indexChangingRows,
  indexRows,
  NO_OPERAND,
  READ,
  READ_NO_CHARACTER,
  READ_PAIR,
  type Row,
  row,
} from "./instruction.js";
import { negated, negateLong } from "./moves.js";

/** Adds the operand pair to AQ. */
function addPair(cpu: Processor, carryIn: number, logical: boolean): void {
  const low = cpu.q + cpu.y2 + carryIn;
  const carry = +(low >= 2 ** 36);
  cpu.q = low - carry * 2 ** 36;
  cpu.a = logical ? addLogical(cpu, cpu.a, cpu.y, carry) : add(cpu, cpu.a, cpu.y, carry);
  if (cpu.q !== 0) cpu.ir &= ~Indicator.Zero;
}

function subtractPair(cpu: Processor, logical: boolean): void {
  cpu.y = not(cpu.y);
  cpu.y2 = not(cpu.y2);
  addPair(cpu, 1, logical);
}

function notUpper(word: number): number {
  return upper(word) ^ 0o777777;
}

export const ADDITION: readonly Row[] = [
  row("ada", 0o075, READ, 1.8, (cpu) => (cpu.a = add(cpu, cpu.a, cpu.y, 0))),
  row("adq", 0o076, READ, 1.8, (cpu) => (cpu.q = add(cpu, cpu.q, cpu.y, 0))),
  row("adaq", 0o077, READ_PAIR, 1.9, (cpu) => addPair(cpu, 0, false)),
  ...indexChangingRows("adx", 0o060, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = addHalves(cpu, cpu.x[n], upper(cpu.y), 0);
  }),
  row("adla", 0o035, READ, 1.8, (cpu) => (cpu.a = addLogical(cpu, cpu.a, cpu.y, 0))),
  row("adlq", 0o036, READ, 1.8, (cpu) => (cpu.q = addLogical(cpu, cpu.q, cpu.y, 0))),
  row("adlaq", 0o037, READ_PAIR, 1.9, (cpu) => addPair(cpu, 0, true)),
  ...indexChangingRows("adlx", 0o020, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = addHalvesLogical(cpu, cpu.x[n], upper(cpu.y), 0);
  }),
  row("awca", 0o071, READ, 1.8, (cpu) => (cpu.a = add(cpu, cpu.a, cpu.y, carryOf(cpu)))),
  row("awcq", 0o072, READ, 1.8, (cpu) => (cpu.q = add(cpu, cpu.q, cpu.y, carryOf(cpu)))),
  row("adl", 0o033, READ_NO_CHARACTER, 1.8, (cpu) => {
    cpu.y2 = cpu.y;
    cpu.y = cpu.y >= 2 ** 35 ? 2 ** 36 - 1 : 0;
    addPair(cpu, 0, false);
  }),
  row("asa", 0o055, ALTER, 2.8, (cpu) => (cpu.y = add(cpu, cpu.a, cpu.y, 0))),
  row("asq", 0o056, ALTER, 2.8, (cpu) => (cpu.y = add(cpu, cpu.q, cpu.y, 0))),
  ...indexRows("asx", 0o040, ALTER, 2.8, (n) => (cpu) => {
    cpu.y = fromHalves(addHalves(cpu, cpu.x[n], upper(cpu.y), 0), lower(cpu.y));
  }),
  row("aos", 0o054, ALTER, 2.8, (cpu) => (cpu.y = add(cpu, cpu.y, 1, 0))),

  row("sba", 0o175, READ, 1.8, (cpu) => (cpu.a = add(cpu, cpu.a, not(cpu.y), 1))),
  row("sbq", 0o176, READ, 1.8, (cpu) => (cpu.q = add(cpu, cpu.q, not(cpu.y), 1))),
  row("sbaq", 0o177, READ_PAIR, 1.9, (cpu) => subtractPair(cpu, false)),
  ...indexChangingRows("sbx", 0o160, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = addHalves(cpu, cpu.x[n], notUpper(cpu.y), 1);
  }),
  row("sbla", 0o135, READ, 1.8, (cpu) => (cpu.a = addLogical(cpu, cpu.a, not(cpu.y), 1))),
  row("sblq", 0o136, READ, 1.8, (cpu) => (cpu.q = addLogical(cpu, cpu.q, not(cpu.y), 1))),
  row("sblaq", 0o137, READ_PAIR, 1.9, (cpu) => subtractPair(cpu, true)),
  ...indexChangingRows("sblx", 0o120, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = addHalvesLogical(cpu, cpu.x[n], notUpper(cpu.y), 1);
  }),
  row("swca", 0o171, READ, 1.8, (cpu) => (cpu.a = add(cpu, cpu.a, not(cpu.y), carryOf(cpu)))),
  row("swcq", 0o172, READ, 1.8, (cpu) => (cpu.q = add(cpu, cpu.q, not(cpu.y), carryOf(cpu)))),
  row("ssa", 0o155, ALTER, 2.8, (cpu) => (cpu.y = add(cpu, cpu.a, not(cpu.y), 1))),
  row("ssq", 0o156, ALTER, 2.8, (cpu) => (cpu.y = add(cpu, cpu.q, not(cpu.y), 1))),
  ...indexRows("ssx", 0o140, ALTER, 2.8, (n) => (cpu) => {
    cpu.y = fromHalves(addHalves(cpu, cpu.x[n], notUpper(cpu.y), 1), lower(cpu.y));
  }),
  row("neg", 0o531, NO_OPERAND, 1.3, (cpu) => (cpu.a = negated(cpu, cpu.a))),
  row("negl", 0o533, NO_OPERAND, 1.3, negateLong),
];

/** AQ = Q x the operand. A signed word times a half word just fits in 53 bits. */
function multiply(cpu: Processor): void {
  const factor = signed(cpu.q);
  const low = factor * lower(cpu.y);
  const carried = Math.floor(low / 2 ** 18);
  const high = factor * ((upper(cpu.y) << 14) >> 14) + carried;
  const top = Math.floor(high / 2 ** 18);
  cpu.q = (high - top * 2 ** 18) * 2 ** 18 + (low - carried * 2 ** 18);
  cpu.a = toWord(top);
  testAQ(cpu);
}

function multiplyFractions(cpu: Processor): void {
  if (cpu.a === 2 ** 35 && cpu.y === 2 ** 35) overflow(cpu);
  cpu.q = cpu.a;
  multiply(cpu);
  cpu.a = toWord(cpu.a * 2 + +(cpu.q >= 2 ** 35));
  cpu.q = toWord(cpu.q * 2);
  testAQ(cpu);
}

export function divideCheck(cpu: Processor, zeroDivisor: boolean, negative: boolean): void {
  setZN(cpu, zeroDivisor, negative);
  cpu.raised = Fault.DivideCheck;
}

function divide(cpu: Processor): void {
  const dividend = signed(cpu.q);
  const divisor = signed(cpu.y);
  if (divisor === 0 || (divisor === -1 && dividend === -(2 ** 35))) {
    cpu.a = dividend < 0 ? 0 : 2 ** 35;
    cpu.q = Math.abs(dividend);
    return divideCheck(cpu, divisor === 0, dividend < 0);
  }
  const quotient = Math.trunc(dividend / divisor);
  cpu.a = toWord(dividend - quotient * divisor);
  cpu.q = tested(cpu, toWord(quotient));
}

/** Bits 0-70 of AQ by the operand: long division of the magnitudes, 17 or 18 bits at a time. */
function divideFractions(cpu: Processor): void {
  const negative = cpu.a >= 2 ** 35;
  const divisor = Math.abs(signed(cpu.y));
  if (negative && divisor !== 0) negateAQ(cpu);
  const ignored = cpu.q & 1;
  cpu.q -= ignored;
  if (cpu.a >= divisor) return divideCheck(cpu, divisor === 0, negative);
  if (negative) cpu.q += 2 * ignored;
  let remainder = cpu.a * 2 ** 18 + Math.floor(cpu.q / 2 ** 18);
  const high = Math.floor(remainder / divisor);
  remainder = (remainder - high * divisor) * 2 ** 17 + (lower(cpu.q) >> 1);
  const low = Math.floor(remainder / divisor);
  remainder -= low * divisor;
  const quotient = high * 2 ** 17 + low;
  cpu.q = toWord(negative ? -remainder : remainder);
  cpu.a = tested(cpu, toWord(negative === cpu.y >= 2 ** 35 ? quotient : -quotient));
}

export const MULTIPLICATION: readonly Row[] = [
  row("mpy", 0o402, READ_NO_CHARACTER, 7.0, multiply),
  row("mpf", 0o401, READ_NO_CHARACTER, 7.0, multiplyFractions),
  row("div", 0o506, READ, 14.2, divide),
  row("dvf", 0o507, READ, 14.2, divideFractions),
];
