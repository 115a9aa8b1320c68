/** A processor's registers by name, to read, set and show. */

import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { Indicator } from "../../emulator/processor/terms.js";
import { octal } from "../../emulator/word.js";

export interface Register {
  readonly name: string;
  readonly bits: number;
  get(cpu: Processor): number;
  /** Absent if the monitor may not change it. */
  set?(cpu: Processor, value: number): void;
}

const indexRegisters = Array.from({ length: 8 }, (_, n): Register => ({
  name: `x${n}`,
  bits: 18,
  get: (cpu) => cpu.x[n],
  set: (cpu, value) => (cpu.x[n] = value),
}));

const baseRegisters = BASE_NAMES.map((name, n): Register => ({
  name,
  bits: 18,
  get: (cpu) => cpu.baseAddress[n],
  set: (cpu, value) => (cpu.baseAddress[n] = value),
}));

export const REGISTERS: readonly Register[] = [
  { name: "a", bits: 36, get: (cpu) => cpu.a, set: (cpu, value) => (cpu.a = value) },
  { name: "q", bits: 36, get: (cpu) => cpu.q, set: (cpu, value) => (cpu.q = value) },
  {
    name: "e",
    bits: 8,
    get: (cpu) => cpu.e & 0o377,
    set: (cpu, value) => (cpu.e = (value << 24) >> 24),
  },
  ...indexRegisters,
  ...baseRegisters,
  {
    name: "ir",
    bits: 18,
    get: (cpu) => cpu.indicators,
    set: (cpu, value) => (cpu.ir = value & Indicator.Loadable),
  },
  { name: "dbr", bits: 36, get: (cpu) => cpu.dbr },
  { name: "pbr", bits: 18, get: (cpu) => cpu.pbr },
  { name: "ic", bits: 18, get: (cpu) => cpu.ic },
  { name: "tr", bits: 24, get: (cpu) => cpu.timer.value },
];

/** With or without a dollar sign, and under gdb's name for the instruction counter too. */
export function registerNamed(text: string): Register | undefined {
  const name = text.toLowerCase().replace(/^\$/, "").replace(/^pc$/, "ic");
  return REGISTERS.find((register) => register.name === name);
}

const INDICATORS: readonly [Indicator, string][] = [
  [Indicator.Zero, "zero"],
  [Indicator.Negative, "negative"],
  [Indicator.Carry, "carry"],
  [Indicator.Overflow, "overflow"],
  [Indicator.ExponentOverflow, "exponent-overflow"],
  [Indicator.ExponentUnderflow, "exponent-underflow"],
  [Indicator.OverflowMask, "overflow-mask"],
  [Indicator.TallyRunout, "tally-runout"],
  [Indicator.ParityError, "parity-error"],
  [Indicator.ParityMask, "parity-mask"],
  [Indicator.Absolute, "absolute"],
];

export function indicatorNames(indicators: number): string[] {
  return INDICATORS.filter(([bit]) => indicators & bit).map(([, name]) => name);
}

export function formatRegister(register: Register, cpu: Processor): string {
  return octal(register.get(cpu), Math.ceil(register.bits / 3));
}

/** A base as the pointer that it makes with its partner. */
export function formatBase(cpu: Processor, base: number): string {
  return `${octal(cpu.segmentOf(base))}|${octal(cpu.offsetOf(base))}`;
}

/** The registers that a program sets, each as a stop would show it, for telling which changed. */
export function workingRegisters(cpu: Processor): string[] {
  const plain = [...REGISTERS.slice(0, 3), ...indexRegisters, registerNamed("dbr")!];
  const isPartner = (base: number): boolean =>
    BASE_NAMES.some((_, other) => other !== base && cpu.segmentBase(other) === base);
  return [
    ...plain.map((register) => `${register.name}=${formatRegister(register, cpu)}`),
    ...BASE_NAMES.flatMap((name, n) => (isPartner(n) ? [] : `${name}=${formatBase(cpu, n)}`)),
    `ir=${indicatorNames(cpu.ir).join(",") || "none"}`,
  ];
}
