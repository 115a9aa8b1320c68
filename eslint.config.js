import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** Each room, and the rooms that it may import. */
const rooms = {
  emulator: [],
  asm: ["emulator"],
  supervisor: ["emulator", "asm"],
  debugger: ["emulator", "asm", "supervisor"],
  explorer: ["emulator", "asm", "supervisor"],
  cli: ["emulator", "asm", "supervisor", "debugger", "explorer"],
  api: ["emulator", "asm", "supervisor", "debugger", "explorer"],
};

/** These run in a browser too, so they do without Node. */
const portable = ["emulator", "asm"];

function importRules([room, allowed]) {
  const closed = [...Object.keys(rooms), "test", "dist"].filter(
    (other) => other !== room && !allowed.includes(other),
  );
  const patterns = [
    {
      regex: `^(\\.\\./)+(${closed.join("|")})/`,
      message: `${room}/ may import ${allowed.join(", ") || "no other room"}.`,
    },
  ];
  const rules = { "no-restricted-imports": ["error", { patterns }] };
  if (portable.includes(room)) {
    patterns.push({ regex: "^[^.]", message: `${room}/ imports no package, not even Node's.` });
    rules["no-restricted-globals"] = ["error", "process", "Buffer", "performance", "Date"];
    rules["no-restricted-properties"] = ["error", { object: "Math", property: "random" }];
  } else if (room !== "cli") {
    patterns.push({ regex: "^(chalk|commander)$", message: "Terminals belong to cli/." });
  }
  return { files: [`${room}/**/*.ts`], rules };
}

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  Object.entries(rooms).map(importRules),
);
