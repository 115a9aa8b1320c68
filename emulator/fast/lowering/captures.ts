/** The build copies whatever a function captures, so it must be sure that none of it changes later. */

import type * as Syntax from "acorn";
import { readFileSync } from "node:fs";
import { childrenOf, isFunction, parseScript, type Script } from "./closures.js";

const MUTATORS =
  /^(fill|set|sort|reverse|copyWithin|push|pop|shift|unshift|splice|add|delete|clear)$/;

function mentions(node: Syntax.Node, name: string): boolean {
  const one = node as Syntax.AnyNode;
  if (one.type === "Identifier") return one.name === name;
  if (one.type === "MemberExpression") return mentions(one.object, name);
  if (one.type === "AssignmentPattern") return mentions(one.left, name);
  if (one.type === "Property") return mentions(one.value, name);
  return childrenOf(one).some((child) => mentions(child, name));
}

/** What a node assigns to, or changes by a method. */
function targetOf(node: Syntax.AnyNode): Syntax.Node | undefined {
  if (node.type === "AssignmentExpression") return node.left;
  if (node.type === "UpdateExpression") return node.argument;
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  const { property, object } = node.callee;
  return property.type === "Identifier" && MUTATORS.test(property.name) ? object : undefined;
}

/** How a node declares a name for the code within it, if it does. */
function declarationIn(scope: Syntax.Node, name: string): Syntax.AnyNode | undefined {
  if (isFunction(scope)) return scope.params.find((one) => mentions(one, name));
  return (childrenOf(scope) as Syntax.AnyNode[])
    .map((one) => (one.type === "ExportNamedDeclaration" ? (one.declaration ?? one) : one))
    .find((one) => {
      if (one.type === "ImportDeclaration")
        return one.specifiers.some(({ local }) => local.name === name);
      return (
        one.type === "VariableDeclaration" && one.declarations.some(({ id }) => mentions(id, name))
      );
    });
}

/** Code outside any function runs as the module loads, which is before the build looks. */
function isChangedIn(node: Syntax.Node, name: string, later: boolean): boolean {
  const target = targetOf(node as Syntax.AnyNode);
  if (later && target && mentions(target, name)) return true;
  return childrenOf(node).some(
    (child) => !declarationIn(child, name) && isChangedIn(child, name, later || isFunction(child)),
  );
}

const imported = new Map<string, Script>();

function exportMayChange(from: Script, source: Syntax.Literal, name: string): boolean {
  if (!String(source.value).startsWith(".")) return false;
  const url = new URL(String(source.value), from.url);
  const script = imported.get(url.href) ?? parseScript(url.href, readFileSync(url, "utf8"));
  imported.set(url.href, script);
  for (const one of script.syntax.body) {
    if (one.type === "ExportAllDeclaration" && exportMayChange(script, one.source, name))
      return true;
    if (one.type !== "ExportNamedDeclaration") continue;
    const local = one.specifiers.find(({ exported }) => mentions(exported, name))?.local;
    if (local?.type !== "Identifier") continue;
    if (one.source) return exportMayChange(script, one.source, local.name);
    return mayChange(script, [script.syntax], local.name);
  }
  return mayChange(script, [script.syntax], name);
}

const answers = new WeakMap<Syntax.Node, Map<string, boolean>>();

/** Whether a name from one of the enclosing scopes, innermost first, is a variable or is stored into. */
export function mayChange(script: Script, scopes: readonly Syntax.Node[], name: string): boolean {
  const scope = scopes.find((one) => declarationIn(one, name));
  if (!scope) return false;
  const known = answers.get(scope) ?? new Map<string, boolean>();
  if (!known.has(name)) answers.set(scope, known.set(name, mayChangeIn(script, scope, name)));
  return known.get(name)!;
}

function mayChangeIn(script: Script, scope: Syntax.Node, name: string): boolean {
  const declaration = declarationIn(scope, name)!;
  const one =
    declaration.type === "ImportDeclaration" &&
    declaration.specifiers.find(({ local }) => local.name === name);
  // Only calls go through a whole module, and its functions cannot be replaced.
  if (one && one.type === "ImportNamespaceSpecifier") return false;
  if (isChangedIn(scope, name, isFunction(scope))) return true;
  if (declaration.type === "VariableDeclaration") {
    if (declaration.kind !== "const") return true;
    // The build binds an import to a constant, as `name = name$`.
    return scope === script.syntax && mayChange(script, [scope], `${name}$`);
  }
  if (!one || one.type !== "ImportSpecifier") return false;
  return exportMayChange(script, declaration.source, (one.imported as Syntax.Identifier).name);
}
