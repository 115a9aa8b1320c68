import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";
import { assemble } from "../asm/assemble.js";
import { assembleBundled, bundledProgram } from "../host/link/bundled.js";
import { linkedAs } from "../host/link/dynamic.js";
import { Installation } from "../host/installation.js";
import { bareSoftware, supervisedSoftware } from "../host/setup.js";
import { packageIncludes } from "../host/link/package.js";
import { InputError } from "../text/diagnostic.js";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
/** Whether this is `npm run searches`, which adds the long tests. */
export const LONG = import.meta.env.MODE === "long";
/** All the cases in the long run, and otherwise one in every `step`. */
export const someOf = (cases, step) => cases.filter((_, n) => LONG || n % step === 0);
export const MAIN = join(ROOT, "dist/cli/main.js");

/** Runs the command as a user would. */
export function ge645(args, options = {}, main = MAIN) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [main, ...args], {
    encoding: "utf8",
    input: "",
    timeout: 100_000,
    maxBuffer: 1 << 28,
    ...options,
  });
  return { status, stdout, stderr };
}

/** A folder that goes away after the file's tests. `write` returns the new file's path. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "ge645 é-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name, contents) => {
    writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
  return { folder, write };
}

/** A bundled program by name, or one made of the given sources. */
export function programOf(nameOrSources) {
  const bundled = typeof nameOrSources === "string" && bundledProgram(nameOrSources);
  if (bundled) return assembleBundled(bundled);
  const objects = [nameOrSources].flat().map((text, n) => {
    // Many tests misuse the machine on purpose, so a warning is no failure here.
    const source = { path: `test${n || ""}.alm`, text };
    const { object, diagnostics } = assemble(source, { include: packageIncludes() });
    if (!object) throw InputError.from(diagnostics);
    return object;
  });
  return { name: "test", objects };
}

/** A machine that is about to run the program: bare if it says so, or else under the supervisor. */
export function install(nameOrSources, { locker, dynamic, ...machine } = {}) {
  const program = programOf(nameOrSources);
  const software = program.objects[0].bare
    ? bareSoftware(program.objects[0])
    : supervisedSoftware([program], true, locker);
  return new Installation({ software: linkedAs(software, dynamic), machine });
}
