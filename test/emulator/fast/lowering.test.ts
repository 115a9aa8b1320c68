import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { Checks } from "../../../dist/emulator/fast/lowering/checks.js";
import { chooseInlining } from "../../../dist/emulator/fast/lowering/inlining.js";
import { Layouts } from "../../../dist/emulator/fast/lowering/layouts.js";
import { Lowering } from "../../../dist/emulator/fast/lowering/lowering.js";
import { moduleOf } from "../../../dist/emulator/fast/lowering/module.js";
import { Heap } from "../../../emulator/fast/wasm/heap.js";
import { compile, instantiate, newMemory } from "../../../emulator/fast/wasm/host.js";
import { Type } from "../../../emulator/fast/wasm/program.js";
import * as words from "../../../emulator/word.js";

// Vitest rewrites each use of an import into a call that cannot be lowered.
const { and, field, or, upper, xor } = words;

/** A function of a word and a half word, as WebAssembly. Resident code may change its module's objects. */
function lowered(closure, { resident = true, checking = false } = {}) {
  const lowering = new Lowering(new Layouts({ Box: ["wide"] }), () => resident);
  const number = lowering.entry(closure, []);
  const { routines, variables, layouts, sites } = lowering;
  variables[routines[number].parameters[0]].type = Type.Wide;
  chooseInlining(routines, () => false);
  const checks = checking && new Checks(lowering);
  const heap = new Heap(layouts, new ArrayBuffer(4096), 1024, 1024, () => 0);
  const statics = lowering.statics.map((one) => heap.place(one, layouts.kindOf(one)));
  const module = moduleOf({ routines, variables, ...layouts, statics }, heap, [number], sites);
  const memory = newMemory(4096);
  const run = instantiate(compile(module), memory, []).get(number);
  return (...operands) => {
    try {
      return run(...operands);
    } catch (error) {
      throw (checks && checks.failureIn(memory.buffer)) || error;
    }
  };
}

class Box {
  small = 0;
  wide = 0;
  flag = false;
  name = "box";
  link = null;
  get twice() {
    return 2 * this.small;
  }
}
const BOX = new Box();
const HALVES = new Float64Array([0.5, 0.25]);
const CELLS = new Int32Array(4);
const RULER = { length: 36, small: 5 };

class Crate extends Box {}
const CRATE = new Crate();

function counted() {
  BOX.small++;
  return BOX;
}

function mean(a, b = 7) {
  return (a + b) / 2;
}

function digits(word) {
  return word < 8 ? 1 : 1 + digits(Math.floor(word / 8));
}

it.each([
  (word, half) => (word & half) ^ (word >> 3) ^ ~half ^ (half << 20),
  (word, half) => (-word / 2 ** 18) | (half >>> 1),
  (word, half) => (-half >>> 0) + word,
  (word, half) => half * half - (word % 2 ** 20) + (half % 36),
  (word, half) => Math.trunc((half - word) / 3) + Math.ceil(word / 7) + Math.floor(-half / 5),
  (word, half) => Math.sign(half - word) + Math.abs(-word) + Math.clz32(half),
  (word, half) => Math.min(word, half, 9) + Math.max(half, 1000),
  (word, half) => +(!word || (half > 5 && word >= 2 ** 35)) * 2 ** 17,
  (word, half) => (word * HALVES[half & 1]) | 0,
  (word, half) => mean(mean(word), mean(half, mean(1, 2))),
  (word, half) => digits(word) + digits(half),
  (word, half) => {
    BOX.small = word & half;
    const { small } = BOX;
    return ++BOX.small + small + BOX.twice;
  },
  (word, half) => {
    let sum = 0;
    for (let i = 0; i < 9; i++) {
      if (i === (half & 7)) continue;
      if (sum > 2 ** 37) break;
      if (i === (word & 15)) return -1;
      sum += word;
    }
    for (const one of HALVES) sum *= one;
    return sum;
  },
  (word, half) => {
    switch (half & 7) {
      case 1:
      case 2:
        return word;
      case 4:
        half++;
        break;
      default:
        half--;
    }
    return half;
  },
  (word, half) => {
    let n = half & 1;
    CELLS[1] = CELLS[2] = CELLS[3] = 5;
    CELLS[++n] += 1;
    return n * 1000 + CELLS[1] * 100 + CELLS[2] * 10 + CELLS[3];
  },
  (word, half) => {
    let n = half & 1;
    CELLS[0] = CELLS[1] = CELLS[2] = 0;
    const stored = (CELLS[n] = ++n);
    return n + stored * 1000 + CELLS[0] * 100 + CELLS[1] * 10 + CELLS[2];
  },
  (word, half) => {
    BOX.small = BOX.wide = half;
    counted().wide += word;
    return BOX.small + BOX.wide;
  },
  (word, half) => mean(word, undefined) + mean(half, 0),
  (word, half) => (half % (half & 1)) | 0,
  (word, half) => (half % 0) | (word % 0),
  (word, half) => (half / (half & 1) - Infinity ? 1 : 2) + ((half & 1) / (word & 1) ? 4 : 8),
  (word, half) => (half & 3 || 64) + (word & 1 && word) + (word % 2 || half),
  (word, half) => Math.max(-Infinity, half) + ((word + NaN) | 0),
  (word, half) => RULER.length + half,
  (word, half) => upper(word) + upper(half) + upper(2 ** 36 - 1 - word),
  (word, half) => and(word, half * 2 ** 17) - or(word, half * 2 ** 18) + 3 * xor(word, half * 999),
  (word, half) => {
    CRATE.small = half;
    return CRATE.twice;
  },
  (word, half) => +(BOX.name === "box") + +((half & 1 ? BOX : null) === null),
])("gives what JavaScript does for %s", (closure) => {
  const compiled = lowered(closure);
  const words = fc.integer({ min: 0, max: 2 ** 36 - 1 });
  const halves = fc.integer({ min: 0, max: 2 ** 18 - 1 });
  const same = (word, half) => compiled(word, half) === closure(word, half);
  fc.assert(fc.property(words, halves, same), { seed: 645 });
});

let variable = 0;
const SETTINGS = { scale: 1 };
export function change() {
  SETTINGS.scale = ++variable;
}
const smallOf = (box) => box.small;
const firstOf = (array) => array[0];
const clear = (array) => (array[0] = 0);
const scaled = (a, b = a) => a * b;
const TABLE = new Int32Array(2);
const [SIGNED, MIXED, PLAIN] = [new Int8Array(4), [1, 2 ** 35], [1, 2]];
function sometimes(half) {
  if (half) return 1;
}

/* eslint-disable no-var, no-case-declarations -- These are to be refused. */
it.each([
  ["cannot lower this ArrayExpression", (word) => [word][0]],
  ["cannot lower this '**'", (word) => 2 ** word],
  ["cannot lower the built-in 'sqrt'", (word) => Math.sqrt(word)],
  ["'??' after a value that may be a number", (word) => word ?? 1],
  ["'small' is given a wide value", (word) => (BOX.small = word)],
  ["'variable' can change", (word) => word + variable],
  ["comparison of number with a value that may be undefined", (word) => word === undefined],
  ["comparison of number with a value that may be null", (word) => word !== null],
  [
    "comparison of null with a value that may be undefined",
    (word) => (word ? BOX : null) === undefined,
  ],
  ["comparison of boolean with a value that may be a number", (word) => BOX.flag === word],
  [
    "comparison of undefined with a value that may be a number",
    (word) => (word ? BOX : null)?.small === 0,
  ],
  ["comparison of string", (word) => word && BOX.name === CRATE.name],
  ["a default for an operand that may be undefined", (word) => mean(1, word ? 2 : undefined)],
  ["a default must be a constant", (word) => scaled(word)],
  ["arithmetic on a value that may be undefined", (word) => +(word ? 1 : undefined)],
  ["arithmetic on a value that may be a string", (word) => BOX.name + word],
  ["a test of a value that may be a string", (word) => (BOX.name ? word : 0)],
  ["a test of a value that may be nothing", (word) => (sometimes(word) ? 1 : 0)],
  ["a store of a value that may be a number", (word) => (BOX.flag = word & 2)],
  ["an object of another kind", (word) => smallOf(BOX) + smallOf(RULER) + word],
  ["an object of another kind", (word) => (word ? CELLS : HALVES)[0]],
  ["a table of fractions", (word) => firstOf(HALVES) | word],
  ["cannot lower a Int8Array", (word) => SIGNED[word & 3]],
  ["a plain array must hold things of one kind", (word) => MIXED[word & 1]],
  ["the property 'byteLength'", (word) => CELLS.byteLength + word],
  ["'PI' holds a fraction", (word) => Math.PI * word],
  ["an operand that the function does not take", (word) => digits(word, ++word) + word],
  ["cannot lower a bigint", (word) => word < 1n],
  ["a function that suspends", async (word) => word],
  ["cannot lower 'mean' here", (word, mean) => mean(word)],
  [
    "cannot lower 'var'",
    (word) => {
      var copy = word;
      return copy;
    },
  ],
  [
    "cannot switch on a wide value",
    (word) => {
      switch (word) {
        case 1:
          return 2;
      }
      return 3;
    },
  ],
  [
    "needs braces",
    (word) => {
      switch (word & 1) {
        case 1:
          const two = 2;
          return two;
      }
      return 3;
    },
  ],
])("refuses, with a line: %s", (message, closure) => {
  expect(() => lowered(closure)).toThrow(message);
  expect(() => lowered(closure)).toThrow(/lowering\.test\.ts:\d+: /);
});

it.each([
  ["'SETTINGS' can change", (word) => word * SETTINGS.scale],
  ["'CELLS' can change", (word) => (CELLS[0] = word)],
  ["a store into a module's constant", (word) => clear(TABLE) + word],
  ["only a typed array", (word) => clear(PLAIN) + word],
  ["the built-in 'is'", (word) => Object.is(word, 0)],
])("refuses in code that the interpreter runs too: %s", (message, closure) => {
  expect(() => lowered(closure, { resident: false })).toThrow(message);
});

it("refuses a captured parameter that changes, but not one that is fixed", () => {
  const counter = (n) => [(word) => word + n, () => n++];
  expect(() => lowered(counter(1)[0])).toThrow("'n' can change");
  const adder = (n) => (word) => word + n;
  expect(lowered(adder(2))(3)).toBe(5);
});

it("names the line of the TypeScript source", () => {
  const source = readFileSync(new URL("../../../emulator/word.ts", import.meta.url), "utf8");
  const line = source.split("\n").findIndex((text) => text.includes("2 ** (35 - last)")) + 1;
  expect(() => lowered(field)).toThrow(`emulator/word.ts:${line}: cannot lower this '**'`);
});

it.each([
  ["'*' overflows 32 bits", (word, half) => half * 64 * 64 * 64],
  ["'+' overflows 32 bits", (word, half) => (half << 13) + (half << 13)],
  ["an operand of '&' passes 51 bits", (word, half) => (word * half * 4) & 7],
  ["an operand of 'upper' is not a word", (word) => upper(2 * word)],
  ["an operand of 'xor' is not a word", (word, half) => xor(word, 1 - half)],
  ["a stored value passes 51 bits", (word, half) => (CELLS[0] = word * half * 4)],
  ["an index is outside its array", (word, half) => CELLS[half]],
  ["an index is outside its array", (word, half) => (CELLS[1 - half] = 0)],
  ["a fraction is stored", (word, half) => (BOX.wide = word / (half + 1))],
  ["'%' is given a fraction", (word, half) => word % (1 / half)],
  ["'/' gives NaN", (word, half) => Math.min((word & 1) / (half & 2 ? 0 : 1), 1)],
])("stops in the checking mode when %s", (message, closure) => {
  const checked = lowered(closure, { checking: true });
  expect(checked(2, 1)).toBe(closure(2, 1));
  expect(() => checked(2 ** 35 + 2, 2 ** 17 + 2)).toThrow(message);
});
