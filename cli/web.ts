/** `ge645 web`: the workbench as one page, served to this computer or written to a file. */

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, dirname, extname, join } from "node:path";
import type { Source } from "../asm/assemble.js";
import { bundledFiles, bundledProgram, includesIn } from "../host/link/bundled.js";
import { isLockerVersion } from "../host/link/package.js";
import { digest, embedded, filled, timelineScript } from "../pictures/timeline/html.js";
import { InputError } from "../text/diagnostic.js";
import { printable } from "../text/printable.js";
import { expandHome, isFile, readText, STANDARD, writeOutput } from "./files.js";
import { lockerPath, readProgramText } from "./inputs.js";
import { catchingSignals, onLeaving } from "./leaving.js";
import { tell } from "./messages.js";
import { PARTS } from "./workbench.js";

export interface WebFlags {
  output?: string;
  port?: number;
  include?: string[];
  locker?: string;
}

const HOST = "127.0.0.1";
/** A browser keeps edits by address, so it pays to have the same one each time. */
const USUAL_PORT = 6450;

export async function web(
  paths: string[],
  { output, port, include = [], locker }: WebFlags,
): Promise<void> {
  const name = paths.length > 0 && basename(paths[0], extname(paths[0]));
  const isOwn = locker !== undefined && !isLockerVersion(locker);
  const given = {
    program: name ? { name, files: sourcesOf(paths, include) } : undefined,
    locker: isOwn ? sourcesOf([lockerPath(locker)], include) : locker,
  };
  const page = pageFor(name || locker ? given : null);
  if (output === undefined) return serve(page, port);
  if (output === STANDARD) return void process.stdout.write(page);
  writeOutput(output, page);
  tell(`The workbench is in ${printable(output)}.`);
}

/** With the include files that they name. None need assemble: the page is a place to mend them. */
function sourcesOf(paths: readonly string[], folders: readonly string[]): Source[] {
  const found = new Map<string, Source>();
  const add = (path: string, text: string): void => {
    if ((found.get(basename(path))?.text ?? text) !== text) {
      throw new InputError(`two of the files are called ${basename(path)}`);
    }
    if (found.has(basename(path))) return;
    found.set(basename(path), { path: basename(path), text });
    for (const name of includesIn(text)) {
      const places = [dirname(path), ...folders.map(expandHome)];
      const file = places.map((folder) => join(folder, name)).find(isFile);
      if (file) add(file, readText(file));
    }
  };
  for (const path of paths.map(expandHome)) {
    const bundled = isFile(path) ? undefined : bundledProgram(path);
    if (!bundled) add(path, readProgramText(path));
    else for (const file of bundledFiles(bundled)) found.set(basename(file.path), file);
  }
  return [...found.values()];
}

/** Its policy allows its own scripts, and no network. */
function pageFor(given: object | null): string {
  const { html, style, script, worker } = PARTS;
  const policy = [
    "default-src 'none'",
    // The timeline's frame inherits this policy, and so do the workers, whose fast path is WebAssembly.
    `script-src ${digest(script)} ${digest(timelineScript())} 'wasm-unsafe-eval'`,
    "worker-src blob:",
    // CodeMirror writes its own style sheet.
    "style-src 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ];
  const data = `${embedded("given", given)}\n<script type="application/gzip" id="worker">${worker}</script>`;
  return filled(html, { policy: policy.join("; "), style, data, script });
}

async function serve(page: string, wanted: number | undefined): Promise<void> {
  const server = createServer(({ method, url, headers }, response) => {
    // Another site could point a name of its own at this address, and so read the user's files.
    const isLocal = /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? "");
    const isPage = url?.split("?")[0] === "/";
    const status = !isLocal
      ? 403
      : !isPage
        ? 404
        : method === "GET" || method === "HEAD"
          ? 200
          : 405;
    response.writeHead(status, {
      "Content-Type": "text/html; charset=utf-8",
      "Cache-Control": "no-store",
      "X-Frame-Options": "DENY",
    });
    response.end(status === 200 ? page : undefined);
  });
  const listen = (port: number): Promise<unknown> => once(server.listen(port, HOST), "listening");
  await listen(wanted ?? USUAL_PORT).catch(({ code }: NodeJS.ErrnoException) => {
    if (wanted !== undefined) throw new InputError(`cannot listen on port ${wanted}: ${code}`);
    tell(
      `Port ${USUAL_PORT} is taken. Edits that were made at that address will not show at this one.`,
    );
    return listen(0);
  });
  await catchingSignals(async () => {
    process.stdout.write(`http://${HOST}:${(server.address() as AddressInfo).port}/\n`);
    tell("Open that address in a browser. Ctrl-C stops serving it.");
    await new Promise<void>((resolve) => onLeaving(resolve));
  });
  server.close();
  server.closeAllConnections();
}
