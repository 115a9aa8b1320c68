// The first release, built from the project's history, to measure beside today's.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { npmCommand } from "../../scripts/npm.js";

export const RELEASE = "a5953fd";
const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** The path of its command. It is built once, under `node_modules`, with today's tools. */
export function releasedCommand() {
  const folder = join(ROOT, "node_modules/.cache", `ge645-${RELEASE}`);
  const main = join(folder, "dist/cli/main.js");
  if (existsSync(main)) return main;
  mkdirSync(folder, { recursive: true });
  const input = execFileSync("git", ["archive", RELEASE], { cwd: ROOT, maxBuffer: 2 ** 28 });
  execFileSync("tar", ["-x"], { cwd: folder, input });
  const [npm, args, options] = npmCommand(["run", "--silent", "build"]);
  execFileSync(npm, args, { ...options, cwd: folder, stdio: "inherit" });
  return main;
}
