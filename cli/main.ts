#!/usr/bin/env node
/** Starts the command from its bundle, which `scripts/command.js` writes. */

import { createRequire } from "node:module";
import type { Script } from "node:vm";

// To import one of Node's modules would load every optional part of it too.
const require = createRequire(import.meta.url);
const fs = require("node:fs") as typeof import("node:fs");
const vm = require("node:vm") as typeof import("node:vm");

/** Each file of the bundle that has been loaded, by where the build keeps V8's bytecode for it. */
export const scripts = new Map<URL, Script>();

/** The bundle's `require`, for Node's modules, for packages and for its own files. */
function load(name: string): unknown {
  if (!name.startsWith("./")) return require(name);
  const file = new URL(`bundle/${name}`, import.meta.url);
  // Only the Node that made the bytecode can use it. Any other compiles the text.
  const cache = new URL(`${file.href}.${process.version}-${process.platform}-${process.arch}`);
  const script = new vm.Script(fs.readFileSync(file, "latin1"), {
    filename: file.href,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });
  scripts.set(cache, script);
  const define = script.runInThisContext() as (require: typeof load, mainUrl: string) => unknown;
  return define(load, import.meta.url);
}

await (load("./start.js") as typeof import("./start.js")).start();
