/** Where each field of an object goes in WebAssembly's memory, and how it is stored there. */

import {
  CELL_SHIFT,
  cellOf,
  type Field,
  givenWide,
  type Kind,
  type Shape,
} from "../wasm/program.js";

const ARRAYS: Record<string, Kind | undefined> = {
  Uint8Array: "u8",
  Int16Array: "i16",
  Uint16Array: "u16",
  Int32Array: "i32",
  Float64Array: "f64",
};

function isSmall(value: unknown): boolean {
  return value === ((value as number) | 0);
}

/** Learns the layout of each class from examples of it, a field at a time as the fields are used. */
export class Layouts {
  readonly fields: Field[] = [
    { name: "length", shape: -1, kind: "i32", offset: -4, written: false },
  ];
  readonly shapes: Shape[] = [];
  /** Instances are alike by their class, and plain objects by their keys. */
  private readonly numbers = new Map<unknown, number>();
  private readonly uniform = new Set<object>();

  /** `wide` lists, by class, the fields that can pass 32 bits. */
  constructor(private readonly wide: Record<string, readonly string[] | undefined>) {}

  kindOf(example: unknown): Kind {
    if (typeof example === "number") return "i32";
    if (typeof example === "boolean") return "flag";
    if (example === undefined) throw new Error("cannot tell what this holds: it starts undefined");
    if (typeof example !== "object") return "token";
    if (example === null) return "link";
    if (example instanceof Array || ArrayBuffer.isView(example))
      return { elements: this.elementsOf(example) };
    return { shape: this.shapeOf(example) };
  }

  elementsOf(array: object): Kind {
    const kind = array instanceof Array ? this.kindOf(array[0]) : ARRAYS[array.constructor.name];
    if (!kind) throw new Error(`cannot lower a ${array.constructor.name}`);
    if (!(array instanceof Array) || this.uniform.has(array)) return kind;
    const alike = (one: unknown): boolean =>
      JSON.stringify(this.kindOf(one)) === JSON.stringify(kind) && (kind !== "i32" || isSmall(one));
    if (!Array.from(array).every(alike))
      throw new Error("a plain array must hold things of one kind, and no number beyond 32 bits");
    this.uniform.add(array);
    return kind;
  }

  shapeOf(example: object): number {
    const { constructor } = example;
    if (!constructor) throw new Error("import this by its name, not through its module");
    const key = constructor === Object ? Object.keys(example).join() : constructor;
    if (!this.numbers.has(key)) {
      this.numbers.set(key, this.shapes.push({ name: constructor.name, fields: [], size: 0 }) - 1);
    }
    return this.numbers.get(key)!;
  }

  fieldOf(example: object, name: string): number {
    const shape = this.shapeOf(example);
    const layout = this.shapes[shape];
    const known = layout.fields.find((number) => this.fields[number].name === name);
    const value: unknown = Reflect.get(example, name);
    const kind = this.wide[layout.name]?.includes(name) ? "f64" : this.kindOf(value);
    if (typeof value === "number" && Math.floor(value) !== value)
      throw new Error(`'${name}' holds a fraction`);
    if (kind === "i32" && !isSmall(value)) throw new Error(givenWide(name));
    if (known !== undefined) return known;
    const bytes = 1 << CELL_SHIFT[cellOf(kind)];
    const offset = Math.ceil(layout.size / bytes) * bytes;
    layout.size = offset + bytes;
    layout.fields.push(this.fields.length);
    return this.fields.push({ name, shape, kind, offset, written: false }) - 1;
  }
}
