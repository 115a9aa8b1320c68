/** Boolean operations and comparisons. */

import type { Processor } from "../processor/processor.js";
import { Indicator } from "../processor/terms.js";
import { and, fromHalves, lower, not, or, signed, upper, xor } from "../word.js";
import { setZN, setZNC, testAQ, tested, testedHalf } from "./arithmetic.js";
import {
  ALTER,
  indexChangingRows,
  indexRows,
  READ,
  READ_NO_CHARACTER,
  READ_PAIR,
  type Row,
  row,
} from "./instruction.js";

export const BOOLEAN: readonly Row[] = [
  row("ana", 0o375, READ, 1.8, (cpu) => (cpu.a = tested(cpu, and(cpu.a, cpu.y)))),
  row("anq", 0o376, READ, 1.8, (cpu) => (cpu.q = tested(cpu, and(cpu.q, cpu.y)))),
  row("anaq", 0o377, READ_PAIR, 1.9, (cpu) => {
    cpu.a = and(cpu.a, cpu.y);
    cpu.q = and(cpu.q, cpu.y2);
    testAQ(cpu);
  }),
  ...indexChangingRows("anx", 0o360, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = testedHalf(cpu, cpu.x[n] & upper(cpu.y));
  }),
  row("ansa", 0o355, ALTER, 2.8, (cpu) => (cpu.y = tested(cpu, and(cpu.a, cpu.y)))),
  row("ansq", 0o356, ALTER, 2.8, (cpu) => (cpu.y = tested(cpu, and(cpu.q, cpu.y)))),
  ...indexRows("ansx", 0o340, ALTER, 2.8, (n) => (cpu) => {
    cpu.y = fromHalves(testedHalf(cpu, cpu.x[n] & upper(cpu.y)), lower(cpu.y));
  }),

  row("ora", 0o275, READ, 1.8, (cpu) => (cpu.a = tested(cpu, or(cpu.a, cpu.y)))),
  row("orq", 0o276, READ, 1.8, (cpu) => (cpu.q = tested(cpu, or(cpu.q, cpu.y)))),
  row("oraq", 0o277, READ_PAIR, 1.9, (cpu) => {
    cpu.a = or(cpu.a, cpu.y);
    cpu.q = or(cpu.q, cpu.y2);
    testAQ(cpu);
  }),
  ...indexChangingRows("orx", 0o260, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = testedHalf(cpu, cpu.x[n] | upper(cpu.y));
  }),
  row("orsa", 0o255, ALTER, 2.8, (cpu) => (cpu.y = tested(cpu, or(cpu.a, cpu.y)))),
  row("orsq", 0o256, ALTER, 2.8, (cpu) => (cpu.y = tested(cpu, or(cpu.q, cpu.y)))),
  ...indexRows("orsx", 0o240, ALTER, 2.8, (n) => (cpu) => {
    cpu.y = fromHalves(testedHalf(cpu, cpu.x[n] | upper(cpu.y)), lower(cpu.y));
  }),

  row("era", 0o675, READ, 1.8, (cpu) => (cpu.a = tested(cpu, xor(cpu.a, cpu.y)))),
  row("erq", 0o676, READ, 1.8, (cpu) => (cpu.q = tested(cpu, xor(cpu.q, cpu.y)))),
  row("eraq", 0o677, READ_PAIR, 1.9, (cpu) => {
    cpu.a = xor(cpu.a, cpu.y);
    cpu.q = xor(cpu.q, cpu.y2);
    testAQ(cpu);
  }),
  ...indexChangingRows("erx", 0o660, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = testedHalf(cpu, cpu.x[n] ^ upper(cpu.y));
  }),
  row("ersa", 0o655, ALTER, 2.8, (cpu) => (cpu.y = tested(cpu, xor(cpu.a, cpu.y)))),
  row("ersq", 0o656, ALTER, 2.8, (cpu) => (cpu.y = tested(cpu, xor(cpu.q, cpu.y)))),
  ...indexRows("ersx", 0o640, ALTER, 2.8, (n) => (cpu) => {
    cpu.y = fromHalves(testedHalf(cpu, cpu.x[n] ^ upper(cpu.y)), lower(cpu.y));
  }),
];

/** Negative if `a` is less as a signed number; carry if it is not less as an unsigned one. */
function compare(cpu: Processor, a: number, b: number): void {
  const unlikeSigns = +(a >= 2 ** 35) ^ +(b >= 2 ** 35);
  setZNC(cpu, a === b, (+(a < b) ^ unlikeSigns) !== 0, a >= b);
}

function compareHalves(cpu: Processor, a: number, b: number): void {
  setZNC(cpu, a === b, a << 14 < b << 14, a >= b);
}

function comparePair(cpu: Processor): void {
  if (cpu.a !== cpu.y) compare(cpu, cpu.a, cpu.y);
  else setZNC(cpu, cpu.q === cpu.y2, cpu.q < cpu.y2, cpu.q >= cpu.y2);
}

function compareWithLimits(cpu: Processor): void {
  const a = signed(cpu.a);
  const q = signed(cpu.q);
  const y = signed(cpu.y);
  compare(cpu, cpu.q, cpu.y);
  if (Math.min(a, q) <= y && y <= Math.max(a, q)) cpu.ir |= Indicator.Zero;
}

function compareMagnitudes(cpu: Processor): void {
  const difference = Math.abs(signed(cpu.a)) - Math.abs(signed(cpu.y));
  setZN(cpu, difference === 0, difference < 0);
}

function testPair(cpu: Processor, even: number, odd: number): void {
  setZN(cpu, even + odd === 0, even >= 2 ** 35);
}

export const COMPARISONS: readonly Row[] = [
  row("cmpa", 0o115, READ, 1.8, (cpu) => compare(cpu, cpu.a, cpu.y)),
  row("cmpq", 0o116, READ, 1.8, (cpu) => compare(cpu, cpu.q, cpu.y)),
  row("cmpaq", 0o117, READ_PAIR, 1.9, comparePair),
  ...indexRows("cmpx", 0o100, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    compareHalves(cpu, cpu.x[n], upper(cpu.y));
  }),
  row("cwl", 0o111, READ, 2.2, compareWithLimits),
  row("cmg", 0o405, READ, 1.8, compareMagnitudes),
  row("cmk", 0o211, READ, 2.2, (cpu) => tested(cpu, and(xor(cpu.a, cpu.y), not(cpu.q)))),
  row("szn", 0o234, READ, 1.8, (cpu) => tested(cpu, cpu.y)),
  row("cana", 0o315, READ, 1.8, (cpu) => tested(cpu, and(cpu.a, cpu.y))),
  row("canq", 0o316, READ, 1.8, (cpu) => tested(cpu, and(cpu.q, cpu.y))),
  row("canaq", 0o317, READ_PAIR, 1.9, (cpu) => {
    testPair(cpu, and(cpu.a, cpu.y), and(cpu.q, cpu.y2));
  }),
  ...indexRows("canx", 0o300, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    testedHalf(cpu, cpu.x[n] & upper(cpu.y));
  }),
  row("cnaa", 0o215, READ, 1.8, (cpu) => tested(cpu, and(cpu.a, not(cpu.y)))),
  row("cnaq", 0o216, READ, 1.8, (cpu) => tested(cpu, and(cpu.q, not(cpu.y)))),
  row("cnaaq", 0o217, READ_PAIR, 1.9, (cpu) => {
    testPair(cpu, and(cpu.a, not(cpu.y)), and(cpu.q, not(cpu.y2)));
  }),
  ...indexRows("cnax", 0o200, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    testedHalf(cpu, cpu.x[n] & ~upper(cpu.y));
  }),
];
