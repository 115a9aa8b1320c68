/** The emulator's own functions and objects, as the build has lowered them. It is all plain JSON. */

/** What an expression yields, in widening order. Truth values and pointers are small. */
export const enum Type {
  None,
  /** A 32-bit integer. */
  Small,
  /** A double, as every word is. */
  Wide,
}

/** How a number is stored. */
export type Cell = "u8" | "i16" | "u16" | "i32" | "f64";

export const CELL_SHIFT: Record<Cell, number> = { u8: 0, i16: 1, u16: 1, i32: 2, f64: 3 };

/** A token stands for a string or an operation, and a link for an object that something else owns. */
export type Kind = Cell | "flag" | "token" | "link" | { shape: number } | { elements: Kind };

export function cellOf(kind: Kind): Cell {
  return typeof kind === "string" && kind in CELL_SHIFT ? (kind as Cell) : "i32";
}

export interface Field {
  readonly name: string;
  readonly shape: number;
  readonly kind: Kind;
  readonly offset: number;
  /** Whether any lowered function assigns it. */
  written: boolean;
}

export function givenWide(field: string): string {
  return `'${field}' is given a wide value: end it with \`| 0\`, or list the field in lowering/contents.ts`;
}

/** The layout of a class. It has only the fields that lowered functions use. */
export interface Shape {
  readonly name: string;
  readonly fields: number[];
  size: number;
}

/** An array's length is the first field, and lies just before its elements. */
export const LENGTH = 0;

export type Assignable =
  | ["variable", variable: number]
  | ["field", of: Tree, field: number]
  | ["element", of: Tree, index: Tree, cell: Cell];

export type Tree =
  | number
  | Assignable
  | ["static", object: number]
  | ["let", variable: number, value: Tree]
  | ["set", place: Assignable, value: Tree]
  | ["operator", name: string, operands: Tree[]]
  | ["call", routine: number, operands: Tree[]]
  /** Calls an operation or a region by its place in the table. */
  | ["invoke", index: Tree, cpu: Tree]
  | ["if", test: Tree, then: Tree, otherwise: Tree]
  /** Yields its last part, and ends the life of the variables that it made. */
  | ["do", ...Tree[]]
  /** A jump goes to the end of a block, and to the start of a loop. */
  | ["block" | "loop", label: number, body: Tree]
  | ["jump", label: number]
  /** The last label is for an index beyond the others. */
  | ["switch", index: Tree, labels: number[]]
  /** Within the body, these fields are known without being stored. Only regions have it. */
  | ["assuming", fields: Assumption[], body: Tree];

/** Null lifts an assumption that was made further out. */
export type Assumption = [field: number, value: number | null];

export const NOTHING: Tree = ["do"];

/** Labels that belong to a region. Those of lowered functions are less. */
export const enum Label {
  /** The blocks round all of it, with and without its loading and storing of locals. */
  Refuse = 1 << 20,
  Leave,
  Top,
  /** Round the passes of a repeat, a chain or the operands of an `xec`; and round one operand. */
  Again,
  Done,
  FirstUnit,
}

export interface Routine {
  readonly name: string;
  readonly parameters: number[];
  /** Null for a function that the host supplies. */
  body: Tree | null;
  result: Type;
  /** Whether the interpreter has its body for each call of it. A region decides for itself. */
  inlined: boolean;
}

export interface Program {
  readonly routines: readonly Routine[];
  /** A variable's type is the widest that it is ever given. */
  readonly variables: readonly { type: Type; assigned: boolean }[];
  readonly fields: readonly Field[];
  readonly shapes: readonly Shape[];
  /** The address of each object that a module keeps in a constant. */
  readonly statics: readonly number[];
}

/** Calls `visit` on a tree and on all the trees within it. */
export function visitTree(tree: Tree, visit: (tree: Exclude<Tree, number>) => void): void {
  if (typeof tree === "number") return;
  visit(tree);
  let parts: readonly unknown[] = tree;
  if (tree[0] === "operator" || tree[0] === "call") parts = tree[2];
  else if (tree[0] === "switch") parts = [tree[1]];
  for (const part of parts) if (typeof part === "object") visitTree(part as Tree, visit);
}
