// The web page in Chromium, from a file: its size, its start, its rate beside Node's, and a step.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { median } from "./timing.js";
import { bareKernel, fullPasses } from "./workloads.js";

const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const ge645 = (...args) => spawnSync(process.execPath, [path("../../dist/cli/main.js"), ...args]);

/** In the page: presses a button, and gives the milliseconds until an element's text changes to match. */
async function timed({ button, id, pattern }) {
  const { document, MutationObserver, requestAnimationFrame } = globalThis;
  const element = document.getElementById(id);
  const start = performance.now();
  [...document.querySelectorAll("button")].find((one) => one.textContent === button).click();
  await new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`#${id} still says: ${element.textContent}`)), 120_000);
    const look = () => new RegExp(pattern).test(element.textContent) && resolve();
    new MutationObserver(look).observe(element, { characterData: true, subtree: true });
  });
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}

/** In the page: the milliseconds from the start of loading until the machine is at its program. */
async function whenReady() {
  while (globalThis.document.getElementById("status")?.textContent !== "Stopped.") {
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
  return performance.now();
}

export async function measureWorkbench(runs, report) {
  const folder = mkdtempSync(join(tmpdir(), "ge645-bench-"));
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  });
  const open = async (...files) => {
    ge645("web", ...files, "-o", join(folder, "page.html"));
    const page = await (await browser.newContext()).newPage();
    await page.goto(pathToFileURL(join(folder, "page.html")).href);
    return { page, ready: await page.evaluate(whenReady) };
  };
  try {
    const [starts, steps] = [[], []];
    for (let n = 0; n < runs; n++) {
      const { page, ready } = await open();
      starts.push(ready);
      for (const button of ["Step", "Step", "Back", "Step", "Step"]) {
        steps.push(await page.evaluate(timed, { button, id: "moment", pattern: "" }));
      }
      await page.close();
    }
    const megabytes = statSync(join(folder, "page.html")).size / 1e6;
    report("The page", `${megabytes.toFixed(2)} MB`, "under 2", megabytes < 2);
    report("Ready to run", `${median(starts).toFixed(0)} ms`, "1000", median(starts) <= 1000);
    const figure = `${median(steps).toFixed(0)} ms, and at most ${Math.max(...steps).toFixed(0)}`;
    report("A step by a line", figure, "50", median(steps) <= 50);

    for (const name of ["crc", "mandelbrot"]) {
      const file = join(folder, `${name}.alm`);
      writeFileSync(file, ` bare\n${bareKernel(name, fullPasses(name))}`);
      const ratios = [];
      for (let n = 0; n < runs; n++) {
        const { page } = await open(file);
        const ours = await page.evaluate(timed, { button: "Run", id: "status", pattern: "halted" });
        await page.close();
        const elapsed = (...limit) => {
          const start = performance.now();
          ge645("run", file, ...limit);
          return performance.now() - start;
        };
        ratios.push((elapsed() - elapsed("--max-instructions", "1")) / ours);
      }
      report(
        `${name}, against Node's rate`,
        median(ratios).toFixed(2),
        "0.7",
        median(ratios) >= 0.7,
      );
    }
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true });
  }
}
