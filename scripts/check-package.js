// Packs the project, installs the tarball in an awkward folder, and uses it as a stranger would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { npmCommand } from "./npm.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "ge645 paquet déballé "));
const run = (command, args, options, cwd = folder) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe", ...options });
const node = (args) => run(process.execPath, args);
const npm = (args, cwd) => run(...npmCommand(args), cwd);
const ge645 = (...args) => npm(["exec", "--no", "--", "ge645", ...args]);

try {
  // This is a list up to npm 11, and from 12 an object with the package's name as its key.
  const packed = JSON.parse(npm(["pack", "--json", "--pack-destination", folder], root));
  const [{ filename, files }] = Object.values(packed);
  const strays = files.filter(({ path }) => /^test\/|\.jsonl|tsbuildinfo|(?<!\.d)\.ts$/.test(path));
  assert.deepEqual(strays, []);

  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  npm(["install", "--ignore-scripts", "--no-audit", "--no-fund", `./${filename}`]);
  const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  assert.equal(ge645("--version").trim(), version);
  assert.match(ge645("run", "bank"), /total +6000/);
  ge645("programs", "hello", "--copy");
  assert.match(ge645("run", "hello.alm", "--timeline", "hello.html"), /^Hello/);
  assert.match(ge645("debug", "bank", "-e", "list locker$reset"), /reset: +save/);
  assert.match(ge645("explore", "peterson", "--jobs", "2", "--json"), /"verdict": ?"clean"/);

  // Strict TypeScript accepts the library's types, and what it makes of them runs.
  const use = `import { Machine, type RunResult } from "ge645";
    const result: RunResult = Machine.load("hello").run();
    if (result.stop !== "halted") throw new Error(result.stop);`;
  writeFileSync(join(folder, "use.ts"), use);
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  node([tsc, "--strict", "--module", "nodenext", "--target", "es2023", "use.ts"]);
  node(["use.js"]);
  console.log(`The package works: ${files.length} files.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
