/** Lowers a function's statements. */

import type * as Syntax from "acorn";
import { NOTHING, type Tree } from "../wasm/program.js";
import { type Closure, syntaxOf } from "./closures.js";
import { Expressions, unsupported } from "./expressions.js";
import type { Callee, Lowered, Lowering } from "./lowering.js";

export function lowerFunction(
  lowering: Lowering,
  closure: Closure,
  callee: Callee,
  examples: readonly (object | undefined)[],
  isMethod: boolean,
): void {
  const routine = lowering.routines[callee.number];
  const { params, body } = syntaxOf(closure);
  const expressions = new Expressions(lowering, closure);
  const names = params.map((node, n) => {
    if (node.type !== "AssignmentPattern") return nameIn(node);
    callee.defaults[n + +isMethod] = expressions.lower(node.right).tree;
    return nameIn(node.left);
  });
  if (isMethod) names.unshift("this");
  routine.parameters.length = Math.min(names.length, routine.parameters.length);
  names.forEach((name, n) => {
    routine.parameters[n] ??= lowering.newVariable();
    expressions.define(name, routine.parameters[n], examples[n]);
  });
  routine.body = new Statements(lowering, expressions, callee).body(body);
}

function nameIn(node: Syntax.Pattern): string {
  return node.type === "Identifier" ? node.name : unsupported(node);
}

function alwaysReturns(node: Syntax.Statement | undefined): boolean {
  if (node?.type === "BlockStatement") return alwaysReturns(node.body.at(-1));
  return node?.type === "ReturnStatement";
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
    if (!node) return NOTHING;
    const { tree, example } = this.expressions.lower(node);
    this.callee.example ??= example;
    return tree;
  }

  private lower(node: Syntax.Statement, last: boolean): Tree {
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
        const { tree } = expressions.lower(node.test);
        const then = this.lower(node.consequent, last);
        return ["if", tree, then, node.alternate ? this.lower(node.alternate, last) : NOTHING];
      }
      case "ReturnStatement":
        return last ? this.result(node.argument) : this.returnEarly(this.result(node.argument));
      case "BreakStatement":
      case "ContinueStatement":
        if (node.label) unsupported(node);
        return ["jump", (node.type === "BreakStatement" ? this.breaks : this.continues).at(-1)!];
      case "WhileStatement":
        return this.loop(expressions.lower(node.test).tree, NOTHING, node.body);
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
        const { tree } = this.expressions.lower(node.test);
        const then = this.lower(node.consequent, true);
        return ["do", ...parts, ["if", tree, then, this.list(nodes.slice(n + 1), true)]];
      } else parts.push(this.lower(node, last && n === nodes.length - 1));
    }
    return parts.length === 1 ? parts[0] : ["do", ...parts];
  }

  private returnEarly(value: Tree): Tree {
    const { lowering } = this;
    this.early ??= { result: lowering.newVariable(), label: lowering.newLabel() };
    lowering.variables[this.early.result].assigned = true;
    return ["do", ["set", ["variable", this.early.result], value], ["jump", this.early.label]];
  }

  private declare({ declarations }: Syntax.VariableDeclaration): Tree[] {
    return declarations.flatMap(({ id, init }) =>
      this.bind(id, init ? this.expressions.lower(init) : { tree: 0 }),
    );
  }

  private bind(pattern: Syntax.Pattern, { tree, example }: Lowered): Tree[] {
    const variable = this.lowering.newVariable();
    const binding: Tree = ["let", variable, tree];
    if (pattern.type !== "ObjectPattern") {
      this.expressions.define(nameIn(pattern), variable, example);
      return [binding];
    }
    const named = typeof tree === "object" && tree[0] === "variable";
    const object: Lowered = { tree: named ? tree : ["variable", variable], example };
    const parts = pattern.properties.flatMap((one) => {
      if (one.type !== "Property" || one.key.type !== "Identifier") return unsupported(one);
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
    const going = test ? expressions.lower(test).tree : 1;
    return ["do", ...start, this.loop(going, update ? expressions.effect(update) : NOTHING, body)];
  }

  private forOf({ left, right, body }: Syntax.ForOfStatement): Tree {
    const { lowering, expressions } = this;
    if (left.type !== "VariableDeclaration") unsupported(left);
    const { tree, example } = expressions.lower(right);
    const [all, count] = [lowering.newVariable(), lowering.newVariable()];
    lowering.variables[count].assigned = true;
    const array: Lowered = { tree: ["variable", all], example };
    const index: Tree = ["variable", count];
    const going: Tree = ["operator", "<", [index, expressions.property(array, "length").tree]];
    const first = this.bind(left.declarations[0].id, expressions.element(array, index));
    const update: Tree = ["set", index, ["operator", "+", [index, 1]]];
    return ["do", ["let", all, tree], ["let", count, 0], this.loop(going, update, body, first)];
  }

  /** Each case follows a block that holds the jump and all the cases before it. */
  private switch({ discriminant, cases }: Syntax.SwitchStatement): Tree {
    const end = this.lowering.newLabel();
    const labels = cases.map(() => this.lowering.newLabel());
    const values = cases.map(({ test }) => {
      if (!test) return -1;
      return test.type === "Literal" && typeof test.value === "number"
        ? test.value
        : unsupported(test);
    });
    const otherwise = labels[values.indexOf(-1)] ?? end;
    const length = Math.max(...values) + 2;
    const table = Array.from({ length }, (_, n) => labels[values.indexOf(n)] ?? otherwise);
    let tree: Tree = ["switch", this.expressions.lower(discriminant).tree, table];
    this.breaks.push(end);
    for (const [n, { consequent }] of cases.entries()) {
      tree = ["do", ["block", labels[n], tree], this.list(consequent, false)];
    }
    this.breaks.pop();
    return ["block", end, tree];
  }
}
