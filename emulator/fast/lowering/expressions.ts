/** Lowers a function's expressions. Whatever is not understood stops the build. */

import type * as Syntax from "acorn";
import { OPERATORS } from "../wasm/operators.js";
import { cellOf, LENGTH, type Assignable, type Tree } from "../wasm/program.js";
import { constant, VOID } from "../wasm/values.js";
import { type Closure, scopesOf } from "./closures.js";
import type { Lowered, Lowering } from "./lowering.js";

type Node =
  | Syntax.Expression
  | Syntax.Pattern
  | Syntax.SpreadElement
  | Syntax.Super
  | Syntax.PrivateIdentifier;

export function unsupported({ type }: Syntax.Node): never {
  throw new Error(`cannot lower this ${type}`);
}

function objectOrNone(value: unknown): object | undefined {
  return typeof value === "object" && value !== null ? value : undefined;
}

export class Expressions {
  private names = new Map<string, { variable: number; example?: object }>();
  private readonly scopes: Record<string, unknown>[];

  constructor(
    private readonly lowering: Lowering,
    closure: Closure,
  ) {
    this.scopes = scopesOf(closure);
  }

  define(name: string, variable: number, example: object | undefined): void {
    this.names.set(name, { variable, example });
  }

  scope(body: () => Tree): Tree {
    const outer = this.names;
    this.names = new Map(outer);
    const tree = body();
    this.names = outer;
    return tree;
  }

  lower(node: Node): Lowered {
    switch (node.type) {
      case "Literal":
        return this.lowering.constant(node.value);
      case "ThisExpression":
        return this.name("this");
      case "Identifier":
        return this.name(node.name);
      case "MemberExpression":
        if (node.optional) return this.optional(node);
        return this.member(this.lower(node.object), node);
      case "ChainExpression":
        return this.lower(node.expression);
      case "CallExpression":
        return this.call(node);
      case "UnaryExpression":
        return { tree: this.unary(node) };
      case "BinaryExpression":
        return {
          tree: this.binary(node.operator, this.lower(node.left).tree, this.lower(node.right).tree),
        };
      case "LogicalExpression":
        return this.logical(node);
      case "ConditionalExpression": {
        const [test, then, otherwise] = [node.test, node.consequent, node.alternate].map((one) =>
          this.lower(one),
        );
        const tree: Tree = ["if", test.tree, then.tree, otherwise.tree];
        return { tree, example: then.example ?? otherwise.example };
      }
      case "AssignmentExpression":
      case "UpdateExpression": {
        if (node.type === "UpdateExpression" && !node.prefix) unsupported(node);
        const [place, { tree, example }] = this.assignment(node);
        return {
          tree: this.once([tree], (value) => ["do", ["set", place, value], value]),
          example,
        };
      }
      default:
        return unsupported(node);
    }
  }

  /** An expression whose value is not wanted. */
  effect(node: Syntax.Expression): Tree {
    if (node.type !== "AssignmentExpression" && node.type !== "UpdateExpression") {
      return this.lower(node).tree;
    }
    const [place, { tree }] = this.assignment(node);
    return ["set", place, tree];
  }

  private name(name: string): Lowered {
    const known = this.names.get(name);
    if (!known) return this.lowering.constant(this.outer(name));
    return { tree: ["variable", known.variable], example: known.example };
  }

  private outer(name: string): unknown {
    return Reflect.get(this.scopes.find((scope) => name in scope) ?? globalThis, name);
  }

  /** Works each tree out once, for a body that uses it more than once. */
  private once(trees: Tree[], body: (...values: Tree[]) => Tree): Tree {
    const variables = trees.map(() => this.lowering.newVariable());
    const bindings = trees.map((tree, n): Tree => ["let", variables[n], tree]);
    return ["do", ...bindings, body(...variables.map((one): Tree => ["variable", one]))];
  }

  // Operators.

  private unary(node: Syntax.UnaryExpression): Tree {
    const { tree } = this.lower(node.argument);
    if (node.operator === "+") return tree;
    if (node.operator === "-") return typeof tree === "number" ? -tree : this.binary("-", 0, tree);
    if (node.operator === "~") return ["operator", "^", [tree, -1]];
    return node.operator === "!" ? ["operator", "!", [tree]] : unsupported(node);
  }

  private binary(name: string, a: Tree, b: Tree): Tree {
    if (name === "**" && typeof a === "number" && typeof b === "number") return a ** b;
    if (!(name in OPERATORS)) throw new Error(`cannot lower this '${name}'`);
    if (typeof a === "number" && typeof b === "number") return folded(name, a, b);
    if (name === "%") return this.once([a, b], (...both) => ["operator", name, both]);
    return ["operator", name, [a, b]];
  }

  private logical(node: Syntax.LogicalExpression): Lowered {
    const { left, right, operator } = node;
    const [first, second] = [this.lower(left), this.lower(right)];
    if (operator === "&&") return { tree: ["if", first.tree, second.tree, 0] };
    // `||` is for tests, and `??` for defaults. Null is zero, so only an object can be told from it.
    if (operator === "||") return { tree: ["if", first.tree, 1, second.tree] };
    if (!first.example) unsupported(node);
    const tree = this.once([first.tree], (value) => ["if", value, value, second.tree]);
    return { tree, example: first.example };
  }

  private assignment(
    node: Syntax.AssignmentExpression | Syntax.UpdateExpression,
  ): [Assignable, Lowered] {
    const update = node.type === "UpdateExpression";
    const target = update ? node.argument : node.left;
    const place = this.lower(target).tree as Assignable;
    const value: Lowered = update ? { tree: 1 } : this.lower(node.right);
    if (place[0] === "field") this.lowering.layouts.fields[place[2]].written = true;
    else if (place[0] === "variable" && target.type === "Identifier") {
      this.lowering.variables[place[1]].assigned = true;
      this.names.get(target.name)!.example ??= value.example;
    } else if (place[0] !== "element") unsupported(node);
    if (node.operator === "=") return [place, value];
    return [place, { tree: this.binary(node.operator.slice(0, -1), place, value.tree) }];
  }

  // Objects.

  private member(object: Lowered, node: Syntax.MemberExpression): Lowered {
    if (node.computed) return this.element(object, this.lower(node.property).tree);
    return this.property(object, (node.property as Syntax.Identifier).name);
  }

  private optional(node: Syntax.MemberExpression): Lowered {
    const { tree, example } = this.lower(node.object);
    const member = (object: Tree): Tree => this.member({ tree: object, example }, node).tree;
    return { tree: this.once([tree], (object) => ["if", object, member(object), 0]) };
  }

  element({ tree, example }: Lowered, index: Tree): Lowered {
    const kind = this.lowering.layouts.kindOf(example);
    if (typeof kind !== "object" || !("elements" in kind))
      throw new Error("only an array has elements");
    const first = (example as unknown[])[0];
    return { tree: ["element", tree, index, cellOf(kind.elements)], example: objectOrNone(first) };
  }

  property(object: Lowered, name: string): Lowered {
    const { tree, example } = object;
    if (!example || !(name in example)) throw new Error(`nothing is known to have '${name}'`);
    if (name === "length") return { tree: ["field", tree, LENGTH] };
    const getter = Reflect.getOwnPropertyDescriptor(Reflect.getPrototypeOf(example)!, name)?.get;
    if (getter && !isNative(getter))
      return this.apply(getter, [object], `${example.constructor.name}.`);
    const field = this.lowering.layouts.fieldOf(example, name);
    return { tree: ["field", tree, field], example: objectOrNone(Reflect.get(example, name)) };
  }

  // Calls.

  private call(node: Syntax.CallExpression): Lowered {
    const { callee } = node;
    const operands = node.arguments.map((one) => this.lower(one));
    if (callee.type === "Identifier")
      return this.apply(this.outer(callee.name) as Closure, operands);
    if (callee.type !== "MemberExpression" || callee.computed || callee.optional) unsupported(node);
    const { name } = callee.property as Syntax.Identifier;
    if (callee.object.type === "Identifier" && !this.names.has(callee.object.name)) {
      const holder = this.outer(callee.object.name) as Record<string, Closure>;
      if (Object.hasOwn(holder, name)) return this.apply(holder[name], operands);
    }
    const object = this.lower(callee.object);
    if (!object.example) throw new Error(`nothing is known to have '${name}'`);
    if (Object.hasOwn(object.example, name)) {
      return { tree: ["invoke", this.property(object, name).tree, operands[0].tree] };
    }
    const method = Reflect.get(object.example, name) as Closure;
    return this.apply(method, [object, ...operands], `${object.example.constructor.name}.`);
  }

  private apply(closure: Closure, operands: readonly Lowered[], owner = ""): Lowered {
    const { lowering } = this;
    const trees = operands.map(({ tree }) => tree);
    const intrinsic = lowering.intrinsics.get(closure);
    if (intrinsic) return { tree: intrinsic(...trees) };
    if (isNative(closure)) return { tree: this.builtIn(closure.name, trees) };
    const examples = operands.map(({ example }) => example);
    const { number, defaults, example } = lowering.callee(closure, examples, owner);
    const given = lowering.routines[number].parameters.map((_, n) => trees[n] ?? defaults[n]);
    return { tree: ["call", number, given], example };
  }

  private builtIn(name: string, operands: Tree[]): Tree {
    if (name === "min" || name === "max") {
      const order = name === "min" ? "<" : ">";
      const pick = (a: Tree, b: Tree): Tree => [
        "operator",
        "select",
        [["operator", order, [a, b]], a, b],
      ];
      return operands.reduce((a, b) => this.once([a, b], pick));
    }
    if (name === "sign") {
      return this.once(operands, (x) =>
        this.binary("-", this.binary(">", x, 0), this.binary("<", x, 0)),
      );
    }
    if (!Object.hasOwn(OPERATORS, name)) throw new Error(`cannot lower the built-in '${name}'`);
    return ["operator", name, operands];
  }
}

function folded(name: string, a: number, b: number): number {
  return OPERATORS[name](constant(a), constant(b), VOID).constant!;
}

function isNative(closure: Closure): boolean {
  return closure.toString().endsWith("[native code] }");
}
