import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { toBase64 } from "../../host/bytes.js";
import { packageFile } from "../../host/link/package.js";
import type { Timeline } from "../page/data.js";

const PAGE = "pictures/page/";

/** One page that needs nothing else. Its policy lets it run its own script and fetch nothing. */
export function timelinePage(timeline: Timeline): string {
  const script = read(`${PAGE}page.js`);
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

/** A browser hashes the text as it has parsed it, which is without carriage returns. */
function read(path: string): string {
  const file = packageFile(path);
  if (!file) throw new Error(`${path} is missing from the package`);
  return file.text.replaceAll("\r", "");
}

function digest(text: string): string {
  return `'sha256-${toBase64(sha256(utf8ToBytes(text)))}'`;
}
