/** What a running function is made of: its syntax, and what the names in it stand for. */

import { type Function as FunctionNode, type ObjectExpression, parseExpressionAt } from "acorn";
import { type Runtime, Session } from "node:inspector";

export type Closure = (...operands: never[]) => unknown;

export function syntaxOf(closure: Closure): FunctionNode {
  const text = closure.toString();
  // A method or a getter is an expression only as part of an object.
  const method = !/^(function\b|\()/.test(text);
  const node = parseExpressionAt(method ? `{${text}}` : text, 0, { ecmaVersion: "latest" });
  const [property] = method ? (node as ObjectExpression).properties : [];
  return (property?.type === "Property" ? property.value : node) as FunctionNode;
}

const session = new Session();
session.connect();

/** A session with our own thread answers at once. */
function ask<T>(method: string, parameters: object): T {
  let answer: T | undefined;
  session.post(method, parameters, (error, result) => {
    if (error) throw error;
    answer = result as T;
  });
  return answer!;
}

/** Where the inspector and this code hand each other values. */
const hatch = globalThis as { lowering?: unknown };

/** The scopes round a function, innermost first. Only a debugger can see into them. */
export function scopesOf(closure: Closure): Record<string, unknown>[] {
  hatch.lowering = closure;
  const { result } = ask<Runtime.EvaluateReturnType>("Runtime.evaluate", {
    expression: "lowering",
  });
  const { internalProperties } = ask<Runtime.GetPropertiesReturnType>("Runtime.getProperties", {
    objectId: result.objectId,
    ownProperties: true,
  });
  ask("Runtime.callFunctionOn", {
    objectId: internalProperties!.find(({ name }) => name === "[[Scopes]]")!.value!.objectId,
    functionDeclaration: "function () { globalThis.lowering = this; }",
  });
  const scopes = hatch.lowering as { object: Record<string, unknown> }[];
  delete hatch.lowering;
  return Array.from(scopes, ({ object }) => object);
}
