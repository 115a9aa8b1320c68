// Opens the workbench as a user with no network would: from a file.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchChromium } from "../chromium.js";
import { ge645, scratchFolder } from "../support.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** Each test ends by finding no error on the browser's console, and no request for the network. */
export function workbench() {
  const { folder, write } = scratchFolder();
  const address = pathToFileURL(join(folder, "bench.html")).href;
  let browser;
  let errors = [];
  beforeAll(async () => {
    expect(ge645(["web", "-o", "bench.html"], { cwd: folder }).status).toBe(0);
    browser = await launchChromium();
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const seen = errors;
    errors = [];
    expect(seen).toEqual([]);
  });
  afterAll(() => browser?.close());

  /** A first visit, in a browser that has stored nothing. */
  async function visit(url = address, options = {}) {
    const viewport = { width: 1440, height: 900 };
    const context = await browser.newContext({
      offline: url.startsWith("file:"),
      viewport,
      ...options,
    });
    const page = await context.newPage();
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.stack));
    page.on(
      "request",
      (one) => /^(file|blob|data):/.test(one.url()) || one.url() === url || errors.push(one.url()),
    );
    await page.goto(url);
    const user = controlsOf(page);
    await user.isReady();
    return user;
  }
  return { address, folder, write, visit };
}

function controlsOf(page) {
  const role = (kind, name) => page.getByRole(kind, { name, exact: typeof name === "string" });
  const sees = (where, text) =>
    expect
      .poll(() => (typeof where === "string" ? page.locator(where) : where).innerText(), {
        timeout: 120_000,
        interval: 20,
      })
      .toMatch(text);
  const isReady = () => sees("#status", /^(?!Run or Step)/);
  return {
    ...{ page, role, sees, isReady },
    console: role("log", "Console"),
    source: role("textbox", "Source"),
    press: (name) => role("button", name).click(),
    async choose(name, value) {
      await role("combobox", name).selectOption(value);
      if (name === "Program") await sees("#File", new RegExp(value));
      if (["Program", "Processors", "Locker"].includes(name)) await isReady();
    },
    async send(name, line) {
      await role("textbox", name).fill(line);
      await page.keyboard.press("Enter");
    },
    moment: async () => Number((await page.locator("#moment").innerText()).replaceAll(",", "")),
    async download(name) {
      const [file] = await Promise.all([
        page.waitForEvent("download"),
        role("button", name).click(),
      ]);
      return readFileSync(await file.path());
    },
    async expectAccessible() {
      await page.evaluate(AXE);
      const { violations } = await page.evaluate("axe.run({ iframes: false })");
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      expect(
        serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
      ).toEqual([]);
    },
  };
}
