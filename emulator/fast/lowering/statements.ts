/** Lowers a function's statements. */

import type * as Syntax from "acorn";
import { NOTHING, type Tree } from "../wasm/program.js";
import { type Closure, definitionOf } from "./closures.js";
import { Expressions, numeric, unsupported } from "./expressions.js";
import { Flow, Mark } from "./flow.js";
import type { Callee, Lowered, Lowering } from "./lowering.js";
import { element } from "./objects.js";

/** A `switch` becomes a table with a place for every number up to its greatest case. */
const GREATEST_CASE = 4095;

export function lowerFunction(
  lowering: Lowering,
  closure: Closure,
  callee: Callee,
  examples: readonly (object | undefined)[],
  isMethod: boolean,
): void {
  const routine = lowering.routines[callee.number];
  const definition = definitionOf(closure);
  const { node } = definition;
  const expressions = new Expressions(lowering, definition);
  expressions.at(node, () => {
    if (node.async || node.generator) throw new Error("cannot lower a function that suspends");
    const names = node.params.map((one) =>
      nameIn(one.type === "AssignmentPattern" ? one.left : one),
    );
    if (isMethod) names.unshift("this");
    routine.parameters.length = callee.parameters.length = names.length;
    names.forEach((name, n) => {
      routine.parameters[n] ??= lowering.newVariable();
      callee.parameters[n] ??= new Flow();
      expressions.define(name, routine.parameters[n], callee.parameters[n], examples[n]);
    });
    node.params.forEach((one, n) => {
      if (one.type !== "AssignmentPattern") return;
      const value = (callee.defaults[n + +isMethod] = expressions.lower(one.right));
      if (typeof value.tree !== "number") throw new Error("a default must be a constant");
    });
    routine.body = new Statements(lowering, expressions, callee).body(node.body);
  });
}

function nameIn(node: Syntax.Pattern): string {
  return node.type === "Identifier" ? node.name : unsupported(node);
}

function alwaysReturns(node: Syntax.Statement | undefined): boolean {
  if (node?.type === "BlockStatement") return alwaysReturns(node.body.at(-1));
  return node?.type === "ReturnStatement";
}

/** Whether control can reach the end of a statement that is not a block or an `if`. */
function mayComplete(node: Syntax.Statement): boolean {
  if (node.type === "ForStatement") return Boolean(node.test);
  if (node.type !== "SwitchStatement") return node.type !== "ReturnStatement";
  return (
    node.cases.every(({ test }) => test) || !alwaysReturns(node.cases.at(-1)!.consequent.at(-1))
  );
}

/** A statement is *last* if the function ends after it. Then it yields the function's result. */
class Statements {
  /** For a `return` that is not last. */
  private early: { result: number; label: number } | undefined;
  private readonly breaks: number[] = [];
  private readonly continues: number[] = [];

  constructor(
    private readonly lowering: Lowering,
    private readonly expressions: Expressions,
    private readonly callee: Callee,
  ) {}

  body(node: Syntax.BlockStatement | Syntax.Expression): Tree {
    const tree = node.type === "BlockStatement" ? this.lower(node, true) : this.result(node);
    if (!this.early) return tree;
    const { result, label } = this.early;
    const variable: Tree = ["variable", result];
    return ["do", ["let", result, 0], ["block", label, ["set", variable, tree]], variable];
  }

  private result(node: Syntax.Expression | null | undefined): Tree {
    if (!node) return this.noResult(true);
    const { tree, flow, example } = this.expressions.lower(node);
    this.callee.result.from(flow);
    this.callee.example ??= example;
    return tree;
  }

  private noResult(last: boolean): Tree {
    if (last) this.callee.result.add(Mark.Nothing);
    return NOTHING;
  }

  private lower(node: Syntax.Statement, last: boolean): Tree {
    if (node.type !== "BlockStatement" && node.type !== "IfStatement" && mayComplete(node))
      this.noResult(last);
    return this.expressions.at(node, () => this.statement(node, last));
  }

  private statement(node: Syntax.Statement, last: boolean): Tree {
    const { expressions } = this;
    switch (node.type) {
      case "ExpressionStatement": {
        const tree = expressions.effect(node.expression);
        return node.expression.type === "CallExpression" ? ["do", tree, NOTHING] : tree;
      }
      case "EmptyStatement":
        return NOTHING;
      case "BlockStatement":
        return expressions.scope(() => this.list(node.body, last));
      case "IfStatement": {
        const tree = expressions.test(node.test);
        const then = this.lower(node.consequent, last);
        return [
          "if",
          tree,
          then,
          node.alternate ? this.lower(node.alternate, last) : this.noResult(last),
        ];
      }
      case "ReturnStatement":
        return last ? this.result(node.argument) : this.returnEarly(this.result(node.argument));
      case "BreakStatement":
      case "ContinueStatement":
        if (node.label) unsupported(node);
        return ["jump", (node.type === "BreakStatement" ? this.breaks : this.continues).at(-1)!];
      case "WhileStatement":
        return this.loop(expressions.test(node.test), NOTHING, node.body);
      case "ForStatement":
        return expressions.scope(() => this.forLoop(node));
      case "ForOfStatement":
        return expressions.scope(() => this.forOf(node));
      case "SwitchStatement":
        return this.switch(node);
      default:
        return unsupported(node);
    }
  }

  private list(nodes: readonly Syntax.Statement[], last: boolean): Tree {
    const parts: Tree[] = [];
    for (const [n, node] of nodes.entries()) {
      if (node.type === "VariableDeclaration") parts.push(...this.declare(node));
      else if (
        last &&
        node.type === "IfStatement" &&
        !node.alternate &&
        alwaysReturns(node.consequent)
      ) {
        // What follows is its `else`, so that no jump hides a constant result.
        const tree = this.expressions.test(node.test);
        const then = this.lower(node.consequent, true);
        return ["do", ...parts, ["if", tree, then, this.list(nodes.slice(n + 1), true)]];
      } else parts.push(this.lower(node, last && n === nodes.length - 1));
    }
    if (nodes.length === 0 || nodes.at(-1)!.type === "VariableDeclaration") this.noResult(last);
    return parts.length === 1 ? parts[0] : ["do", ...parts];
  }

  private returnEarly(value: Tree): Tree {
    const { lowering } = this;
    this.early ??= { result: lowering.newVariable(), label: lowering.newLabel() };
    lowering.variables[this.early.result].assigned = true;
    return ["do", ["set", ["variable", this.early.result], value], ["jump", this.early.label]];
  }

  private declare(node: Syntax.VariableDeclaration): Tree[] {
    const { expressions, lowering } = this;
    return expressions.at(node, () => {
      if (node.kind !== "let" && node.kind !== "const")
        throw new Error(`cannot lower '${node.kind}'`);
      return node.declarations.flatMap(({ id, init }) =>
        this.bind(id, init ? expressions.lower(init) : lowering.constant(undefined)),
      );
    });
  }

  private bind(pattern: Syntax.Pattern, { tree, flow, example }: Lowered): Tree[] {
    const variable = this.lowering.newVariable();
    const binding: Tree = ["let", variable, tree];
    if (pattern.type !== "ObjectPattern") {
      this.expressions.define(nameIn(pattern), variable, new Flow().from(flow), example);
      return [binding];
    }
    const named = typeof tree === "object" && tree[0] === "variable";
    const object: Lowered = { tree: named ? tree : ["variable", variable], flow, example };
    const parts = pattern.properties.flatMap((one) => {
      if (one.type !== "Property" || one.computed || one.key.type !== "Identifier")
        return unsupported(one);
      return this.bind(one.value, this.expressions.property(object, one.key.name));
    });
    return named ? parts : [binding, ...parts];
  }

  private loop(test: Tree, update: Tree, body: Syntax.Statement, first: Tree[] = []): Tree {
    const [top, next, end] = [0, 1, 2].map(() => this.lowering.newLabel());
    this.breaks.push(end);
    this.continues.push(next);
    const pass: Tree = ["block", next, ["do", ...first, this.lower(body, false)]];
    this.breaks.pop();
    this.continues.pop();
    const check: Tree = ["if", test, NOTHING, ["jump", end]];
    return ["block", end, ["loop", top, ["do", check, pass, update, ["jump", top]]]];
  }

  private forLoop({ init, test, update, body }: Syntax.ForStatement): Tree {
    const { expressions } = this;
    if (init && init.type !== "VariableDeclaration") unsupported(init);
    const start = init ? this.declare(init) : [];
    const going = test ? expressions.test(test) : 1;
    return ["do", ...start, this.loop(going, update ? expressions.effect(update) : NOTHING, body)];
  }

  private forOf({ left, right, body }: Syntax.ForOfStatement): Tree {
    const { lowering, expressions } = this;
    if (left.type !== "VariableDeclaration" || left.kind === "var") unsupported(left);
    const { tree, flow, example } = expressions.lower(right);
    const [all, count] = [lowering.newVariable(), lowering.newVariable()];
    lowering.variables[count].assigned = true;
    const isStatic = typeof tree === "object" && tree[0] === "static";
    const array: Lowered = { tree: isStatic ? tree : ["variable", all], flow, example };
    const index: Tree = ["variable", count];
    const going: Tree = ["operator", "<", [index, expressions.property(array, "length").tree]];
    const item = element(lowering, expressions.site, array, numeric(index));
    const first = this.bind(left.declarations[0].id, item);
    const update: Tree = ["set", index, ["operator", "+", [index, 1]]];
    return ["do", ["let", all, tree], ["let", count, 0], this.loop(going, update, body, first)];
  }

  /** Each case follows a block that holds the jump and all the cases before it. */
  private switch({ discriminant, cases }: Syntax.SwitchStatement): Tree {
    const end = this.lowering.newLabel();
    const labels = cases.map(() => this.lowering.newLabel());
    const values = cases.map(({ test, consequent }) => {
      if (consequent.some(({ type }) => type === "VariableDeclaration"))
        throw new Error("a case that declares a variable needs braces");
      if (!test) return -1;
      const value = test.type === "Literal" ? test.value : undefined;
      if (typeof value === "number" && (value & GREATEST_CASE) === value) return value;
      throw new Error(`a case must be a whole number from 0 to ${GREATEST_CASE}`);
    });
    const index = this.expressions.lower(discriminant);
    index.flow.require(this.expressions.site, (type) => type === "number", "a switch on a value");
    const otherwise = labels[values.indexOf(-1)] ?? end;
    const length = Math.max(...values) + 2;
    const table = Array.from({ length }, (_, n) => labels[values.indexOf(n)] ?? otherwise);
    let tree: Tree = ["switch", index.tree, table];
    this.lowering.sites.set(tree, this.expressions.site);
    this.breaks.push(end);
    for (const [n, { consequent }] of cases.entries()) {
      tree = ["do", ["block", labels[n], tree], this.list(consequent, false)];
    }
    this.breaks.pop();
    return ["block", end, tree];
  }
}
