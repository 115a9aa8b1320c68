/** Gathers a program of trees: some functions, and all that they call or name. */

import { WORD_OPERATORS } from "../wasm/operators.js";
import { type Kind, NOTHING, type Routine, type Tree, Type } from "../wasm/program.js";
import type { Closure } from "./closures.js";
import { Flow, Mark } from "./flow.js";
import type { Layouts } from "./layouts.js";
import type { Site } from "./refusal.js";
import { lowerFunction } from "./statements.js";

/** An expression. If it yields an object, `example` is one of the same class. */
export interface Lowered {
  readonly tree: Tree;
  readonly flow: Flow;
  readonly example?: object;
}

/** What is known of a function that has been lowered. */
export interface Callee {
  readonly number: number;
  readonly parameters: Flow[];
  readonly result: Flow;
  /** Of its result. */
  example?: object;
  /** For the operands that a call leaves out. */
  defaults: (Lowered | undefined)[];
}

/** A call that stands for a tree, not for the function's own body. */
export type Intrinsic = (...operands: Tree[]) => Tree;

/** JSON has neither Infinity nor NaN. */
export function numberTree(value: number): Tree {
  return Number.isFinite(value) ? value : ["operator", "/", [Math.sign(value) || 0, 0]];
}

export function typeOfKind(kind: Kind): string {
  if (typeof kind === "object") return JSON.stringify(kind);
  return { flag: "boolean", token: "string", link: "{}" }[kind as string] ?? "number";
}

export class Lowering {
  readonly routines: Routine[] = [];
  readonly variables: { type: Type; assigned: boolean }[] = [];
  readonly statics: object[] = [];
  readonly texts: string[] = [];
  readonly intrinsics = new Map<unknown, Intrinsic>(
    Object.entries(WORD_OPERATORS).map(([name, closure]) => [
      closure,
      (...operands) => ["operator", name, operands],
    ]),
  );
  private readonly callees = new Map<Closure, Callee>();
  /** The operations themselves, which only their wrappers call. */
  readonly wrapped = new Set<Routine>();
  /** Where each tree is written. */
  readonly sites = new Map<Tree, Site>();
  /** Arrays of objects that hold only guesses, so that the two copies need not agree. */
  readonly caches = new Set<unknown>();
  private labels = 0;

  /** Code that `isResident` never runs as JavaScript, so it alone may keep state in its modules. */
  constructor(
    readonly layouts: Layouts,
    readonly isResident: (url: string) => boolean,
  ) {}

  newVariable(): number {
    return this.variables.push({ type: Type.Small, assigned: false }) - 1;
  }

  newLabel(): number {
    return ++this.labels;
  }

  /** Works each tree out once, for a body that uses it more than once. */
  once(trees: Tree[], body: (...values: Tree[]) => Tree): Tree {
    const variables = trees.map(() => this.newVariable());
    const bindings = trees.map((tree, n): Tree => ["let", variables[n], tree]);
    return ["do", ...bindings, body(...variables.map((one): Tree => ["variable", one]))];
  }

  /** A value that is known now. */
  constant(value: unknown): Lowered {
    const flow = new Flow(value === null ? "null" : typeof value);
    if (typeof value === "string") return { tree: numberIn(this.texts, value), flow };
    if (typeof value === "function") throw new Error("a function can only be called");
    if (typeof value === "bigint") throw new Error("cannot lower a bigint");
    if (typeof value !== "object" || value === null)
      return { tree: numberTree(Number(value ?? 0)), flow };
    const object = new Flow(typeOfKind(this.layouts.kindOf(value)));
    if (value instanceof Float64Array && !value.every(Number.isInteger)) object.add(Mark.Fractions);
    return { tree: ["static", numberIn(this.statics, value)], flow: object, example: value };
  }

  /** Lowers a function that is called from outside. An operand without an example is a number. */
  entry(closure: Closure, examples: readonly object[]): number {
    const { number, parameters } = this.callee(closure, examples);
    for (const flow of parameters.slice(examples.length)) flow.add("number");
    return number;
  }

  /** Lowers a function the first time that it is met. A method's first operand is its `this`. */
  callee(closure: Closure, examples: readonly (object | undefined)[], owner = ""): Callee {
    let callee = this.callees.get(closure);
    if (callee) return callee;
    callee = this.declare(closure, owner + closure.name.replace("get ", ""), examples.length);
    lowerFunction(this, closure, callee, examples, owner !== "");
    return callee;
  }

  /** A function with no body, as yet. */
  declare(closure: Closure, name: string, operands: number): Callee {
    const variables = Array.from({ length: operands }, () => this.newVariable());
    const number = this.add(name, variables, null);
    const parameters = variables.map(() => new Flow());
    const callee = { number, parameters, result: new Flow(), defaults: [] };
    this.callees.set(closure, callee);
    return callee;
  }

  /** A routine that calls an operation and yields nothing, so that it can be invoked. */
  operation(name: string, operate: Closure, cpu: object): number {
    const { number, defaults } = this.callee(operate, [cpu]);
    const parameter = this.newVariable();
    const routine = this.routines[number];
    this.wrapped.add(routine);
    const operands = routine.parameters.map((_, n): Tree =>
      n === 0 ? ["variable", parameter] : (defaults[n]?.tree ?? 0),
    );
    return this.add(name, [parameter], ["do", ["call", number, operands], NOTHING]);
  }

  private add(name: string, parameters: number[], body: Tree | null): number {
    return this.routines.push({ name, parameters, body, result: Type.None, inlined: false }) - 1;
  }
}

function numberIn<T>(list: T[], item: T): number {
  return list.includes(item) ? list.indexOf(item) : list.push(item) - 1;
}
