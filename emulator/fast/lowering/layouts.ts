import { CELL_SHIFT, cellOf, type Field, type Kind, type Shape } from "../wasm/program.js";

const ARRAYS: Record<string, Kind> = {
  Uint8Array: "u8",
  Int16Array: "i16",
  Uint16Array: "u16",
  Int32Array: "i32",
  Float64Array: "f64",
};

/** Learns the layout of each class from examples of it, a field at a time as the fields are used. */
export class Layouts {
  readonly fields: Field[] = [
    { name: "length", shape: -1, kind: "i32", offset: -4, written: false },
  ];
  readonly shapes: Shape[] = [];
  /** Instances are alike by their class, and plain objects by their keys. */
  private readonly numbers = new Map<unknown, number>();

  /** `wide` lists, by class, the fields that can pass 32 bits. */
  constructor(private readonly wide: Record<string, string>) {}

  kindOf(example: unknown): Kind {
    if (typeof example === "number") return "i32";
    if (typeof example === "boolean") return "flag";
    if (typeof example !== "object") return "token";
    if (example === null) return "link";
    if (example instanceof Array) return { elements: this.kindOf(example[0]) };
    if (ArrayBuffer.isView(example)) return { elements: ARRAYS[example.constructor.name] };
    return { shape: this.shapeOf(example) };
  }

  shapeOf(example: object): number {
    const { constructor } = example;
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
    if (known !== undefined) return known;
    const isWide = this.wide[layout.name]?.split(" ").includes(name);
    const kind = isWide ? "f64" : this.kindOf(Reflect.get(example, name));
    const bytes = 1 << CELL_SHIFT[cellOf(kind)];
    const offset = Math.ceil(layout.size / bytes) * bytes;
    layout.size = offset + bytes;
    layout.fields.push(this.fields.length);
    return this.fields.push({ name, shape, kind, offset, written: false }) - 1;
  }
}
