/** Loads and stores. */

import type { Processor } from "../processor/processor.js";
import { Indicator } from "../processor/terms.js";
import { fromHalves, lower, toWord, upper } from "../word.js";
import { loadIndicators, negateAQ, overflow, testAQ, tested, testedHalf } from "./arithmetic.js";
import {
  ADDRESS,
  ALTER,
  indexChangingRows,
  indexRows,
  READ,
  READ_NO_CHARACTER,
  READ_PAIR,
  readBlock,
  type Row,
  row,
  STORE,
  STORE_PAIR,
  STORE_WORD,
  storeBlock,
  storingTimer,
  TAG_IS_DATA,
  unrepeatable,
} from "./instruction.js";

export function negated(cpu: Processor, word: number): number {
  if (word === 2 ** 35) overflow(cpu);
  return tested(cpu, toWord(-word));
}

export function negateLong(cpu: Processor): void {
  if (cpu.a === 2 ** 35 && cpu.q === 0) overflow(cpu);
  negateAQ(cpu);
  testAQ(cpu);
}

function loadRegisters(cpu: Processor): void {
  const word = cpu.ca & 7;
  if (word < 4) {
    cpu.x[2 * word] = upper(cpu.y);
    cpu.x[2 * word + 1] = lower(cpu.y);
    cpu.x[2 * word + 2] = upper(cpu.y2);
    cpu.x[2 * word + 3] = lower(cpu.y2);
  } else if (word === 4) {
    cpu.a = cpu.y;
    cpu.q = cpu.y2;
  } else cpu.e = exponentOf(cpu.y);
}

/** Bits 0-7, signed. */
export function exponentOf(word: number): number {
  return (word / 16) >> 24;
}

function storeRegisters(cpu: Processor): void {
  const word = cpu.ca & 7;
  if (word < 4) {
    cpu.y = fromHalves(cpu.x[2 * word], cpu.x[2 * word + 1]);
    cpu.y2 = fromHalves(cpu.x[2 * word + 2], cpu.x[2 * word + 3]);
  } else if (word === 4) {
    cpu.y = cpu.a;
    cpu.y2 = cpu.q;
  } else {
    cpu.y = (cpu.e & 0o377) * 2 ** 28;
    cpu.y2 = cpu.timer.value * 2 ** 12;
  }
}

/** The indicators, with tally runout as it was before the address was formed. */
export function storedIndicators(cpu: Processor): number {
  return cpu.indicators ^ cpu.flipped;
}

/** The characters of a half word that the top three or two bits of a tag pick. */
function picked(tag: number, bits: 6 | 9): number {
  let mask = 0;
  for (let shift = 18 - bits; shift >= 0; shift -= bits) {
    if (tag & 0o40) mask |= ((1 << bits) - 1) << shift;
    tag <<= 1;
  }
  return mask;
}

/** Replaces the characters of `y` that the tag picks. */
function storeCharacters(cpu: Processor, word: number, bits: 6 | 9): void {
  const left = picked(cpu.code, bits);
  const right = picked(cpu.code << (bits === 6 ? 3 : 2), bits);
  cpu.y = fromHalves(
    (upper(word) & left) | (upper(cpu.y) & ~left),
    (word & right) | (cpu.y & ~right),
  );
}

export const LOADS: readonly Row[] = [
  row("lda", 0o235, READ, 1.8, (cpu) => (cpu.a = tested(cpu, cpu.y))),
  row("ldq", 0o236, READ, 1.8, (cpu) => (cpu.q = tested(cpu, cpu.y))),
  row("ldaq", 0o237, READ_PAIR, 1.9, (cpu) => {
    cpu.a = cpu.y;
    cpu.q = cpu.y2;
    testAQ(cpu);
  }),
  ...indexChangingRows("ldx", 0o220, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = testedHalf(cpu, upper(cpu.y));
  }),
  ...indexChangingRows("lxl", 0o720, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = testedHalf(cpu, lower(cpu.y));
  }),
  row("lca", 0o335, READ, 1.8, (cpu) => (cpu.a = negated(cpu, cpu.y))),
  row("lcq", 0o336, READ, 1.8, (cpu) => (cpu.q = negated(cpu, cpu.y))),
  row("lcaq", 0o337, READ_PAIR, 1.9, (cpu) => {
    cpu.a = cpu.y;
    cpu.q = cpu.y2;
    negateLong(cpu);
  }),
  ...indexChangingRows("lcx", 0o320, READ_NO_CHARACTER, 1.8, (n) => (cpu) => {
    cpu.x[n] = upper(negated(cpu, upper(cpu.y) * 2 ** 18));
  }),
  row("eaa", 0o635, ADDRESS, 1.3, (cpu) => (cpu.a = testedHalf(cpu, cpu.ca) * 2 ** 18)),
  row("eaq", 0o636, ADDRESS, 1.3, (cpu) => (cpu.q = testedHalf(cpu, cpu.ca) * 2 ** 18)),
  ...indexChangingRows("eax", 0o620, ADDRESS, 1.3, (n) => (cpu) => {
    cpu.x[n] = testedHalf(cpu, cpu.ca);
  }),
  row("ldi", 0o634, unrepeatable(READ_NO_CHARACTER), 1.8, (cpu) => loadIndicators(cpu, cpu.y)),
  row("lreg", 0o073, readBlock(8), 4.8, loadRegisters),
];

const STORE_CHARACTERS = { ...STORE_WORD, ...TAG_IS_DATA };

export const STORES: readonly Row[] = [
  row("sta", 0o755, STORE, 2.5, (cpu) => (cpu.y = cpu.a)),
  row("stq", 0o756, STORE, 2.5, (cpu) => (cpu.y = cpu.q)),
  row("stz", 0o450, STORE, 2.5, (cpu) => (cpu.y = 0)),
  row("staq", 0o757, STORE_PAIR, 3.0, (cpu) => {
    cpu.y = cpu.a;
    cpu.y2 = cpu.q;
  }),
  ...indexRows("stx", 0o740, STORE_WORD, 2.5, (n) => (cpu) => {
    cpu.y = fromHalves(cpu.x[n], lower(cpu.y));
  }),
  ...indexRows("sxl", 0o440, STORE_WORD, 2.5, (n) => (cpu) => {
    cpu.y = fromHalves(upper(cpu.y), cpu.x[n]);
  }),
  row("stca", 0o751, STORE_CHARACTERS, 2.5, (cpu) => storeCharacters(cpu, cpu.a, 6)),
  row("stcq", 0o752, STORE_CHARACTERS, 2.5, (cpu) => storeCharacters(cpu, cpu.q, 6)),
  row("stba", 0o551, STORE_CHARACTERS, 2.5, (cpu) => storeCharacters(cpu, cpu.a, 9)),
  row("stbq", 0o552, STORE_CHARACTERS, 2.5, (cpu) => storeCharacters(cpu, cpu.q, 9)),
  // The controller serves no other port between the read and the rewrite.
  row("stac", 0o354, ALTER, 2.8, (cpu) => {
    if (cpu.y === 0) {
      cpu.y = cpu.a;
      cpu.ir |= Indicator.Zero;
    } else cpu.ir &= ~Indicator.Zero;
  }),
  row("sti", 0o754, unrepeatable(STORE_WORD), 2.9, (cpu) => {
    cpu.y = fromHalves(upper(cpu.y), storedIndicators(cpu));
  }),
  row("stc1", 0o554, unrepeatable(STORE_WORD), 2.9, (cpu) => {
    cpu.y = fromHalves(cpu.ic + 1, storedIndicators(cpu));
  }),
  row("stc2", 0o750, unrepeatable(STORE_WORD), 2.9, (cpu) => {
    cpu.y = fromHalves(cpu.ic + 2, lower(cpu.y));
  }),
  row("stt", 0o454, storingTimer(STORE_WORD, 0), 2.5, (cpu) => (cpu.y = cpu.timer.value * 2 ** 12)),
  row("sreg", 0o753, storingTimer(storeBlock(8), 6), 7.5, storeRegisters),
];
