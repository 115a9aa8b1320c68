import { type Copy, COPY_IN, COPY_OUT, type Image } from "./image.js";
import type { Heap } from "./wasm/heap.js";
import { CELL_SHIFT, cellOf } from "./wasm/program.js";

type Numbers = Int32Array | Float64Array;

/** Keeps the machine's objects and their copies in the heap alike, at the two ends of a batch. */
export class Mirror {
  private readonly objects: { object: object; address: number; copyIn: Copy; copyOut: Copy }[] = [];
  private readonly arrays: { array: Numbers; cells: Record<number, number>; first: number }[] = [];
  private readonly links: { owner: Record<string, unknown>; name: string; address: number }[] = [];

  constructor(
    { shapes, fields }: Image,
    private readonly heap: Heap,
  ) {
    for (const { object, kind, address } of heap.placed) {
      if ("elements" in kind) {
        const cell = cellOf(kind.elements);
        const first = address >> CELL_SHIFT[cell];
        this.arrays.push({ array: object as Numbers, cells: heap.cells[cell], first });
        continue;
      }
      this.objects.push({
        object,
        address,
        copyIn: COPY_IN[kind.shape],
        copyOut: COPY_OUT[kind.shape],
      });
      for (const field of shapes[kind.shape].fields.map((number) => fields[number])) {
        const owner = object as Record<string, unknown>;
        if (field.kind === "link")
          this.links.push({ owner, name: field.name, address: address + field.offset });
      }
    }
  }

  copyIn(): void {
    const { heap } = this;
    for (const { object, address, copyIn } of this.objects) copyIn(object, address, heap.cells);
    for (const { owner, name, address } of this.links)
      heap.write(address, "i32", heap.addressOf(owner[name]));
    for (const { array, cells, first } of this.arrays) {
      for (let i = 0; i < array.length; i++) cells[first + i] = array[i];
    }
  }

  /** Everything, or only the numbers and flags of one object. */
  copyOut(only?: object): void {
    const { heap } = this;
    for (const { object, address, copyOut } of this.objects) {
      if (!only || object === only) copyOut(object, address, heap.cells);
    }
    for (const { array, cells, first } of this.arrays) {
      if (!only || array === only)
        for (let i = 0; i < array.length; i++) array[i] = cells[first + i];
    }
    if (only) return;
    for (const { owner, name, address } of this.links)
      owner[name] = heap.objectAt(heap.read(address, "i32"));
  }
}
