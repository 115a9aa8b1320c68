import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const executablePath = [
  process.env.CHROMIUM,
  ...(process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((path) => ["chromium", "chromium-browser"].map((name) => join(path, name))),
].find((path) => path && existsSync(path));

export const HAS_CHROMIUM = executablePath !== undefined;
if (!HAS_CHROMIUM) {
  const why = "no chromium on PATH or in $CHROMIUM";
  if (!/^(|false|0)$/.test(process.env.CI ?? "")) {
    throw new Error(`CI must run the browser tests, but there is ${why}.`);
  }
  process.stderr.write(`Skipping the browser tests: ${why}.\n`);
}

export function launchChromium() {
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
