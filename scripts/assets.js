// Writes the modules that the .d.ts files in host/link/ describe.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const root = new URL("..", import.meta.url);
const read = (path) => readFileSync(new URL(path, root), "utf8");

/** Only 645 source: an object, or what an editor or a file manager leaves behind, is passed over. */
function sourcesIn(folder) {
  return readdirSync(new URL(folder, root), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (!/^\w[\w.-]*$/.test(entry.name)) return [];
    return entry.isDirectory() ? sourcesIn(path) : path.endsWith(".alm") ? [path] : [];
  });
}

/** One script for a browser, with all that it imports. */
function bundle(entry) {
  const options = { absWorkingDir: fileURLToPath(root), bundle: true, format: "esm", write: false };
  return buildSync({ ...options, entryPoints: [entry], target: "es2023" }).outputFiles[0].text;
}

/** V8 reads a script faster if it is all ASCII. */
export function inAscii(script) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return script.replace(/[\u0080-\uffff]/g, escaped);
}

function writeModule(name, ...lines) {
  const text = ["// Written by scripts/assets.js.", ...lines, ""].join("\n");
  writeFileSync(new URL(`dist/host/link/${name}.js`, root), inAscii(text));
}

export const RELEASES = new URL("host/link/releases/", root);

export async function buildAssets() {
  writeFiles();
  await writeSupervisors();
  writeReleases();
}

function writeFiles() {
  const paths = [...sourcesIn("supervisor"), ...sourcesIn("programs")].sort();
  paths.push("pictures/page/page.html", "pictures/page/page.css");
  const files = Object.fromEntries(paths.map((path) => [path, read(path)]));
  files["pictures/page/page.js"] = bundle("pictures/page/main.ts");
  writeModule(
    "assets",
    `export const VERSION = "${JSON.parse(read("package.json")).version}";`,
    `export const FILES = ${JSON.stringify(files, null, 1)};`,
  );
}

/** The assembler takes its sources from the module of files, so that must be written first. */
async function writeSupervisors() {
  const { missingNames } = await import("../dist/host/link/layout.js");
  const { LOCKER_VERSIONS } = await import("../dist/host/link/package.js");
  const { assembleSupervisor } = await import("../dist/host/link/sources.js");
  const supervisors = LOCKER_VERSIONS.map(assembleSupervisor);
  const missing = missingNames(supervisors.flat()).join(", ");
  if (missing) {
    throw new Error(
      `host/link/names.ts: the supervisor has no ${missing}; give a new spelling in \`also\``,
    );
  }
  const lines = [];
  const setAside = (key, value) => {
    if (key !== "lines") return value;
    const text = JSON.stringify(value);
    if (!lines.includes(text)) lines.push(text);
    return lines.indexOf(text);
  };
  const texts = supervisors.map((objects) => objects.map((one) => JSON.stringify(one, setAside)));
  writeModule("lines", `export const LINES = ${JSON.stringify(lines, null, 1)};`);
  // The two share every object but the Locker.
  const distinct = [...new Set(texts.flat())];
  const names = (list) => list.map((text) => `object${distinct.indexOf(text)}`).join(", ");
  writeModule(
    "assembled",
    ...distinct.map((text, n) => `const object${n} = '${text.replace(/['\\]/g, "\\$&")}';`),
    "export const SUPERVISORS = {",
    ...LOCKER_VERSIONS.map((locker, n) => `  ${locker}: [${names(texts[n])}],`),
    "};",
  );
}

function writeReleases() {
  const newestFirst = readdirSync(RELEASES)
    .filter((name) => /^\d.*\.json\.gz$/.test(name))
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
  const data = newestFirst.map((name) => readFileSync(new URL(name, RELEASES), "base64"));
  writeModule("released", `export const RELEASED = ${JSON.stringify(data, null, 1)};`);
}
