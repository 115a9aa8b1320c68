import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { ge645, MAIN, ROOT, scratchFolder } from "../support.js";

const { folder, write } = scratchFolder();

/** The files of the bundle that a command loads, and whether V8 takes the bytecode of each. */
function loadedBy(...args) {
  const input = `import { scripts } from ${JSON.stringify(pathToFileURL(MAIN))};
    const rows = [...scripts].map(([file, one]) => [file, one.cachedDataRejected === false]);
    console.log(JSON.stringify(rows));`;
  const { stdout } = spawnSync(process.execPath, ["--input-type=module", "-", ...args], { input });
  const rows = JSON.parse(String(stdout).trim().split("\n").at(-1));
  return Object.fromEntries(rows.map(([file, taken]) => [basename(file).split(".")[0], taken]));
}

it("loads only what a command needs, as bytecode", () => {
  expect(loadedBy("--version")).toEqual({ start: true, assets: true });
  expect(loadedBy("run", "hello")).toEqual({ start: true, assets: true, assembled: true });
  expect(loadedBy("run", "bank")).toHaveProperty("image", true);
});

it.each([
  ["missing", (path) => rmSync(path)],
  ["cut short", (path) => writeFileSync(path, readFileSync(path).subarray(0, 1000))],
])("runs the same, and writes nothing, if its bytecode is %s", (_, spoil) => {
  const [main, bundle] = [join(folder, "main.js"), join(folder, "bundle")];
  write("package.json", '{ "type": "module" }');
  cpSync(MAIN, main);
  cpSync(join(ROOT, "dist/cli/bundle"), bundle, { recursive: true });
  for (const name of readdirSync(bundle)) if (!name.endsWith(".js")) spoil(join(bundle, name));
  const names = readdirSync(bundle);
  const args = ["run", "hello", "--json"];
  expect(ge645(args, {}, main)).toMatchObject({ status: 0, stdout: ge645(args).stdout });
  expect(readdirSync(bundle)).toEqual(names);
});
