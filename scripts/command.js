// Bundles the command for cli/main.ts. Node takes longer to load hundreds of modules than a short
// run takes. The library and the tests use the modules as they are.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";
import { inAscii } from "./assets.js";
import { unbound } from "./bind-imports.js";
import { notices } from "./notices.js";

const dist = fileURLToPath(new URL("../dist", import.meta.url));
const outdir = join(dist, "cli/bundle");

/** The generated modules are large, so each stays in a file of its own. */
const GENERATED = [
  "cli/workbench.js",
  "emulator/fast/image.js",
  ...["assembled", "assets", "lines", "released"].map((name) => `host/link/${name}.js`),
].map((path) => join(dist, path));
/** Slow to load, and not needed by a plain run. */
const SELDOM_USED = /^(fflate|node:(child_process|http|os|readline|stream\/.*|worker_threads))$/;

/** Stands in for each of those modules, and loads it when one of its names is first used. */
const loadOnUse = {
  name: "load-on-use",
  setup({ onResolve, onLoad }) {
    const namespace = "load-on-use";
    onResolve({ filter: /./, namespace }, ({ path }) => ({ path, external: true }));
    onResolve({ filter: SELDOM_USED }, ({ path }) => ({ path, namespace, pluginData: path }));
    onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const file = join(resolveDir, path);
      if (!GENERATED.includes(file)) return undefined;
      return { path: `./${basename(file)}`, namespace, pluginData: pathToFileURL(file).href };
    });
    onLoad({ filter: /./, namespace }, async ({ path, pluginData }) => {
      const names = Object.keys(await import(pluginData)).filter((name) => name !== "default");
      const getters = names.map(
        (name) => `get ${name}() { return (real ??= require("${path}")).${name}; }`,
      );
      return { contents: `let real; module.exports = { ${getters.join(", ")} };` };
    });
  },
};

/**
 * Makes every `import()` of ours a plain import. Otherwise esbuild turns the constants of all that
 * it reaches, the emulator included, into variables that are assigned later, which V8 cannot fold.
 */
const importAtOnce = {
  name: "import-at-once",
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.js$/, namespace: "file" }, ({ path }) => {
      const imports = [];
      // In one scope there is no import left to bind.
      const text = unbound(readFileSync(path, "utf8")).replace(
        /\bimport\(("\.[^"]+")\)/g,
        (_, from) => {
          const name = `imported${imports.length}`;
          imports.push(`import * as ${name} from ${from};`);
          return `Promise.resolve(${name})`;
        },
      );
      return { contents: [text, ...imports].join("\n") };
    }),
};

/** Writes each entry as the one function that `load` in cli/main.ts expects. */
async function bundle(entryPoints, plugins = [], notice = "") {
  const { outputFiles } = await build({
    ...{ absWorkingDir: dist, entryPoints, plugins, outdir, entryNames: "[name]" },
    ...{ bundle: true, write: false, platform: "node", target: "node20", format: "cjs" },
    ...{ minifyWhitespace: true, lineLimit: 200 },
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "mainUrl" },
  });
  for (const { path, text } of outputFiles) {
    const body = `"use strict"; const module = {};\n${text}return module.exports;`;
    writeFileSync(path, inAscii(`(function (require, mainUrl) { ${body} })\n${notice}`));
  }
}

/**
 * V8 compiles a function at its first call, so the bytecode is taken after a run that uses the
 * assembler, the supervisor and the fast path. Whether the run succeeds is for the tests to say.
 */
function writeBytecode() {
  const code = `import { writeFileSync } from "node:fs";
    import { scripts } from ${JSON.stringify(pathToFileURL(join(dist, "cli/main.js")))};
    for (const [file, script] of scripts) writeFileSync(file, script.createCachedData());`;
  const args = ["--input-type=module", "-", "run", "bank", "--max-instructions", "1000000"];
  spawnSync(process.execPath, args, { input: code, cwd: outdir, timeout: 60_000 });
}

export async function buildCommand() {
  // V8 would take old bytecode for any new text of the same length.
  rmSync(outdir, { recursive: true, force: true });
  mkdirSync(outdir);
  await bundle(GENERATED);
  const notice = notices(["commander", "chalk", "@noble/hashes"]);
  await bundle(["cli/start.js"], [loadOnUse, importAtOnce], notice);
  writeBytecode();
}
