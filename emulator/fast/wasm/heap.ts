import { type Cell, CELL_SHIFT, cellOf, type Field, type Kind, type Program } from "./program.js";

type Fields = Record<string, unknown>;
type Layouts = Pick<Program, "fields" | "shapes">;

/** An object or an array of numbers that has a copy in the heap. */
export interface Placed {
  readonly object: object;
  readonly kind: Exclude<Kind, string>;
  readonly address: number;
}

function holdsPointers(kind: Placed["kind"]): boolean {
  return "elements" in kind && typeof kind.elements === "object";
}

/** Copies of JavaScript objects in WebAssembly's memory, laid out as the lowered functions expect. */
export class Heap {
  readonly cells: Record<Cell, { [index: number]: number }>;
  readonly placed: Placed[] = [];
  /** Below here, and from there on, nothing ever changes. */
  tablesEnd = 0;
  frozenFrom = Infinity;
  /** Below here are the modules' constants, which the host never changes. */
  staticEnd = Infinity;
  private readonly addresses = new Map<unknown, number>([[null, 0]]);
  private readonly objects = new Map<number, unknown>([[0, null]]);
  private readonly extents = new Map<unknown, number>();

  /** Arrays of pointers grow down from `end`, and all else up from `next`. */
  constructor(
    private readonly layouts: Layouts,
    readonly buffer: ArrayBuffer,
    public next: number,
    public end: number,
    private readonly tokenFor: (value: unknown) => number,
  ) {
    this.cells = {
      u8: new Uint8Array(buffer),
      i16: new Int16Array(buffer),
      u16: new Uint16Array(buffer),
      i32: new Int32Array(buffer),
      f64: new Float64Array(buffer),
    };
  }

  addressOf(object: unknown): number {
    return this.addresses.get(object)!;
  }

  objectAt(address: number): unknown {
    return this.objects.get(address);
  }

  /** The bytes that an object takes, with everything that was first reached through it. */
  extentOf(object: object): number {
    return this.extents.get(object)!;
  }

  read(address: number, cell: Cell): number {
    return this.cells[cell][address >> CELL_SHIFT[cell]];
  }

  write(address: number, cell: Cell, value: number): void {
    this.cells[cell][address >> CELL_SHIFT[cell]] = value;
    if (this.read(address, cell) !== value) throw new Error(`${value} does not fit in ${cell}`);
  }

  isConstant(address: number): boolean {
    return address < this.tablesEnd || (address >= this.frozenFrom && address < this.end);
  }

  /** The value of a field, if neither side ever changes it. */
  fixedValue(address: number, { kind, offset, written }: Field): number | undefined {
    const ours = address < this.staticEnd || this.isConstant(address);
    const fixed = !written && (ours || typeof kind === "object" || offset < 0);
    return fixed ? this.read(address + offset, cellOf(kind)) : undefined;
  }

  /** An array that both sides use, so that it never needs copying. */
  share<T>(
    View: new (buffer: ArrayBuffer, at: number, length: number) => T,
    length: number,
    cell: Cell,
  ): T {
    const address = this.allocateArray(length, cell, false);
    const array = new View(this.buffer, address, length);
    this.addresses.set(array, address);
    return array;
  }

  /** The number that stands for a value, once it and whatever it reaches have been copied in. */
  place(value: unknown, kind: Kind): number {
    if (kind === "token") return this.tokenFor(value);
    if (typeof value !== "object") return Number(value);
    if (typeof kind === "string" || this.addresses.has(value)) return this.addressOf(value);
    const object = value!;
    const address = this.allocateFor(object, kind);
    this.addresses.set(object, address);
    this.objects.set(address, object);
    if (!holdsPointers(kind)) this.placed.push({ object, kind, address });
    this.fill(address, object, kind);
    this.extents.set(object, this.next - address);
    return address;
  }

  /** Makes a copy that is not kept up to date. */
  freeze(object: object, kind: Placed["kind"]): number {
    const address = this.allocateFor(object, kind);
    this.fill(address, object, kind);
    return address;
  }

  private allocateFor(object: object, kind: Placed["kind"]): number {
    if ("shape" in kind) return this.allocate(this.layouts.shapes[kind.shape].size);
    return this.allocateArray(
      (object as unknown[]).length,
      cellOf(kind.elements),
      holdsPointers(kind),
    );
  }

  private fill(address: number, object: object, whole: Placed["kind"]): void {
    if ("elements" in whole) return this.fillArray(address, object as unknown[], whole.elements);
    for (const number of this.layouts.shapes[whole.shape].fields) {
      const { name, kind, offset } = this.layouts.fields[number];
      this.write(address + offset, cellOf(kind), this.place((object as Fields)[name], kind));
    }
  }

  private fillArray(address: number, array: unknown[], kind: Kind): void {
    const cell = cellOf(kind);
    array.forEach((element, n) => {
      if (element !== 0)
        this.write(address + (n << CELL_SHIFT[cell]), cell, this.place(element, kind));
    });
  }

  private allocate(bytes: number): number {
    const address = this.next;
    this.next += (bytes + 7) & ~7;
    return address;
  }

  private allocateArray(length: number, cell: Cell, atEnd: boolean): number {
    const bytes = (15 + (length << CELL_SHIFT[cell])) & ~7;
    const address = 8 + (atEnd ? (this.end -= bytes) : this.allocate(bytes));
    this.write(address - 4, "i32", length);
    return address;
  }
}
