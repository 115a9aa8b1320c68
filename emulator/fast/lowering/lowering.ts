import { NOTHING, type Routine, type Tree, Type } from "../wasm/program.js";
import type { Closure } from "./closures.js";
import type { Layouts } from "./layouts.js";
import { lowerFunction } from "./statements.js";

/** An expression. If it yields an object, `example` is one of the same class. */
export interface Lowered {
  readonly tree: Tree;
  readonly example?: object;
}

/** What is known of a function that has been lowered. */
export interface Callee {
  readonly number: number;
  /** Of its result. */
  example?: object;
  /** For the operands that a call leaves out. */
  defaults: (Tree | undefined)[];
}

/** A call that stands for a tree, not for the function's own body. */
export type Intrinsic = (...operands: Tree[]) => Tree;

/** Gathers a program: some functions, and all that they call or name. */
export class Lowering {
  readonly routines: Routine[] = [];
  readonly variables: { type: Type; assigned: boolean }[] = [];
  readonly statics: object[] = [];
  readonly texts: string[] = [];
  readonly intrinsics = new Map<unknown, Intrinsic>();
  private readonly callees = new Map<Closure, Callee>();
  /** The operations themselves, which only their wrappers call. */
  readonly wrapped = new Set<Routine>();
  private labels = 0;

  constructor(readonly layouts: Layouts) {}

  newVariable(): number {
    return this.variables.push({ type: Type.Small, assigned: false }) - 1;
  }

  newLabel(): number {
    return ++this.labels;
  }

  /** A value that is known now. */
  constant(value: unknown): Lowered {
    if (typeof value === "string") return { tree: numberIn(this.texts, value) };
    // JSON has no Infinity.
    if (value === Infinity) return { tree: ["operator", "/", [1, 0]] };
    if (typeof value === "function") throw new Error("a function can only be called");
    if (typeof value !== "object" || value === null) return { tree: Number(value ?? 0) };
    return { tree: ["static", numberIn(this.statics, value)], example: value };
  }

  /** Lowers a function the first time that it is met. A method's first operand is its `this`. */
  callee(closure: Closure, examples: readonly (object | undefined)[], owner = ""): Callee {
    let callee = this.callees.get(closure);
    if (callee) return callee;
    const name = owner + closure.name.replace("get ", "");
    callee = this.declare(closure, name, examples.length);
    try {
      lowerFunction(this, closure, callee, examples, owner !== "");
    } catch (cause) {
      throw new Error(`${(cause as Error).message}\n  in ${name}`, { cause });
    }
    return callee;
  }

  /** A function with no body, as yet. */
  declare(closure: Closure, name: string, operands: number): Callee {
    const parameters = Array.from({ length: operands }, () => this.newVariable());
    const callee = { number: this.add(name, parameters, null), defaults: [] };
    this.callees.set(closure, callee);
    return callee;
  }

  /** A routine that calls an operation and yields nothing, so that it can be invoked. */
  operation(name: string, operate: Closure, cpu: object): number {
    const { number } = this.callee(operate, [cpu]);
    const parameter = this.newVariable();
    this.wrapped.add(this.routines[number]);
    return this.add(
      name,
      [parameter],
      ["do", ["call", number, [["variable", parameter]]], NOTHING],
    );
  }

  private add(name: string, parameters: number[], body: Tree | null): number {
    return this.routines.push({ name, parameters, body, result: Type.None, inlined: false }) - 1;
  }
}

function numberIn<T>(list: T[], item: T): number {
  return list.includes(item) ? list.indexOf(item) : list.push(item) - 1;
}
