import { createHash } from "node:crypto";
import { packageFile } from "../../host/link/package.js";
import type { Timeline } from "../page/data.js";

const PAGE = "pictures/page/";
const IMPORT = /^import [^;]*? from "\.\/([\w-]+\.js)";$/gm;

/** One page that needs nothing else. Its policy lets it run its own script and fetch nothing. */
export function timelinePage(timeline: Timeline): string {
  const script = joinModules("main.js", new Set());
  const style = read(`${PAGE}page.css`);
  const policy = `default-src 'none'; script-src ${digest(script)}; style-src ${digest(style)}`;
  // With no "<" in it, nothing from the guest can end the element or open a comment.
  const data = JSON.stringify(timeline).replaceAll("<", "\\u003c");
  const head = `<meta http-equiv="Content-Security-Policy" content="${policy}" /><style>${style}</style>`;
  const tail =
    `<script type="application/json" id="data">${data}</script>\n` +
    `<script type="module">${script}</script>`;
  return read(`${PAGE}page.html`).replace(/<!-- (head|tail) -->/g, (_, part) =>
    part === "head" ? head : tail,
  );
}

/** A compiled module after all that it imports. They share one scope, so their names must differ. */
function joinModules(name: string, seen: Set<string>): string {
  if (seen.has(name)) return "";
  seen.add(name);
  const text = read(`dist/${PAGE}${name}`);
  const imported = [...text.matchAll(IMPORT)].map(([, other]) => joinModules(other, seen));
  return imported.join("") + text.replace(IMPORT, "");
}

/** A browser hashes the text as it has parsed it, which is without carriage returns. */
function read(path: string): string {
  const file = packageFile(path);
  if (!file) throw new Error(`${path} is missing from the package`);
  return file.text.replaceAll("\r", "");
}

function digest(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}
