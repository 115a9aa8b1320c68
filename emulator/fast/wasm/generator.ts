/** Turns lowered functions into WebAssembly code, inlining calls and folding constants as it goes. */

import { block, type Code, type Definition, jump, loop, unsigned } from "./binary.js";
import type { Heap } from "./heap.js";
import { Locals } from "./locals.js";
import { Op } from "./opcodes.js";
import { OPERATORS } from "./operators.js";
import {
  type Cell,
  cellOf,
  givenWide,
  type Assignable,
  type Assumption,
  type Program,
  type Tree,
  Type,
} from "./program.js";
import {
  after,
  choice,
  constant,
  converted,
  displaced,
  elementAddress,
  load,
  local,
  setLocal,
  statement,
  store,
  typeOf,
  type Value,
  VOID,
  withEffect,
} from "./values.js";

/** Makes one function. */
export class Generator {
  /** Set if a variable or a result turned out wider than the program said, which now says so. */
  widened = false;
  /** The routines that it has called and not inlined. */
  readonly called = new Set<number>();
  protected locals = new Locals([]);
  private readonly variables: Value[];

  constructor(
    protected readonly program: Program,
    protected readonly heap: Heap,
  ) {
    this.variables = new Array<Value>(program.variables.length).fill(VOID);
  }

  /** A routine as a function of its own. */
  define(number: number): Definition {
    const routine = this.program.routines[number];
    const parameters = routine.parameters.map((one) => this.program.variables[one].type);
    this.locals = new Locals(parameters);
    routine.parameters.forEach((variable, n) => {
      const { assigned, type } = this.program.variables[variable];
      this.variables[variable] = variableIn(n, type, !assigned);
    });
    const body = this.value(routine.body!);
    if (body.type > routine.result) [routine.result, this.widened] = [body.type, true];
    const { name, result } = routine;
    const { code } = converted(body, result);
    return { name, parameters, result, locals: this.locals.declared, code };
  }

  protected value(tree: Tree): Value {
    if (typeof tree === "number") return constant(tree);
    switch (tree[0]) {
      case "variable":
        return this.variable(tree[1]);
      case "field":
        return this.readField(this.value(tree[1]), tree[2]);
      case "element":
        return this.readElement(this.value(tree[1]), this.value(tree[2]), tree[3]);
      case "static":
        return constant(this.program.statics[tree[1]]);
      case "let":
        return this.bind([tree[1]], [tree[2]]);
      case "set":
        return this.set(tree[1], tree[2]);
      case "operator": {
        const operands = tree[2];
        const a = this.value(operands[0]);
        const b = operands.length > 1 ? this.value(operands[1]) : a;
        return OPERATORS[tree[1]](a, b, operands.length > 2 ? this.value(operands[2]) : a);
      }
      case "call":
        return this.call(tree[1], tree[2]);
      case "invoke":
        return this.invoke(this.value(tree[1]), tree[2]);
      case "if":
        return this.choose(this.value(tree[1]), tree[2], tree[3]);
      case "do":
        return this.sequence(tree);
      case "block":
        return statement(block(tree[1], this.perhaps(tree[2], false).effect ?? []));
      case "loop":
        return statement(loop(tree[1], this.perhaps(tree[2], true).effect ?? []));
      case "jump":
        return statement(jump(Op.Br, tree[1]));
      case "switch": {
        const { type, code } = this.value(tree[1]);
        if (type === Type.Wide) throw new Error("cannot switch on a wide value: end it with `| 0`");
        return statement([code, jump(Op.BrTable, ...tree[2])]);
      }
      case "assuming":
        return this.assuming(tree[1], tree[2]);
    }
  }

  private sequence(parts: readonly unknown[]): Value {
    const scope = this.locals.open();
    let value = VOID;
    for (let i = 1; i < parts.length; i++) value = after(value, this.value(parts[i] as Tree));
    this.locals.close(scope);
    return value;
  }

  protected assuming(_: readonly Assumption[], body: Tree): Value {
    return this.value(body);
  }

  /** Code that may not run to its end, or that may run again. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Regions need it.
  protected perhaps(tree: Tree, repeats: boolean): Value {
    return this.value(tree);
  }

  private choose(test: Value, then: Tree, otherwise: Tree): Value {
    if (test.constant !== undefined)
      return after(test, this.value(test.constant ? then : otherwise));
    return choice(test, this.perhaps(then, false), this.perhaps(otherwise, false));
  }

  // Variables.

  private admit(variable: number, { type }: Value): Type {
    const declared = this.program.variables[variable];
    if (type > declared.type) [declared.type, this.widened] = [type, true];
    return declared.type;
  }

  protected variable(number: number): Value {
    return this.variables[number];
  }

  /** No variable changes until all the values are known: one of them may call the same routine. */
  private bind(variables: readonly number[], trees: readonly Tree[]): Value {
    const held: Value[] = [];
    let effects = VOID;
    for (let n = 0; n < variables.length; n++) {
      const value = this.value(trees[n]);
      const widest = this.admit(variables[n], value);
      const { assigned } = this.program.variables[variables[n]];
      if (value.constant !== undefined && !assigned) {
        effects = after(effects, after(value, VOID));
        held.push(constant(value.constant));
      } else if (value.stable && !assigned) held.push(value);
      else {
        const type = assigned ? widest : value.type;
        const index = this.locals.take(type);
        effects = after(effects, setLocal(index, converted(value, type)));
        held.push(assigned ? variableIn(index, type, false) : copyOf(value, index));
      }
    }
    for (let n = 0; n < variables.length; n++) this.variables[variables[n]] = held[n];
    return effects;
  }

  private set(place: Assignable, tree: Tree): Value {
    if (place[0] === "element") {
      const address = elementAddress(this.value(place[1]), this.value(place[2]), place[3]);
      return store(address, place[3], this.value(tree));
    }
    if (place[0] === "field")
      return this.writeField(this.value(place[1]), place[2], this.value(tree));
    const value = this.value(tree);
    if (value.type === Type.None) return value;
    const type = this.admit(place[1], value);
    return setLocal(this.variables[place[1]].local, converted(value, type));
  }

  // Objects.

  private readElement(array: Value, index: Value, cell: Cell): Value {
    const { heap } = this;
    const address = elementAddress(array, index, cell);
    if (address.constant !== undefined && heap.isConstant(address.constant)) {
      return after(address, constant(heap.read(address.constant, cell)));
    }
    const value = load(address, cell);
    // The machine's state is all whole numbers, but a module's table may hold fractions.
    value.whole = cell !== "f64" || !array.constant || array.constant >= heap.staticEnd;
    return value;
  }

  protected readField(object: Value, number: number): Value {
    const field = this.program.fields[number];
    const fixed = object.constant ? this.heap.fixedValue(object.constant, field) : undefined;
    if (fixed !== undefined) return after(object, constant(fixed));
    const value = load(displaced(object, field.offset), cellOf(field.kind));
    value.truth = field.kind === "flag";
    return value;
  }

  protected writeField(object: Value, number: number, value: Value): Value {
    const { name, kind, offset } = this.program.fields[number];
    if (value.type > typeOf(cellOf(kind))) throw new Error(givenWide(name));
    return store(displaced(object, offset), cellOf(kind), value);
  }

  // Calls.

  protected isInlined(routine: number): boolean {
    return this.program.routines[routine].inlined;
  }

  protected callCode(routine: number): Code {
    return [Op.Call, unsigned(routine)];
  }

  private invoke(index: Value, cpu: Tree): Value {
    if (index.constant !== undefined) return after(index, this.call(index.constant, [cpu]));
    return statement([this.value(cpu).code, index.code, Op.CallIndirect, 0, 0]);
  }

  private call(number: number, operands: readonly Tree[]): Value {
    const { parameters, body, result } = this.program.routines[number];
    if (this.isInlined(number)) {
      const scope = this.locals.open();
      const value = after(this.bind(parameters, operands), this.value(body!));
      this.locals.close(scope);
      return value;
    }
    const passed = parameters.map((variable, n) => {
      const value = this.value(operands[n]);
      return converted(value, this.admit(variable, value)).code;
    });
    this.called.add(number);
    const value = withEffect(result, [passed, this.callCode(number)]);
    value.whole = result !== Type.Wide;
    return value;
  }
}

/** A local that may be given anything of its type, fractions included. */
export function variableIn(index: number, type: Type, stable: boolean): Value {
  const value = local(index, type);
  value.stable = stable;
  value.whole = type !== Type.Wide;
  return value;
}

function copyOf({ type, truth, whole }: Value, index: number): Value {
  const copy = variableIn(index, type, true);
  copy.truth = truth;
  copy.whole = whole;
  return copy;
}
