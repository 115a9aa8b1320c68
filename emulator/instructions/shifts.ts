/** Shifts, by the low seven bits of CA, and the two conversions that are built from them. */

import type { Processor } from "../processor/processor.js";
import { signed, toWord, xor } from "../word.js";
import { FRACTIONS, POWERS, setZN, setZNC, testAQ, tested } from "./arithmetic.js";
import { NO_OPERAND, READ_NO_CHARACTER, type Row, row, WORD_ADDRESS } from "./instruction.js";

/** Bit 0 changed at some step exactly if the signed value did not survive. */
function left(cpu: Processor, word: number): number {
  const exact = signed(word) * POWERS[cpu.ca & 0o177];
  const result = toWord(exact);
  setZNC(cpu, result === 0, result >= 2 ** 35, signed(result) !== exact);
  return result;
}

function logicalRight(cpu: Processor, word: number): number {
  return tested(cpu, Math.floor(word * FRACTIONS[cpu.ca & 0o177]));
}

function arithmeticRight(cpu: Processor, word: number): number {
  return tested(cpu, toWord(Math.floor(signed(word) * FRACTIONS[cpu.ca & 0o177])));
}

function rotated(cpu: Processor, word: number): number {
  const shifted = word * POWERS[(cpu.ca & 0o177) % 36];
  const out = Math.floor(shifted / 2 ** 36);
  return tested(cpu, shifted - out * 2 ** 36 + out);
}

function longLeft(cpu: Processor): void {
  const scale = POWERS[cpu.ca & 0o177];
  const high = signed(cpu.a) * scale;
  const low = cpu.q * scale;
  const carried = Math.floor(low / 2 ** 36);
  const a = (cpu.a = toWord(high) + toWord(carried));
  const q = (cpu.q = low - carried * 2 ** 36);
  setZNC(cpu, a + q === 0, a >= 2 ** 35, signed(a) !== high + carried);
}

function longRight(cpu: Processor, negative: boolean): void {
  const scale = FRACTIONS[cpu.ca & 0o177];
  const high = (negative ? cpu.a - 2 ** 36 : cpu.a) * scale;
  const kept = Math.floor(high);
  cpu.q = Math.floor(high * 2 ** 36) - kept * 2 ** 36 + Math.floor(cpu.q * scale);
  cpu.a = negative ? kept + 2 ** 36 : kept;
  testAQ(cpu);
}

function longRotate(cpu: Processor): void {
  const count = (cpu.ca & 0o177) % 72;
  const high = (count < 36 ? cpu.a : cpu.q) * POWERS[count % 36];
  const low = (count < 36 ? cpu.q : cpu.a) * POWERS[count % 36];
  cpu.a = toWord(high) + Math.floor(low / 2 ** 36);
  cpu.q = toWord(low) + Math.floor(high / 2 ** 36);
  testAQ(cpu);
}

export const SHIFTS: readonly Row[] = [
  row("als", 0o735, WORD_ADDRESS, 1.8, (cpu) => (cpu.a = left(cpu, cpu.a))),
  row("qls", 0o736, WORD_ADDRESS, 1.8, (cpu) => (cpu.q = left(cpu, cpu.q))),
  row("lls", 0o737, WORD_ADDRESS, 1.8, longLeft),
  row("ars", 0o731, WORD_ADDRESS, 1.8, (cpu) => (cpu.a = arithmeticRight(cpu, cpu.a))),
  row("qrs", 0o732, WORD_ADDRESS, 1.8, (cpu) => (cpu.q = arithmeticRight(cpu, cpu.q))),
  row("lrs", 0o733, WORD_ADDRESS, 1.8, (cpu) => longRight(cpu, cpu.a >= 2 ** 35)),
  row("arl", 0o771, WORD_ADDRESS, 1.8, (cpu) => (cpu.a = logicalRight(cpu, cpu.a))),
  row("qrl", 0o772, WORD_ADDRESS, 1.8, (cpu) => (cpu.q = logicalRight(cpu, cpu.q))),
  row("lrl", 0o773, WORD_ADDRESS, 1.8, (cpu) => longRight(cpu, false)),
  row("alr", 0o775, WORD_ADDRESS, 1.8, (cpu) => (cpu.a = rotated(cpu, cpu.a))),
  row("qlr", 0o776, WORD_ADDRESS, 1.8, (cpu) => (cpu.q = rotated(cpu, cpu.q))),
  row("llr", 0o777, WORD_ADDRESS, 1.8, longRotate),
];

/** One digit of a conversion. With a zero divisor, which has no meaning, the digit is zero. */
function binaryToBcd(cpu: Processor): void {
  const negative = cpu.a >= 2 ** 35;
  const dividend = toWord(cpu.a * 8);
  const digit = cpu.y === 0 ? 0 : Math.floor(dividend / cpu.y) % 16;
  cpu.q = toWord(cpu.q * 64) + digit;
  cpu.a = dividend - digit * cpu.y;
  setZN(cpu, cpu.a === 0, negative);
}

function grayToBinary(cpu: Processor): void {
  let word = cpu.a;
  for (let distance = 1; distance < 36; distance *= 2) {
    word = xor(word, Math.floor(word * FRACTIONS[distance]));
  }
  cpu.a = tested(cpu, word);
}

export const CONVERSIONS: readonly Row[] = [
  row("bcd", 0o505, READ_NO_CHARACTER, 3.4, binaryToBcd),
  row("gtb", 0o774, NO_OPERAND, 8.5, grayToBinary),
];
