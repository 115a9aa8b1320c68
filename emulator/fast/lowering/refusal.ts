/** The error with which the build refuses code. It names the line of the TypeScript source. */

import type { Node } from "acorn";
import { createRequire, SourceMap, type SourceMapPayload } from "node:module";
import { fileURLToPath } from "node:url";
import type TypeScript from "typescript";
import type { Script } from "./closures.js";

/** A piece of JavaScript. */
export interface Site {
  readonly script: Script;
  readonly node: Node;
}

const BUILT = new URL("../../../", import.meta.url);
export const PROJECT = new URL("../", BUILT);

/** Only a refusal needs a source map, so the file is compiled again for it then. */
function sourceMapOf(path: string): SourceMap {
  const ts = createRequire(import.meta.url)("typescript") as typeof TypeScript;
  const [root, file] = [PROJECT, new URL(path, PROJECT)].map((url) => fileURLToPath(url));
  const json = ts.readJsonConfigFile(`${root}tsconfig.json`, (name) => ts.sys.readFile(name));
  const { options } = ts.parseJsonSourceFileConfigFileContent(json, ts.sys, root);
  const program = ts.createProgram([file], { ...options, sourceMap: true, types: [] });
  let map = "";
  program.emit(program.getSourceFile(file), (name, text) => {
    if (name.endsWith(".js.map")) map = text;
  });
  return new SourceMap(JSON.parse(map) as SourceMapPayload);
}

/** Such as `emulator/word.ts:34`. */
export function lineOf({ script: { url }, node }: Site): string {
  const { line, column } = node.loc!.start;
  if (!url.startsWith(BUILT.href)) return `${url}:${line}`;
  const path = url.slice(BUILT.href.length).replace(/\.js$/, ".ts");
  const entry = sourceMapOf(path).findEntry(line - 1, column) as { originalLine: number };
  return `${path}:${entry.originalLine + 1}`;
}

export class Refusal extends Error {
  constructor(where: Site | string, why: string) {
    const line = typeof where === "string" ? where : lineOf(where);
    super(`${line}: ${why} (see "Changing the emulator" in docs/fast-path.md)`);
  }
}

/** Any error of `work` that has no line yet gets that of the site. */
export function located<T>(site: Site | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Refusal || !site ? error : new Refusal(site, (error as Error).message);
  }
}
