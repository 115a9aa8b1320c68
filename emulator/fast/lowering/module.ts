/** Makes one WebAssembly module of a program and its constants. */

import { type Definition, encodeModule, INVOKED } from "../wasm/binary.js";
import { Generator } from "../wasm/generator.js";
import type { Heap } from "../wasm/heap.js";
import { type Program, type Tree, Type } from "../wasm/program.js";
import type { Value } from "../wasm/values.js";
import { located, type Site } from "./refusal.js";

type Sites = ReadonlyMap<Tree, Site>;

/** Generates every routine, again and again, until that widens no type. */
function settleTypes(program: Program, heap: Heap, sites: Sites): void {
  class Locating extends Generator {
    protected override value(tree: Tree): Value {
      return located(sites.get(tree), () => super.value(tree));
    }
  }
  let generator;
  do {
    generator = new Locating(program, heap);
    for (const [n, { body }] of program.routines.entries()) if (body !== null) generator.define(n);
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
export function moduleOf(
  program: Program,
  heap: Heap,
  entries: readonly number[],
  sites: Sites,
): Uint8Array {
  settleTypes(program, heap, sites);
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
