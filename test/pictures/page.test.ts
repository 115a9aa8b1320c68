import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { HAS_CHROMIUM, launchChromium } from "../chromium.js";
import { ge645, LONG, scratchFolder } from "../support.js";
import { CONTEST, ENDLESS } from "./programs.js";

const { folder, write } = scratchFolder();

describe.skipIf(!HAS_CHROMIUM)("the timeline in Chromium", () => {
  let browser, page;
  const complaints = [];
  const poll = (read) => expect.poll(read, { timeout: 20_000 });

  beforeAll(async () => {
    browser = await launchChromium();
    page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => complaints.push(message.text()));
    page.on(
      "request",
      (request) => request.isNavigationRequest() || complaints.push(request.url()),
    );
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(() => browser?.close());

  async function open(name, ...args) {
    const path = join(folder, `${name}.html`);
    expect(ge645(["run", ...args, "--timeline", path]).stderr).toContain("The timeline is in");
    await page.goto(pathToFileURL(path).href);
    await page.waitForFunction(() => document.querySelector("#extent").textContent !== "");
  }

  /** Points at the lane that has a label, a share of the way across. */
  async function hover(label, share) {
    const lane = await page
      .locator("#labels")
      .getByText(label, { exact: true })
      .first()
      .boundingBox();
    const plot = await page.locator("#plot").boundingBox();
    await page.mouse.move(plot.x + share * plot.width, lane.y + lane.height / 2);
  }
  const tip = () => page.locator("#tip").innerText();

  it("loads, hovers and zooms in to single cycles", async () => {
    await open("deadlock", "deadlock");
    expect(await page.textContent("#messages")).toContain("a cycle of waits");
    await hover("salt", 0.9);
    await poll(tip).toMatch(
      /process 2 holds cupboard\$salt.*waiting: process 3.*deadlock\.alm:\d+\s+.*lock +salt/s,
    );

    await hover("cpu 0", 0.6);
    await poll(tip).toMatch(/cpu 0: process 2, ring \d+.*\.alm:\d+/s);
    expect(await page.textContent("#key")).not.toContain("port wait");
    await page.mouse.wheel(0, -2000);
    await poll(() => page.textContent("#extent")).toMatch(/µs in view/);
    expect(await page.textContent("#key")).toContain("port wait");
    await poll(tip).toMatch(/address [0-7]{6} · controller 0/);

    const extent = async () => parseFloat(await page.textContent("#extent"));
    const close = await extent();
    await poll(() => page.url()).toMatch(/#[\d.]+-[\d.]+$/);
    await page.reload();
    await poll(async () => (await extent()) / close).toBeCloseTo(1, 1);
    await page.keyboard.press("0");
    await poll(() => page.textContent("#extent")).toMatch(/\d s in view/);
  });

  it("opens on the program, with the boot out of view", async () => {
    await open("contend", "contend");
    await hover("cpu 0", 0.01);
    await poll(tip).toMatch(/cpu 0: process 2/);
    await page.keyboard.press("0");
    await poll(tip).toMatch(/^cpu 0(?!: process 2)/);
  });

  it("shows the guest's names and comments as text", async () => {
    const comment = "</script><!--<script> $& <img src=x onerror=console.log(1)>";
    const name = process.platform === "win32" ? "$&'x.alm" : '<img src=x>$&"<!-- tail -->.alm';
    await open(
      "markup",
      write(
        name,
        CONTEST.replace("the first", () => comment),
      ),
    );
    await hover("latch", 0.3);
    await poll(tip).toContain(comment);
    expect(await tip()).toContain(`${name}:4`);
    expect(await page.locator("img").count()).toBe(0);
  });

  it.runIf(LONG)("draws 100,000 bars with no more strokes than there are pixels", async () => {
    await open(
      "many",
      write("endless.alm", ENDLESS),
      "--cpus",
      "1",
      "--max-instructions",
      "420000",
    );
    const { bars, strokes } = await page.evaluate(async () => {
      const { fillRect } = CanvasRenderingContext2D.prototype;
      let strokes = 0;
      CanvasRenderingContext2D.prototype.fillRect = function (...args) {
        strokes++;
        fillRect.apply(this, args);
      };
      document.querySelector("#all").click();
      await new Promise(requestAnimationFrame);
      const { locks } = JSON.parse(document.querySelector("#data").textContent);
      return { bars: locks[0].holds.length, strokes };
    });
    expect(bars).toBeGreaterThan(100_000);
    expect(strokes).toBeGreaterThan(1000);
    expect(strokes).toBeLessThan(2 * 1280);
  });
});
