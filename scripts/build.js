// Installs the build tools if they are missing, compiles, lowers the emulator, and writes the assets.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync } from "node:fs";
import { fileURLToPath, URL } from "node:url";
import { npmCommand } from "./npm.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const tsc = fileURLToPath(new URL("../node_modules/typescript/bin/tsc", import.meta.url));

function run(command, args, options) {
  // Standard output stays clean for `npm pack` and `npm start`.
  const stdio = ["ignore", 2, 2];
  const { status, error } = spawnSync(command, args, { cwd: root, stdio, ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

const node = (...args) => run(process.execPath, args);

if (!existsSync(tsc)) {
  const local = ["--global=false", "--location=project", "--dry-run=false", "--prefix", root];
  const args = ["ci", ...local, "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  run(...npmCommand(args));
}
node(tsc);
// It needs a tool that may only just have been installed.
const { bindImports } = await import("./bind-imports.js");
bindImports(fileURLToPath(new URL("../dist/emulator", import.meta.url)));
// The timeline's script is for a browser, and is checked against the DOM instead of Node.
node(tsc, "--project", "pictures/page");

try {
  const { buildImage } = await import("../dist/emulator/fast/lowering/image.js");
  buildImage();
  const { buildAssets } = await import("./assets.js");
  await buildAssets();
  const { buildWorkbench } = await import("./workbench.js");
  await buildWorkbench();
  const { buildCommand } = await import("./command.js");
  await buildCommand();
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
chmodSync(new URL("../dist/cli/main.js", import.meta.url), 0o755);
