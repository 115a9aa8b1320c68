/** What V8 can tell about a running function: its syntax, where it is written, and what it captures. */

import { type Function as FunctionNode, type Node, parse, type Program } from "acorn";
import { type Debugger, type Runtime, Session } from "node:inspector";

export type Closure = (...operands: never[]) => unknown;

/** A JavaScript file. */
export interface Script {
  readonly url: string;
  readonly syntax: Program;
}

export interface Definition {
  readonly script: Script;
  readonly node: FunctionNode;
  /** The nodes that enclose it, innermost first. */
  readonly ancestors: readonly Node[];
  /** The values of the names that it can see, innermost scope first. */
  readonly scopes: readonly Record<string, unknown>[];
}

export function parseScript(url: string, text: string): Script {
  const syntax = parse(text, { ecmaVersion: "latest", sourceType: "module", locations: true });
  return { url, syntax };
}

const children = new WeakMap<Node, Node[]>();

export function childrenOf(node: Node): readonly Node[] {
  const isNode = (one: unknown): one is Node => typeof (one as Node | null)?.type === "string";
  if (!children.has(node)) children.set(node, Object.values(node).flat().filter(isNode));
  return children.get(node)!;
}

export function isFunction(node: Node): node is FunctionNode {
  return node.type.includes("Function");
}

const session = new Session();
session.connect();

/** The inspector answers at once when it is asked about its own thread. */
function ask<T>(method: string, parameters: object = {}): T {
  let answer: T | undefined;
  session.post(method, parameters, (error, result) => {
    if (error) throw error;
    answer = result as T;
  });
  return answer!;
}

const urls = new Map<string, string>();
const scripts = new Map<string, Script>();
session.on("Debugger.scriptParsed", ({ params }) => urls.set(params.scriptId, params.url));

function scriptOf(scriptId: string): Script {
  if (!scripts.has(scriptId)) {
    ask("Debugger.enable");
    const answer = ask<Debugger.GetScriptSourceReturnType>("Debugger.getScriptSource", {
      scriptId,
    });
    // V8 does not optimise WebAssembly while a debugger is on.
    ask("Debugger.disable");
    scripts.set(scriptId, parseScript(urls.get(scriptId)!, answer.scriptSource));
  }
  return scripts.get(scriptId)!;
}

/** The inspector can reach only globals, so values pass to and from it through this one. */
const mailbox = globalThis as { lowering?: unknown };

export function definitionOf(closure: Closure): Definition {
  mailbox.lowering = closure;
  const { result } = ask<Runtime.EvaluateReturnType>("Runtime.evaluate", {
    expression: "lowering",
  });
  const { internalProperties } = ask<Runtime.GetPropertiesReturnType>("Runtime.getProperties", {
    objectId: result.objectId,
    ownProperties: true,
  });
  const internal = (wanted: string): Runtime.RemoteObject =>
    internalProperties!.find(({ name }) => name === wanted)!.value!;
  ask("Runtime.callFunctionOn", {
    objectId: internal("[[Scopes]]").objectId,
    functionDeclaration: "function () { globalThis.lowering = this; }",
  });
  const found = mailbox.lowering as { object: Record<string, unknown> }[];
  delete mailbox.lowering;

  const location = internal("[[FunctionLocation]]").value as Required<Debugger.Location>;
  const script = scriptOf(location.scriptId);
  const side = ({ line, column }: { line: number; column: number }): number =>
    line - 1 - location.lineNumber || column - location.columnNumber;
  const holds = ({ loc }: Node): boolean => side(loc!.start) <= 0 && side(loc!.end) > 0;
  const path: Node[] = [];
  for (let node: Node | undefined = script.syntax; node; node = childrenOf(node).find(holds))
    path.unshift(node);
  const [node, ...ancestors] = path.slice(path.findIndex(isFunction));
  const scopes = Array.from(found, ({ object }) => object);
  return { script, node: node as FunctionNode, ancestors, scopes };
}
