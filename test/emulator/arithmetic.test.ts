import { describe, expect, it } from "vitest";
import { Machine } from "../../emulator/machine.js";
import { FIXED, FLOATING, SHIFTS } from "./model.js";
import { instruction, run } from "./rig.js";

const machine = new Machine({ cpus: 1, interpret: true });
const [cpu] = machine.processors;
const nat = BigInt.asUintN;

/** Runs one instruction on the machine and in the model. Negative zero would fail too. */
function check(mnemonic, address, given, model) {
  const state = { a: 0n, q: 0n, e: 0n, y: 0n, y2: 0n, ir: 0, fault: undefined, ...given };
  Object.assign(cpu, { a: Number(state.a), q: Number(state.q), e: Number(state.e), ir: state.ir });
  machine.load(0o4000, [instruction(mnemonic, address), 0, Number(state.y), Number(state.y2)]);
  machine.start(0, 0o4000);
  const { fault } = machine.run({ instructions: cpu.instructions + 1, stopAtEmptyVector: true });
  model(state);
  const got = [cpu.a, cpu.q, cpu.e, machine.read(0o4002), cpu.ir, fault?.name];
  const wanted = [...[state.a, state.q, state.e, state.y].map(Number), state.ir, state.fault];
  if (got.some((value, i) => !Object.is(value, wanted[i]))) {
    expect({ given, result: got }).toEqual({ given, result: wanted });
  }
}

const TOP = 1n << 35n;
const WORDS = [0n, 1n, -1n, 3n, TOP - 1n, -TOP, 1n - TOP, 0o123456701234n].map((n) => nat(36, n));
const HALF = 1n << 70n;
const MANTISSAS = [0n, 1n, -1n, HALF, -HALF, -2n * HALF, 2n * HALF - 1n, -HALF - 1n, 5n << 44n]
  .concat(0o312345670123456701234567n, -0o212345670123456701234567n)
  .map((n) => nat(72, n));
const EXPONENTS = [
  [0n, 0n],
  [1n, 0n],
  [-27n, 1n],
  [70n, -1n],
  [-36n, 36n],
  [127n, 127n],
  [-128n, -128n],
  [127n, -128n],
  [-128n, 127n],
];

describe("signs and extremes match an independent model", () => {
  it.each(Object.keys(FIXED))("%s", (mnemonic) => {
    for (const a of WORDS)
      for (const q of WORDS)
        for (const y of WORDS)
          for (const [y2, ir] of [
            [0n, 0],
            [q, 0o100000],
            [nat(36, -1n), 0o600000],
          ])
            check(mnemonic, 0o4002, { a, q, y, y2, ir }, FIXED[mnemonic]);
  });

  it.each(Object.keys(SHIFTS))("%s", (mnemonic) => {
    for (const a of WORDS)
      for (const q of WORDS)
        for (const count of [0, 1, 17, 35, 36, 37, 64, 71, 72, 73, 127])
          check(mnemonic, count, { a, q }, (s) => SHIFTS[mnemonic](s, BigInt(count)));
  });

  it.each(Object.keys(FLOATING))("%s", (mnemonic) => {
    for (const own of MANTISSAS)
      for (const other of MANTISSAS)
        for (const [e, exponent] of EXPONENTS) {
          const pair = (nat(8, exponent) << 64n) | (other >> 8n);
          const given = { a: own >> 36n, q: nat(36, own), e, y: pair >> 36n, y2: nat(36, pair) };
          check(mnemonic, 0o4002, given, FLOATING[mnemonic]);
        }
  });
});

it("-1.0 + 1.0 is zero", () => {
  const { cpu } = run("fld =-1.0; fad =1.0; dis");
  expect([cpu.a, cpu.q, cpu.e]).toEqual([0, 0, -128]);
});
