// V8 looks an imported name up, and checks it, at every use; a module's own constants it folds.
// So the built emulator's imports are bound to constants: `import { f as f$ } ...; const f = f$;`.
// An import is left as it is wherever a constant could behave differently.
import { parse } from "acorn";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** tsc rewrites only the files that changed, but a change can make another file's binding unsafe. */
export function unbound(text) {
  return text.replace(
    /^import \{ (.*) \} from ("[^"]+"); const (?:\w+ = \w+\$(?:, |;))+$/gm,
    (_, list, path) => `import { ${list.replace(/(\w+)\$/g, "$1")} } from ${path};`,
  );
}

function namesIn(node) {
  if (node?.type === "Identifier") return [node.name];
  return typeof node === "object" && node !== null ? Object.values(node).flatMap(namesIn) : [];
}

function read(path) {
  const written = readFileSync(path, "utf8");
  const text = unbound(written);
  const { body } = parse(text, { ecmaVersion: "latest", sourceType: "module" });
  const target = ({ source }) => resolve(dirname(path), source.value);
  const links = body.filter(({ source }) => source);
  const statements = body.filter(({ source }) => !source).map((one) => one.declaration ?? one);
  const exported = body.flatMap(({ declaration }) => declaration ?? []);
  const named = (list, type) => list.filter((one) => one.type === type).map(({ id }) => id?.name);
  const constants = exported
    .filter(({ kind }) => kind === "const")
    .flatMap((one) => one.declarations);
  return {
    path,
    written,
    text,
    links: links.map((node) => ({ node, path: target(node) })),
    statements,
    functions: named(exported, "FunctionDeclaration"),
    constants: [...named(exported, "ClassDeclaration"), ...named(constants, "VariableDeclarator")],
  };
}

/** The paths of all that a module imports, directly or not. */
function reachedFrom(module, modules) {
  const reached = new Set(module.links.map(({ path }) => path));
  for (const one of reached)
    for (const { path } of modules.get(one)?.links ?? []) reached.add(path);
  return reached;
}

/** Whether loading a module might call a function of its circle, before that one's constants are set. */
function callsWhileLoading({ links, statements }, circle) {
  const isFunction = ({ type }) => type === "FunctionDeclaration";
  const imports = links.filter(({ path }) => circle.includes(path));
  const risky = new Set(imports.flatMap(({ node }) => namesIn(node.specifiers)));
  const used = new Set(namesIn(statements.filter((one) => !isFunction(one))));
  for (const name of used) {
    const called = statements.find((one) => isFunction(one) && one.id?.name === name);
    for (const other of namesIn(called)) used.add(other);
  }
  return [...used].some((name) => risky.has(name));
}

function bound(module, modules) {
  const { text, links, statements, reached } = module;
  const circle = [...reached].filter((path) => modules.get(path)?.reached.has(module.path));
  if (circle.some((path) => callsWhileLoading(modules.get(path), circle))) return text;
  return links.reduceRight((result, { node, path }) => {
    const from = modules.get(path);
    const plain = node.specifiers?.every(({ type }) => type === "ImportSpecifier");
    if (!from || !plain || node.start > statements[0]?.start) return result;
    // Within a circle only functions are sure to exist already. A variable is never bound.
    const fixed = circle.includes(path) ? from.functions : [...from.functions, ...from.constants];
    const safe = ({ imported, local }) =>
      fixed.includes(imported.name) && /^\w+$/.test(local.name) && !text.includes(`${local.name}$`);
    const constants = node.specifiers
      .filter(safe)
      .map(({ local }) => `${local.name} = ${local.name}$`);
    if (constants.length === 0 || text.slice(node.start, node.end).includes("$")) return result;
    const list = node.specifiers.map(
      (one) => `${one.imported.name} as ${one.local.name}${safe(one) ? "$" : ""}`,
    );
    const line = `import { ${list.join(", ")} } from ${node.source.raw}; const ${constants.join(", ")};`;
    return result.slice(0, node.start) + line + result.slice(node.end);
  }, text);
}

export function bindImports(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".js"));
  const paths = names.map((name) => resolve(join(folder, name)));
  const modules = new Map(paths.map((path) => [path, read(path)]));
  for (const module of modules.values()) module.reached = reachedFrom(module, modules);
  for (const module of modules.values()) {
    const text = bound(module, modules);
    if (text !== module.written) writeFileSync(module.path, text);
  }
}
