/** The build writes `image.js`: the emulator's own code, lowered. It is text until it is needed. */

import type { Heap } from "./wasm/heap.js";
import type { Program } from "./wasm/program.js";

export interface Image extends Program {
  /** The strings that tokens stand for. */
  readonly texts: readonly string[];
  /** The routines, the shapes and the addresses of the constants that the host needs, by name. */
  readonly names: Readonly<Record<string, number>>;
  /** The routine for each mnemonic. */
  readonly operations: Readonly<Record<string, number>>;
  /** As in `Heap`. */
  readonly tablesEnd: number;
  readonly staticEnd: number;
}

/** An `Image`, in JSON. */
export const IMAGE: string;

/** The interpreter and resident code as a module, in base 64. Its table has routine n at place n. */
export const MODULE: string;

/** Copies the numbers and flags of one object, which is at `address`. */
export type Copy = (object: object, address: number, cells: Heap["cells"]) => void;

/** By shape. Only what lowered code can change is copied out. */
export const COPY_IN: readonly Copy[];
export const COPY_OUT: readonly Copy[];
