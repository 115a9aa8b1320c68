import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { npmCommand } from "../scripts/npm.js";
import { ROOT } from "./support.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
afterEach(() => vi.unstubAllEnvs());

it("installs with npm, whatever started the build", () => {
  const commandUnder = (npm_execpath) => npmCommand(["ci"], { npm_execpath })[0];
  expect(commandUnder("/lib/npm/bin/npm-cli.js")).toBe(process.execPath);
  for (const other of ["/bin/pnpm", "/lib/pnpm.cjs", "/lib/yarn.js", undefined]) {
    expect(commandUnder(other)).toBe("npm");
  }
});

it("imports no package into the build before it has installed them", () => {
  const packagesOf = (file) =>
    [...read(`scripts/${file}`).matchAll(/^import .*"(?!node:)(.+)";$/gm)].flatMap(([, name]) =>
      name.startsWith("./") ? packagesOf(name) : name,
    );
  expect(packagesOf("build.js")).toEqual([]);
});

it("asks for a Node that is new enough for every package, and says so", () => {
  const minorOf = (range = "") =>
    Number(/\b20\.(\d+)/.exec(range.replace(/\d+\.20\./, ""))?.[1] ?? 0);
  const { packages } = JSON.parse(read("package-lock.json"));
  const least = Math.max(...Object.values(packages).map(({ engines }) => minorOf(engines?.node)));
  expect(JSON.parse(read("package.json")).engines.node).toBe(`>=20.${least}`);
  expect(read("README.md")).toContain(`Node 20.${least} `);
});

it("fails the browser tests in CI if there is no browser", async () => {
  vi.stubEnv("CI", "true");
  vi.stubEnv("PATH", "");
  vi.stubEnv("CHROMIUM", "");
  // The query makes it a module of its own: test files share those that they load.
  await expect(import("./chromium.ts?afresh")).rejects.toThrow("CI must run the browser tests");
});
