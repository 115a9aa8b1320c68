/** Lowers a function's expressions. Whatever might not mean what it does in JavaScript is refused. */

import type * as Syntax from "acorn";
import { OPERATORS } from "../wasm/operators.js";
import { type Assignable, type Tree, visitTree } from "../wasm/program.js";
import { constant, VOID } from "../wasm/values.js";
import { mayChange } from "./captures.js";
import type { Closure, Definition } from "./closures.js";
import {
  Flow,
  isNullish,
  isObject,
  Mark,
  requireComparable,
  requireNumber,
  requireTestable,
} from "./flow.js";
import { type Lowered, type Lowering, numberTree } from "./lowering.js";
import { checkStore, element, exampleOf, field, getterOf } from "./objects.js";
import { located, type Site } from "./refusal.js";

type Node =
  | Syntax.Expression
  | Syntax.Pattern
  | Syntax.SpreadElement
  | Syntax.Super
  | Syntax.PrivateIdentifier;

type Assignment = Syntax.AssignmentExpression | Syntax.UpdateExpression;

export function unsupported({ type }: Syntax.Node): never {
  throw new Error(`cannot lower this ${type}`);
}

export function numeric(tree: Tree): Lowered {
  return { tree, flow: new Flow("number") };
}

function truth(tree: Tree): Lowered {
  return { tree, flow: new Flow("boolean") };
}

export class Expressions {
  private names = new Map<string, { variable: number; flow: Flow; example?: object }>();
  /** What is being lowered. */
  site: Site;

  constructor(
    private readonly lowering: Lowering,
    private readonly definition: Definition,
  ) {
    this.site = { script: definition.script, node: definition.node };
  }

  /** Does some work on a node, whose line any refusal will name. */
  at<T>(node: Syntax.Node, work: () => T): T {
    const outer = this.site;
    const result = located((this.site = { script: outer.script, node }), work);
    this.site = outer;
    return result;
  }

  define(name: string, variable: number, flow: Flow, example: object | undefined): void {
    this.names.set(name, { variable, flow, example });
  }

  scope(body: () => Tree): Tree {
    const outer = this.names;
    this.names = new Map(outer);
    const tree = body();
    this.names = outer;
    return tree;
  }

  lower(node: Node): Lowered {
    return this.at(node, () => {
      const lowered = this.value(node);
      this.placed(lowered.tree);
      return lowered;
    });
  }

  /** Notes where a tree is written. */
  private placed(tree: Tree): Tree {
    const { sites } = this.lowering;
    if (typeof tree === "object" && !sites.has(tree)) sites.set(tree, this.site);
    return tree;
  }

  private value(node: Node): Lowered {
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
        return this.unary(node);
      case "BinaryExpression":
        return this.binary(node.operator, this.lower(node.left), this.lower(node.right));
      case "LogicalExpression":
        return this.logical(node);
      case "ConditionalExpression": {
        const test = this.test(node.test);
        const [then, otherwise] = [this.lower(node.consequent), this.lower(node.alternate)];
        return either(["if", test, then.tree, otherwise.tree], then, otherwise);
      }
      case "AssignmentExpression":
      case "UpdateExpression":
        if (node.type === "UpdateExpression" && !node.prefix) unsupported(node);
        return this.assignment(node, true);
      default:
        return unsupported(node);
    }
  }

  /** An expression whose value is not wanted. */
  effect(node: Syntax.Expression): Tree {
    const assigns = node.type === "AssignmentExpression" || node.type === "UpdateExpression";
    return (assigns ? this.at(node, () => this.assignment(node, false)) : this.lower(node)).tree;
  }

  /** An expression of which only the truth is wanted. */
  test(node: Syntax.Expression): Tree {
    if (node.type === "LogicalExpression" && node.operator !== "??") {
      const [first, second] = [this.test(node.left), this.test(node.right)];
      return node.operator === "&&" ? ["if", first, second, 0] : ["if", first, 1, second];
    }
    const { tree, flow } = this.lower(node);
    requireTestable({ ...this.site, node }, flow);
    return tree;
  }

  private name(name: string): Lowered {
    const known = this.names.get(name);
    if (known) return { ...known, tree: ["variable", known.variable] };
    const lowered = this.lowering.constant(this.outer(name));
    if (lowered.example && !this.isResident) lowered.flow.add(Mark.Constant);
    return lowered;
  }

  private get isResident(): boolean {
    return this.lowering.isResident(this.site.script.url);
  }

  private outer(name: string): unknown {
    const { scopes, script, ancestors } = this.definition;
    const scope = scopes.find((one) => name in one) ?? globalThis;
    if (this.names.has(name) || !(name in scope)) throw new Error(`cannot lower '${name}' here`);
    const value: unknown = Reflect.get(scope, name);
    if (!(this.isResident && typeof value === "object") && mayChange(script, ancestors, name))
      throw new Error(`'${name}' can change, but would be frozen at the build; keep it in a field`);
    return value;
  }

  // Operators.

  private unary(node: Syntax.UnaryExpression): Lowered {
    if (node.operator === "!") return truth(["operator", "!", [this.test(node.argument)]]);
    const operand = this.lower(node.argument);
    if (node.operator === "-") return this.binary("-", numeric(0), operand);
    if (node.operator === "~") return this.binary("^", operand, numeric(-1));
    if (node.operator !== "+") unsupported(node);
    requireNumber(this.site, operand.flow);
    return numeric(operand.tree);
  }

  private binary(name: string, left: Lowered, right: Lowered): Lowered {
    const [a, b] = [left.tree, right.tree];
    const known = typeof a === "number" && typeof b === "number";
    if (name === "===" || name === "!==") {
      const hasLiteral = typeof a === "number" || typeof b === "number";
      requireComparable(this.site, left.flow, right.flow, hasLiteral);
    } else for (const { flow } of [left, right]) requireNumber(this.site, flow);
    if (name === "**" && known) return numeric(numberTree(a ** b));
    if (!(name in OPERATORS)) throw new Error(`cannot lower this '${name}'`);
    const typed = /^([=!]==|[<>]=?)$/.test(name) ? truth : numeric;
    if (known) return typed(numberTree(OPERATORS[name](constant(a), constant(b), VOID).constant!));
    const apply = (...both: Tree[]): Tree => this.placed(["operator", name, both]);
    return typed(name === "%" ? this.lowering.once([a, b], apply) : apply(a, b));
  }

  private logical({ left, right, operator }: Syntax.LogicalExpression): Lowered {
    const [first, second] = [this.lower(left), this.lower(right)];
    const { site, lowering } = this;
    // Null is zero, so only an object can be told from it.
    if (operator === "??")
      first.flow.require(site, (type) => isObject(type) || isNullish(type), "'??' after a value");
    requireTestable(site, first.flow);
    const choose = (test: Tree, kept: Tree): Tree =>
      operator === "&&" ? ["if", test, second.tree, kept] : ["if", test, kept, second.tree];
    if (first.flow.types.join() === "boolean") {
      first.flow.require(site, (type) => type === "boolean", `'${operator}' after a value`);
      return either(choose(first.tree, +(operator === "||")), first, second);
    }
    const isKept = (type: string): boolean => !(operator === "&&" ? isObject : isNullish)(type);
    const tree = lowering.once([first.tree], (value) => choose(value, value));
    return either(tree, { ...first, flow: new Flow().from(first.flow, isKept) }, second);
  }

  private assignment(node: Assignment, yields: boolean): Lowered {
    const { lowering } = this;
    const update = node.type === "UpdateExpression";
    const target = update ? node.argument : node.left;
    const member = target.type === "MemberExpression" ? target : undefined;
    const object = member && this.lower(member.object);
    const old = object ? this.member(object, member) : this.lower(target);
    const variable = target.type === "Identifier" ? this.names.get(target.name) : undefined;
    const place = old.tree as Assignable;
    if (!variable && !(object && (place[0] === "field" || place[0] === "element")))
      unsupported(node);
    const right = update ? numeric(1) : this.lower(node.right);

    // The object and the index are worked out once, and before the value.
    const bindings: Tree[] = [];
    const pin = (tree: Tree): Tree => {
      const pinned = lowering.newVariable();
      bindings.push(["let", pinned, tree]);
      return ["variable", pinned];
    };
    if (place[0] !== "variable" && (yields || (node.operator !== "=" && hasEffect(place)))) {
      place[1] = pin(place[1]);
      if (place[0] === "element") place[2] = pin(place[2]);
    }
    this.placed(place);
    const value =
      node.operator === "=" ? right : this.binary(node.operator.slice(0, -1), old, right);
    if (variable) {
      lowering.variables[variable.variable].assigned = true;
      variable.example ??= value.example;
      variable.flow.from(value.flow);
    } else checkStore(lowering, this.site, object!, old, value.flow);
    const set = (tree: Tree): Tree => this.placed(["set", place, tree]);
    const tree = yields
      ? lowering.once([value.tree], (one) => ["do", set(one), one])
      : set(value.tree);
    return { ...value, tree: bindings.length > 0 ? ["do", ...bindings, tree] : tree };
  }

  // Objects.

  private member(object: Lowered, node: Syntax.MemberExpression): Lowered {
    if (node.computed) return element(this.lowering, this.site, object, this.lower(node.property));
    if (node.property.type !== "Identifier") unsupported(node.property);
    return this.property(object, node.property.name);
  }

  private optional(node: Syntax.MemberExpression): Lowered {
    const object = this.lower(node.object);
    const flow = new Flow("undefined");
    const tree = this.lowering.once([object.tree], (value) => {
      const member = this.member({ ...object, tree: value }, node);
      flow.from(member.flow);
      return ["if", value, this.placed(member.tree), 0];
    });
    return { tree, flow };
  }

  property(object: Lowered, name: string): Lowered {
    const example = exampleOf(this.lowering, this.site, object);
    const getter = getterOf(example, name);
    if (!getter || isNative(getter)) return field(this.lowering, this.site, object, name);
    return this.apply(getter, [object], `${example.constructor.name}.`);
  }

  // Calls.

  private call(node: Syntax.CallExpression): Lowered {
    const { callee } = node;
    const operands = node.arguments.map((one) => this.lower(one));
    if (callee.type === "Identifier")
      return this.apply(this.outer(callee.name) as Closure, operands);
    if (callee.type !== "MemberExpression" || callee.computed || callee.optional) unsupported(node);
    if (callee.property.type !== "Identifier") unsupported(callee.property);
    const { name } = callee.property;
    if (callee.object.type === "Identifier" && !this.names.has(callee.object.name)) {
      const holder = this.outer(callee.object.name) as Record<string, Closure>;
      if (Object.hasOwn(holder, name)) return this.apply(holder[name], operands);
    }
    const object = this.lower(callee.object);
    const example = exampleOf(this.lowering, this.site, object);
    if (!Object.hasOwn(example, name)) {
      const method = Reflect.get(example, name) as Closure;
      return this.apply(method, [object, ...operands], `${example.constructor.name}.`);
    }
    if (name !== "operate") throw new Error("only an instruction's operation can be called back");
    const tree: Tree = ["invoke", this.property(object, name).tree, operands[0].tree];
    return { tree, flow: new Flow(Mark.Nothing) };
  }

  private apply(closure: Closure, operands: readonly Lowered[], owner = ""): Lowered {
    const { lowering, site } = this;
    const intrinsic = lowering.intrinsics.get(closure);
    if (intrinsic) return numeric(intrinsic(...operands.map(({ tree }) => tree)));
    if (isNative(closure)) return this.builtIn(closure.name, operands);
    const examples = operands.map(({ example }) => example);
    const { number, parameters, defaults, result, example } = lowering.callee(
      closure,
      examples,
      owner,
    );
    if (operands.slice(parameters.length).some(({ tree }) => hasEffect(tree)))
      throw new Error("cannot lower an operand that the function does not take");
    const given = parameters.map((parameter, n) => {
      const absent =
        !operands[n] || (operands[n].tree === 0 && operands[n].flow.types[0] === "undefined");
      const { tree, flow } = absent ? (defaults[n] ?? lowering.constant(undefined)) : operands[n];
      if (defaults[n])
        flow.require(site, (type) => type !== "undefined", "a default for an operand");
      parameter.from(flow);
      return tree;
    });
    return { tree: ["call", number, given], flow: result, example };
  }

  private builtIn(name: string, operands: readonly Lowered[]): Lowered {
    const { lowering } = this;
    const extreme = name === "min" || name === "max";
    const known = extreme || name === "sign" || Object.hasOwn(OPERATORS, name);
    // `Object.is` tells 0 from -0, which lowered arithmetic does not.
    if (!known || (name === "is" && !this.isResident))
      throw new Error(`cannot lower the built-in '${name}'`);
    for (const { flow } of operands) requireNumber(this.site, flow);
    const trees = operands.map(({ tree }) => tree);
    const operator = (one: string, ...all: Tree[]): Tree => ["operator", one, all];
    if (extreme) {
      const pick = (a: Tree, b: Tree): Tree =>
        operator("select", operator(name === "min" ? "<" : ">", a, b), a, b);
      return numeric(trees.reduce((a, b) => lowering.once([a, b], pick)));
    }
    if (name !== "sign") return (name === "is" ? truth : numeric)(operator(name, ...trees));
    return numeric(
      lowering.once(trees, (x) => operator("-", operator(">", x, 0), operator("<", x, 0))),
    );
  }
}

function either(tree: Tree, a: Lowered, b: Lowered): Lowered {
  return { tree, flow: new Flow().from(a.flow).from(b.flow), example: a.example ?? b.example };
}

function hasEffect(tree: Tree): boolean {
  let found = false;
  visitTree(tree, ([kind]) => (found ||= kind === "set" || kind === "call" || kind === "invoke"));
  return found;
}

function isNative(closure: Closure): boolean {
  return closure.toString().endsWith("[native code] }");
}
