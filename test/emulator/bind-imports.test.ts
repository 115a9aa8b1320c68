import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it } from "vitest";
import { mayChange } from "../../emulator/fast/lowering/captures.js";
import { parseScript } from "../../emulator/fast/lowering/closures.js";
import { bindImports } from "../../scripts/bind-imports.js";

let folder;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), "ge645-"))));
afterEach(() => rmSync(folder, { recursive: true }));

/** Writes some modules, binds them, and returns what a.js prints. */
function run(modules) {
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  for (const [name, text] of Object.entries(modules))
    writeFileSync(join(folder, `${name}.js`), text);
  bindImports(folder);
  return execFileSync(process.execPath, [join(folder, "a.js")], { encoding: "utf8" }).trim();
}
const textOf = (name) => readFileSync(join(folder, `${name}.js`), "utf8");

it("binds functions and constants, and leaves a variable live", () => {
  const a = 'import { K, n, step as next } from "./b.js";\nnext(); console.log(K + n);';
  const b = "export const K = 5; export let n = 0; export function step() { n++; }";
  expect(run({ a, b })).toBe("6");
  const bound = textOf("a");
  expect(bound).toContain("const K = K$, next = next$;");
  expect([run({}), textOf("a")]).toEqual(["6", bound]);
  const script = parseScript(`file://${join(folder, "a.js")}`, bound);
  expect(["K", "n"].map((name) => mayChange(script, [script.syntax], name))).toEqual([false, true]);
});

it("binds the functions of a circle, and not its constants", () => {
  const a = 'import { f } from "./b.js";\nconsole.log(f());';
  const b =
    'import { g } from "./c.js";\nexport const K = 5; export function one() { return 1; } export function f() { return g(); }';
  const c = 'import { K, one } from "./b.js";\nexport function g() { return K + one(); }';
  expect(run({ a, b, c })).toBe("6");
  expect(textOf("c")).toContain("const one = one$;");
});

it("unbinds a circle once it calls itself while loading", () => {
  const a = 'import { f } from "./b.js";\nconsole.log(f());';
  const b =
    'import { g, one } from "./c.js";\nexport function two() { return one() + 1; } export function f() { return g(); }';
  const c = (rest) => `import { two } from "./b.js";\nexport function one() { return 1; } ${rest}`;
  expect(run({ a, b, c: c("export function g() { return two(); }") })).toBe("2");
  expect(run({ c: c("const T = two(); export function g() { return T; }") })).toBe("2");
});
