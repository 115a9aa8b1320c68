/** Lowers the interpreter and resident code, and writes them out as `emulator/fast/image.js`. */

import { writeFileSync } from "node:fs";
import type { Image } from "../image.js";
import { Heap } from "../wasm/heap.js";
import { compile } from "../wasm/host.js";
import { INSTRUCTIONS } from "../../instructions/table.js";
import { type Contents, lowerEmulator, NAMED_STATICS, TABLES } from "./contents.js";
import { copiers } from "./copiers.js";
import { moduleOf } from "./module.js";

const ROOM = 1 << 25;
/** Arrays of pointers lie below here, and nothing at address 0, which is null. */
const POINTER_ROOM = 1 << 13;

export function imageOf(contents: Contents): { image: Image; module: Uint8Array } {
  const { lowering, names, operations, entries } = contents;
  const { routines, variables, texts, layouts } = lowering;
  const { fields, shapes } = layouts;

  const tokenFor = (one: unknown): number => operations.get(one) ?? texts.indexOf(one as string);
  const heap = new Heap(layouts, new ArrayBuffer(ROOM), POINTER_ROOM, POINTER_ROOM, tokenFor);
  const place = (object: object): number => heap.place(object, layouts.kindOf(object));
  TABLES.forEach(place);
  heap.tablesEnd = heap.next;
  const program = { routines, variables, fields, shapes, statics: lowering.statics.map(place) };
  if (heap.next > ROOM || heap.end <= 0) throw new Error("the constants outgrow their room");
  for (const [name, object] of Object.entries(NAMED_STATICS)) names[name] = heap.addressOf(object);
  for (const shape of shapes)
    for (const n of shape.fields) names[`${shape.name}.${fields[n].name}`] = n;

  const module = moduleOf(program, heap, entries, lowering.sites);
  // At run time an invalid module would pass for a host without WebAssembly.
  compile(module);
  const image: Image = {
    ...program,
    texts,
    names,
    operations: Object.fromEntries(
      INSTRUCTIONS.map((one) => [one.mnemonic, tokenFor(one.operate)]),
    ),
    tablesEnd: heap.tablesEnd,
    staticEnd: heap.next,
  };
  return { image, module };
}

export function buildImage(): void {
  const { image, module } = imageOf(lowerEmulator());
  const text = [
    "// Written by emulator/fast/lowering/image.ts.",
    `export const IMAGE = '${JSON.stringify(image)}';`,
    `export const MODULE = "${Buffer.from(module).toString("base64")}";`,
    copiers(image),
  ];
  writeFileSync(new URL("../image.js", import.meta.url), text.join("\n"));
}
