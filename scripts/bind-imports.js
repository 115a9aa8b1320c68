// V8 looks an imported name up, and checks it, at every use; a module's own constants it folds.
// Binding the built emulator's imports to constants makes it about 15% faster, and changes nothing
// else: it exports no variable, and modules that import each other share only hoisted functions.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** As tsc prints one. An import that has been bound has a `$`, and no longer matches. */
const IMPORT = /^import \{ ([\w, ]+?),? \} from ("[^"]+");$/gm;

function bound(_, list, path) {
  const names = list.split(", ").map((one) => one.split(" as "));
  const imported = names.map((name) => `${name[0]} as ${name.at(-1)}$`);
  const constants = names.map((name) => `${name.at(-1)} = ${name.at(-1)}$`);
  return `import { ${imported.join(", ")} } from ${path}; const ${constants.join(", ")};`;
}

export function bindImports(folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) bindImports(path);
    if (!path.endsWith(".js")) continue;
    const text = readFileSync(path, "utf8");
    const rewritten = text.replace(IMPORT, bound);
    if (rewritten !== text) writeFileSync(path, rewritten);
  }
}
