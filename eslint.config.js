import { posix, relative } from "node:path";
import { fileURLToPath } from "node:url";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** Lowest first. A folder imports only from itself and from the rows below its own. */
const ROWS = [
  ["emulator"],
  ["text"],
  ["asm"],
  ["host"],
  ["debugger", "explorer", "pictures"],
  ["cli", "api", "web"],
];
const FACES = ROWS.at(-1);
const BELOW_FACES = ROWS.slice(0, -1).flat();

/** Runs only in the build, so it may use Node, and nothing that ships may import it. */
const LOWERING = "emulator/fast/lowering/";
const PORTABLE_PACKAGE = /^(fflate|@noble\/hashes)(\/|$)/;
const NODE_GLOBALS = Object.keys(globals.node).filter((name) => !(name in globals.browser));

const root = fileURLToPath(new URL(".", import.meta.url));
const folderOf = (file) => (file === "index.ts" ? "api" : file.split("/")[0]);
const rowOf = (folder) => ROWS.findIndex((row) => row.includes(folder));
const sourcesIn = (folders) => folders.map((folder) => `${folder}/**/*.{ts,tsx}`);

/** Why a file may not import a module, if it may not. The file's path is from the project's root. */
function objection(file, module) {
  const folder = folderOf(file);
  const isLowering = file.startsWith(LOWERING);
  if (!module.startsWith(".")) {
    if (folder !== "cli" && /^(chalk|commander)$/.test(module)) return "Terminals belong to cli/.";
    if (FACES.includes(folder) || isLowering || PORTABLE_PACKAGE.test(module)) return undefined;
    return `${folder}/ runs in a browser too, so it imports no package but fflate and @noble/hashes.`;
  }
  const target = posix.join(posix.dirname(file), module);
  if (target.startsWith(LOWERING) && !isLowering) return `Only the build imports ${LOWERING}.`;
  const allowed = [...ROWS.slice(0, rowOf(folder)).flat(), folder];
  if (allowed.includes(folderOf(target))) return undefined;
  return `${folder}/ imports only from ${allowed.join(", ")}.`;
}

/** ESLint's own no-restricted-imports sees neither `import()` nor where a relative path leads. */
const rows = {
  create(context) {
    const file = relative(root, context.filename).replaceAll("\\", "/");
    const check = ({ source }) => {
      if (!source) return;
      const message =
        typeof source.value === "string"
          ? objection(file, source.value)
          : "Name the module in a plain string, so that it can be checked and bundled.";
      if (message) context.report({ node: source, message });
    };
    return {
      "ImportDeclaration, ImportExpression, TSImportType": check,
      "ExportNamedDeclaration, ExportAllDeclaration": check,
    };
  },
};

function withoutGlobals(names) {
  return { "no-restricted-globals": ["error", { globals: names, checkGlobalObject: true }] };
}

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.{ts,tsx}"],
    ignores: ["test/**"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["index.ts", ...sourcesIn(ROWS.flat())],
    plugins: { house: { rules: { rows } } },
    rules: { "house/rows": "error" },
  },
  {
    files: sourcesIn([...BELOW_FACES, "web"]),
    ignores: [`${LOWERING}**`],
    rules: withoutGlobals(NODE_GLOBALS),
  },
  {
    // The same input must always give the same run and the same object.
    files: sourcesIn(["emulator", "text", "asm"]),
    ignores: [`${LOWERING}**`],
    rules: {
      ...withoutGlobals([...NODE_GLOBALS, "performance", "Date", "crypto"]),
      "no-restricted-properties": ["error", { object: "Math", property: "random" }],
    },
  },
);
