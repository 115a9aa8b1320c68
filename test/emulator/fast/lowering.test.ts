import fc from "fast-check";
import { expect, it } from "vitest";
import { chooseInlining } from "../../../dist/emulator/fast/lowering/inlining.js";
import { Layouts } from "../../../dist/emulator/fast/lowering/layouts.js";
import { Lowering } from "../../../dist/emulator/fast/lowering/lowering.js";
import { moduleOf } from "../../../dist/emulator/fast/lowering/module.js";
import { Heap } from "../../../emulator/fast/wasm/heap.js";
import { compile, instantiate, newMemory } from "../../../emulator/fast/wasm/host.js";
import { Type } from "../../../emulator/fast/wasm/program.js";

/** A function of a word and a half word, as WebAssembly. */
function lowered(closure) {
  const lowering = new Lowering(new Layouts({}));
  const { number } = lowering.callee(closure, []);
  const { routines, variables, layouts } = lowering;
  variables[routines[number].parameters[0]].type = Type.Wide;
  chooseInlining(routines, () => false);
  const heap = new Heap(layouts, new ArrayBuffer(4096), 1024, 1024, () => 0);
  const statics = lowering.statics.map((one) => heap.place(one, layouts.kindOf(one)));
  const module = moduleOf({ routines, variables, ...layouts, statics }, heap, [number]);
  return instantiate(compile(module), newMemory(4096), []).get(number);
}

class Box {
  small = 0;
  get twice() {
    return 2 * this.small;
  }
}
const BOX = new Box();
const HALVES = new Float64Array([0.5, 0.25]);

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
])("gives what JavaScript does for %s", (closure) => {
  const compiled = lowered(closure);
  const words = fc.integer({ min: 0, max: 2 ** 36 - 1 });
  const halves = fc.integer({ min: 0, max: 2 ** 18 - 1 });
  const same = (word, half) => compiled(word, half) === closure(word, half);
  fc.assert(fc.property(words, halves, same), { seed: 645 });
});

it.each([
  ["cannot lower this ArrayExpression", (word) => [word][0]],
  ["cannot lower this '**'", (word) => 2 ** word],
  ["cannot lower the built-in 'sqrt'", (word) => Math.sqrt(word)],
  ["cannot lower this LogicalExpression", (word) => word ?? 1],
  ["'small' is given a wide value", (word) => (BOX.small = word)],
])("stops the build with: %s", (message, closure) => {
  expect(() => lowered(closure)).toThrow(message);
});
