import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { expect, it } from "vitest";
import { ROOT } from "./support.js";

const eslint = new ESLint({ cwd: ROOT, overrideConfig: tseslint.configs.disableTypeChecked });

async function objections(filePath, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.filter(({ fatal }) => fatal)).toEqual([]);
  return messages.filter(({ ruleId }) => /^(house|no-restricted)/.test(ruleId));
}

it.each([
  ["text/a.ts", 'import type { A } from "../asm/limits.js";'],
  ["pictures/page/a.ts", 'export * from "../../debugger/io.js";'],
  ["host/a.ts", 'await import("../explorer/explore.js");'],
  ["host/a.ts", 'type A = import("../cli/exit.js").Exit;'],
  ["host/a.ts", "await import(name);"],
  ["api/a.ts", 'import "../cli/exit.js";'],
  ["api/a.ts", 'import "chalk";'],
  ["debugger/a.ts", 'import "node:util";'],
  ["explorer/a.ts", "Buffer.alloc(1);"],
  ["explorer/a.ts", "globalThis.process.exit();"],
  ["emulator/fast/a.ts", 'import "./lowering/image.js";'],
  ["emulator/a.ts", "Date.now();"],
  ["emulator/a.ts", "Math.random();"],
])("the linter refuses in %s: %s", async (path, code) => {
  expect(await objections(path, code)).toHaveLength(1);
});

it.each([
  ["host/a.ts", 'import "fflate"; import "@noble/hashes/sha2.js"; import "../asm/limits.js";'],
  ["emulator/fast/lowering/a.ts", 'import "node:fs"; import "./image.js"; Buffer.alloc(1);'],
  ["cli/a.ts", 'import "node:fs"; import "../debugger/io.js"; process.exit();'],
])("the linter allows in %s: %s", async (path, code) => {
  expect(await objections(path, code)).toEqual([]);
});
