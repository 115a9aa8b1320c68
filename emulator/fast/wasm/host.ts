/** The host's WebAssembly. TypeScript describes it only along with the whole of a browser. */

export interface Memory {
  readonly buffer: ArrayBuffer;
}

export type Exported = (...operands: number[]) => void;

export interface Table {
  readonly length: number;
  get(index: number): Exported;
  set(index: number, value: Exported): void;
  grow(more: number): number;
}

declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => Memory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { table: Table } };
};

export function newMemory(bytes: number): Memory {
  const pages = Math.ceil(bytes / 2 ** 16);
  return new WebAssembly.Memory({ initial: pages, maximum: pages });
}

export function compile(bytes: Uint8Array): object {
  return new WebAssembly.Module(bytes);
}

/** For a module that `encodeModule` made. Returns its table of functions. */
export function instantiate(module: object, memory: Memory, imports: readonly Exported[]): Table {
  return new WebAssembly.Instance(module, { ge645: { memory, ...imports } }).exports.table;
}
