// Writes the module that cli/workbench.d.ts describes: the web page's parts, each bundled.
import { readFileSync, writeFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { notices } from "./notices.js";

const root = fileURLToPath(new URL("..", import.meta.url));

/** The core comes as it was built, with its generated modules and its fast path. */
const builtCore = {
  name: "built-core",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\.\./ }, ({ path, resolveDir }) => {
      const [from, to] = [resolveDir, resolve(resolveDir, path)].map((one) => relative(root, one));
      const isOurs = (one) => one.split(sep)[0] === "web";
      return isOurs(from) && !isOurs(to) ? { path: join(root, "dist", to) } : undefined;
    }),
};

async function bundle(entry, format) {
  const { outputFiles } = await build({
    ...{ absWorkingDir: root, entryPoints: [entry], format, plugins: [builtCore] },
    ...{ bundle: true, minify: true, write: false, target: "es2023" },
  });
  return outputFiles[0].text;
}

/** Other people's code that is in the page. */
const PACKAGES = [
  ...["@codemirror/view", "@lezer/common", "style-mod", "w3c-keyname", "crelt"],
  ...["preact", "fflate", "@noble/hashes"],
];

export async function buildWorkbench() {
  const [script, style, worker] = await Promise.all([
    bundle("web/page/main.tsx", "esm"),
    bundle("web/page/page.css"),
    bundle("web/worker/main.ts", "iife"),
  ]);
  const parts = {
    html: readFileSync(join(root, "web/page/page.html"), "utf8"),
    style,
    script: script + notices(PACKAGES),
    worker: gzipSync(worker).toString("base64"),
  };
  writeFileSync(
    join(root, "dist/cli/workbench.js"),
    `export const PARTS = ${JSON.stringify(parts)};\n`,
  );
}
