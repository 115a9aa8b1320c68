/** Makes one WebAssembly module of a program and its constants. */

import { type Definition, encodeModule, INVOKED } from "../wasm/binary.js";
import { Generator } from "../wasm/generator.js";
import type { Heap } from "../wasm/heap.js";
import { type Program, Type } from "../wasm/program.js";

function define(generator: Generator, program: Program, number: number): Definition {
  try {
    return generator.define(number);
  } catch (cause) {
    throw new Error(`${(cause as Error).message}\n  in ${program.routines[number].name}`, {
      cause,
    });
  }
}

/** Generates every routine, again and again, until that widens no type. */
function settleTypes(program: Program, heap: Heap): void {
  let generator;
  do {
    generator = new Generator(program, heap);
    for (const [n, { body }] of program.routines.entries())
      if (body !== null) define(generator, program, n);
  } while (generator.widened);
}

/** The stretches of memory that are not zero. */
function dataOf({ buffer, next }: Heap): { address: number; bytes: Uint8Array }[] {
  const data = [];
  const longs = new BigInt64Array(buffer, 0, next / 8);
  for (let at = 0; at < longs.length; at++) {
    const first = at;
    while (at < longs.length && longs[at] !== 0n) at++;
    const address = 8 * first;
    if (at > first)
      data.push({ address, bytes: new Uint8Array(buffer, address, 8 * at - address) });
  }
  return data;
}

/** Routine n is at place n of its table, but is empty unless one of `entries` can call it. */
export function moduleOf(program: Program, heap: Heap, entries: readonly number[]): Uint8Array {
  settleTypes(program, heap);
  const { routines } = program;
  const imports = routines
    .filter(({ body }) => body === null)
    .map(({ name, parameters }) => ({
      name,
      parameters: parameters.map(() => Type.Small),
      result: Type.None,
    }));
  const functions = routines.map((): Definition => ({ ...INVOKED, locals: [], code: [] }));
  const generator = new Generator(program, heap);
  for (const entry of entries) generator.called.add(entry);
  for (const n of generator.called) if (n >= imports.length) functions[n] = generator.define(n);
  return encodeModule(imports, functions.slice(imports.length), dataOf(heap));
}
