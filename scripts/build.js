// Installs the build tools if they are missing, compiles, lowers the emulator, and writes the assets.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync } from "node:fs";
import { fileURLToPath, URL } from "node:url";
import { bindImports } from "./bind-imports.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const tsc = fileURLToPath(new URL("../node_modules/typescript/bin/tsc", import.meta.url));

function node(...args) {
  // Standard output stays clean for `npm pack` and `npm start`.
  const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync(tsc)) {
  const npm = process.env.npm_execpath;
  if (!npm) throw new Error("Run this as `npm run build`.");
  const local = ["--global=false", "--location=project", "--dry-run=false", "--prefix", root];
  node(npm, "ci", ...local, "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
}
node(tsc);
bindImports(fileURLToPath(new URL("../dist/emulator", import.meta.url)));
// The timeline's script is for a browser, and is checked against the DOM instead of Node.
node(tsc, "--project", "pictures/page");

try {
  const { buildImage } = await import("../dist/emulator/fast/lowering/image.js");
  buildImage();
  const { buildAssets } = await import("./assets.js");
  await buildAssets();
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
chmodSync(new URL("../dist/cli/main.js", import.meta.url), 0o755);
