import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { toBase64 } from "../../host/bytes.js";
import { packageFile } from "../../host/link/package.js";
import type { Timeline } from "../page/data.js";

const PAGE = "pictures/page/";

/** One page that needs nothing else. Its policy lets it run its own script and fetch nothing. */
export function timelinePage(timeline: Timeline): string {
  const [script, style] = [timelineScript(), read(`${PAGE}page.css`)];
  const policy = `default-src 'none'; script-src ${digest(script)}; style-src ${digest(style)}`;
  return filled(read(`${PAGE}page.html`), {
    policy,
    style,
    data: embedded("data", timeline),
    script,
  });
}

export function timelineScript(): string {
  return read(`${PAGE}page.js`);
}

/** Puts a page's parts where its `head` and `tail` comments are. */
export function filled(
  html: string,
  parts: Record<"policy" | "style" | "data" | "script", string>,
): string {
  const { policy, style, data, script } = parts;
  const head = `<meta http-equiv="Content-Security-Policy" content="${policy}" /><style>${style}</style>`;
  const tail = `${data}\n<script type="module">${script}</script>`;
  return html.replace(/<!-- (head|tail) -->/g, (_, part) => (part === "head" ? head : tail));
}

/** With no "<" in it, nothing from the guest can end the element or open a comment. */
export function embedded(id: string, data: unknown): string {
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `<script type="application/json" id="${id}">${json}</script>`;
}

/** A browser hashes the text as it has parsed it, which is without carriage returns. */
function read(path: string): string {
  const file = packageFile(path);
  if (!file) throw new Error(`${path} is missing from the package`);
  return file.text.replaceAll("\r", "");
}

export function digest(text: string): string {
  return `'sha256-${toBase64(sha256(utf8ToBytes(text)))}'`;
}
