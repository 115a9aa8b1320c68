import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { deflateRawSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { seal } from "../../host/bytes.js";
import { HAS_CHROMIUM } from "../chromium.js";
import { ge645, LONG, MAIN, ROOT } from "../support.js";
import { workbench } from "./page.js";

const program = (...lines) =>
  [" include multics", " entry main", "main: save", ...lines, " return", " end", ""].join("\n");
const FAIR = readFileSync(join(ROOT, "test/explorer/locker/fair.alm"), "utf8");
const SPIN = " bare\nl: aos n\n tra l\nn: dec 0\n end\n";

describe.skipIf(!HAS_CHROMIUM)("the workbench", () => {
  const { address, folder, write, visit } = workbench();
  const cli = (...args) => ge645(args, { cwd: folder });

  it.runIf(LONG)(
    "colours source, shows errors in place, explains instructions and stops at a mark",
    async () => {
      const { page, source, sees, press, console, expectAccessible } = await visit();
      await source.fill(program(" lda nowhere"));
      await sees(".cm-lintRange-error", "nowhere");
      await sees("#problems", /contend.alm:4: error: .*nowhere/);
      await press("Run");
      await sees("[role=alert]", /nowhere/);
      await expectAccessible();

      await source.fill(program(" print (one)", " tnc *+1", " print (two)"));
      await page.locator(".tok-keyword", { hasText: "tnc" }).hover();
      await sees(".meaning", /^tnc: .*carry/i);
      await page.locator(".cm-lineNumbers").getByText("6", { exact: true }).click();
      await press("Run");
      await sees("#status", /^Breakpoint/);
      await sees(".cm-line.here", "print (two)");
      await press("Run");
      await sees(console, "one\ntwo\n");
    },
  );

  it("says that a bare program has halted, and not only that a processor waits", async () => {
    const { choose, press, sees, isReady } = await visit();
    await choose("Program", "stac_counter");
    await isReady();
    await press("Run");
    await sees(".machine", /waits in dis[^]*The machine has halted/);
  });

  it.runIf(LONG)("runs a program as the command does, with its processors and seed", async () => {
    const { role, choose, press, sees, console, isReady } = await visit();
    await choose("Program", "bank");
    await choose("Processors", "4");
    await role("spinbutton", "Seed").fill("7");
    await role("spinbutton", "Seed").press("Enter");
    await isReady();
    await press("Run");
    await sees("#status", /halted/);
    const report = JSON.parse(cli("run", "bank", "--cpus", "4", "--seed", "7", "--json").stdout);
    expect(await console.innerText()).toBe(report.console);
    await sees(".history", `${report.instructions.toLocaleString("en")} instructions`);
  });

  it.runIf(LONG)(
    "starts a Locker of one's own, keeps it, explores with it and shares it",
    async () => {
      const { page, role, source, choose, press, sees, isReady } = await visit();
      const chosen = (of = role) => of("combobox", "Locker").inputValue();
      await choose("Program", "deadlock");
      await choose("Locker", "published");
      await press("Copy Locker");
      await sees(source, /races and all/);
      expect(await chosen()).toBe("locker.alm");
      await source.fill(FAIR.replace("tze     taken", "tze     nowhere"));
      await sees("#problems", /locker.alm:\d+: error: .*nowhere/);
      await source.fill(FAIR.replace(/.*sta +sb\|stack.waits\n/, ""));
      await sees("#problems", /warning: this Locker breaks the contract/);
      await source.fill(FAIR);
      await sees("#problems", /^$/);

      await page.reload();
      await isReady();
      await press("Explore");
      await sees(".tools", /a cycle of waits/);
      const token = await role("textbox", "For --replay").first().inputValue();
      const replay = cli("run", "deadlock", "--replay", token, "--locker", write("f.alm", FAIR));
      expect(replay.stderr).toMatch(/a cycle of waits/);
      await press("Run");
      await sees(".ending", /a cycle of waits/);
      await press("Share");
      await sees("[role=alert]", /address bar/);

      const friend = await visit(page.url());
      expect(await chosen(friend.role)).toBe("locker.alm");
      await friend.choose("File", "locker.alm");
      await friend.sees(friend.source, /A fair Locker/);
      await friend.choose("Locker", "corrected");
      await friend.sees("#File", /^deadlock.alm\s+locker.alm\s*$/);
    },
  );

  it.runIf(LONG)("takes a Locker from the command, a file or a saved machine", async () => {
    const path = write("mine.alm", FAIR);
    cli("web", "--locker", path, "-o", "own.html");
    const { page, role, sees, source, choose } = await visit(
      address.replace("bench.html", "own.html"),
    );
    const chosen = () => role("combobox", "Locker").inputValue();
    expect(await chosen()).toBe("mine.alm");
    await page.locator("input[type=file]").setInputFiles(write("mine.alm", `" Another.\n${FAIR}`));
    await sees(source, /Another/);
    expect(await chosen()).toBe("mine_2.alm");
    await choose("Locker", "corrected");
    cli("debug", "hello", "--locker", write("kept.alm", FAIR), "-e", "save kept.saved");
    await page.locator("input[type=file]").setInputFiles(join(folder, "kept.saved"));
    await expect.poll(chosen, { timeout: 20_000 }).toBe("kept.alm");
  });

  it.runIf(LONG)("runs what was chosen, however soon after, and links it on a fault", async () => {
    const { page, role, sees, console } = await visit();
    await role("checkbox", "Dynamic").check();
    await page.evaluate(() => {
      const select = globalThis.document.getElementById("Program");
      select.value = "linking";
      select.dispatchEvent(new Event("change"));
      globalThis.document.querySelector(".controls button").click();
    });
    await sees("#status", /halted/);
    expect(await console.innerText()).toBe(cli("run", "linking", "--dynamic").stdout);
  });

  it.runIf(LONG)("takes up an edit that another tab has made", async () => {
    const { page, source, sees } = await visit();
    const other = await page.context().newPage();
    await other.goto(address);
    await other.getByRole("textbox", { name: "Source" }).fill(program(" print (elsewhere)"));
    await sees(source, "elsewhere");
  });

  it.runIf(LONG)("has a console that takes lines and QUIT", async () => {
    const { source, role, press, sees, send, console } = await visit();
    await source.fill(program(" print (spinning)", "l: tra l"));
    await role("checkbox", "Operator's prompt").check();
    await press("Run");
    await sees(console, /ready[^]*> $/);
    await send("Type a line", "run hello");
    await sees(console, /> run hello\nHello from the GE-645.\n> $/);
    await send("Type a line", "run contend");
    await sees(console, /spinning\n$/);
    await press("QUIT");
    await sees(console, /spinning\n[^]*> $/);
  });

  it.runIf(LONG).each(["full", "real", "lines", "cycles"])(
    "stops an endless run at the speed %s",
    async (pace) => {
      const { source, choose, press, sees } = await visit();
      await source.fill(SPIN);
      await choose("Speed", pace);
      await press("Run");
      await sees("#words", /^n\s+[1-9\d]\d*[1-9]|^n\s+[1-9]/);
      await press("Stop");
      await sees("#status", "Interrupted");
    },
  );

  it.each([
    [0, 1],
    [1, 0],
  ])("grants a contested word to cpu %i, and the stac of cpu %i fails", async (winner, loser) => {
    const { press, sees, expectAccessible } = await visit(address, {
      colorScheme: winner ? "dark" : "light",
    });
    await press("Line up at door");
    await sees(".contest", /Processors 0 and 1 ask for the same word/);
    await expectAccessible();
    await press(new RegExp(`^Grant cpu ${winner}`));
    await press(new RegExp(`^Grant cpu ${loser}`));
    await sees(`.module.cpu${winner} .outcome`, `stac succeeds: 0 → ${winner + 2}`);
    await sees(`.module.cpu${loser} .outcome`, `stac fails: finds ${winner + 2}`);
    await sees("#locks", `held by process ${winner + 2}`);
    await press("Run");
    await sees("[aria-label=Console]", `Process ${winner + 2} is number 1`);
  });

  it.runIf(LONG)("steps each way by each unit, slides, and obeys the monitor", async () => {
    const { role, choose, press, sees, send, moment } = await visit();
    await press("Step");
    await sees(".cm-line.here.cpu0", "spawn");
    for (const unit of ["line", "instruction", "cycle"]) {
      const start = await moment();
      await choose("By", unit);
      await press("Step");
      await expect.poll(moment).toBeGreaterThan(start);
      await press("Back");
      await expect.poll(moment).toBe(start);
    }
    await press("Run");
    await sees("#status", /halted/);
    await role("slider", "History").fill("30000");
    await sees("#moment", "30,000");
    expect(await role("log", "Console").innerText()).toBe("");
    await role("tab", "Monitor").click();
    await send(/^Monitor command/, "examine tally");
    await sees(role("log", "Monitor output"), /000000000000 +commons\$tally/);
    await send(/^Monitor command/, "nonsense");
    await sees(role("log", "Monitor output"), /\n.*nonsense.*\n.*nonsense/);
  });

  it.runIf(LONG)(
    "explores, goes to a line of the story, and gives a token that the command takes",
    async () => {
      const { page, role, choose, press, sees, moment, expectAccessible } = await visit();
      await choose("Program", "logout_race");
      await choose("Locker", "published");
      await press("Explore");
      await sees("#verdict", /^failure/);
      const line = role("button", /finds process \d gone/);
      await line.click();
      await expect.poll(moment).toBe(parseInt(await line.innerText()));
      await sees("#words", /door\s+0, /);
      await expectAccessible();
      const token = await page.getByLabel("For --replay").inputValue();
      expect(cli("run", "logout_race", "--replay", token).stderr).toMatch(
        /logged out with status 2/,
      );
    },
  );

  it.runIf(LONG)("shows a search's progress, and stops it", async () => {
    const { choose, press, sees } = await visit();
    await choose("Program", "stac_counter");
    await press("Explore");
    await sees(".searching", /schedules?, .* steps/);
    await press("Stop");
    await sees("#pane", /^incomplete: .*interrupted|One run shows/m);
  });

  it.runIf(LONG)("puts the machine where the timeline is clicked", async () => {
    const { page, role, press, sees, moment } = await visit();
    await press("Run");
    await sees("#status", /halted/);
    await role("tab", "Timeline").click();
    const plot = page.frameLocator("iframe").locator("#plot");
    let earlier = await moment();
    for (const x of [400, 100]) {
      await plot.click({ position: { x, y: 10 } });
      await expect.poll(moment).toBeLessThan(earlier);
      earlier = await moment();
    }
    expect(earlier).toBeGreaterThan(20_000);
  });

  it.runIf(LONG)(
    "keeps edits through a reload, another program, and a link to the same one",
    async () => {
      const { page, source, role, choose, press, sees, isReady } = await visit();
      await source.fill(program(" print (theirs)"));
      await press("Share");
      await sees("[role=alert]", /address bar/);
      const link = page.url();
      await source.fill(program(" print (mine)"));
      await choose("Program", "hello");
      await page.reload();
      await isReady();
      expect(await role("combobox", "Program").inputValue()).toBe("hello");
      await page.goto(link);
      await sees(source, "theirs");
      await choose("Program", "contend");
      await sees(source, "mine");
      await press("Revert");
      await sees(source, "two processes go for one lock");
    },
  );

  it.runIf(LONG)("shares a schedule that was made by hand", async () => {
    const sender = await visit();
    await sender.press("Line up at door");
    await sender.press(/^Grant cpu 1/);
    await sender.sees("#locks", "held by process 3");
    await sender.press("Share");
    await sender.sees("[role=alert]", /address bar/);
    const receiver = await visit(sender.page.url());
    expect(await receiver.moment()).toBe(await sender.moment());
    await receiver.sees("#locks", "held by process 3");
  });

  it("opens the links of format 1", async () => {
    const links = JSON.parse(readFileSync(join(ROOT, "test/samples/links/1.json"), "utf8"));
    for (const { fragment, moment, words } of links) {
      const user = await visit(`${address}#${fragment}`);
      expect(await user.moment()).toBe(moment);
      await user.sees("#words", new RegExp(words));
    }
    expect(links).toHaveLength(2);
  });

  it.runIf(LONG)("says what is wrong with a link, and still works", async () => {
    const sealed = (text) => `w1-${seal(deflateRawSync(text), [1])}`;
    const { page, sees, press, console } = await visit(`${address}#w1-AAAA`);
    await sees("[role=alert]", "damaged");
    for (const [fragment, message] of [
      [`w1-${"A".repeat(70_000)}`, "too large"],
      ["w2-AAAA", "newer version"],
      [sealed(" ".repeat(2 ** 24)), "too large"],
      [sealed('{"name":"x","files":[]}'), "damaged"],
    ]) {
      await page.goto(`${address}#${fragment}`);
      await sees("[role=alert]", message);
    }
    await press("Run");
    await sees(console, "through the door");
  });

  it.runIf(LONG)(
    "takes files, saved machines and tokens from the command, and gives them back",
    async () => {
      const { page, source, choose, press, send, sees, download, moment, isReady } = await visit();
      const text = program(" include words", " print (^d),=v36/answer");
      await page
        .getByLabel("Open")
        .setInputFiles([
          write("words.incl.alm", " equ answer,42\n"),
          write("mine.alm", text.replaceAll("\n", "\r\n")),
        ]);
      await sees(source, "answer");
      expect(String(await download("Download"))).toBe(text);
      await isReady();
      write("page.saved", await download("Save machine"));
      expect(cli("debug", "page.saved", "-e", "continue").stdout).toContain("42\n");

      cli("debug", "hello", "-e", "goto 23456", "-e", "save hello.saved");
      await page.getByLabel("Open").setInputFiles(join(folder, "hello.saved"));
      await expect.poll(moment).toBe(23456);
      await sees(source, "Hello from");
      await press("Run");
      await sees("[aria-label=Console]", "Hello from the GE-645.");

      const [{ replay, message }] = JSON.parse(cli("explore", "hyman", "--json").stdout).failures;
      await choose("Program", "hyman");
      await page.getByText("More", { exact: true }).click();
      await send("Paste a replay token", replay);
      await sees(".machine", "Leave this schedule");
      await press("Run");
      await sees(".ending", message.split("\n")[0]);
    },
  );

  it.runIf(LONG)("keeps source and output as text, and has no way to the network", async () => {
    const { page, source, press, sees, console } = await visit();
    const markup = "</script><img src=x onerror=alert`1`>".replaceAll("`", "");
    await source.fill(program(` print (${markup})`));
    await press("Run");
    await sees(console, markup);
    expect(await page.locator("img[src=x]").count()).toBe(0);
    const policy = await page.locator("meta[http-equiv]").getAttribute("content");
    expect(policy).toMatch(/^default-src 'none'; (?!.*(connect-src|https?:|\*|'unsafe-eval'))/);
  });

  it.runIf(LONG)(
    "leads a first visit to the race of 1967 in three presses, by keyboard, on a tablet",
    async () => {
      const { page, role, sees, expectAccessible } = await visit(address, {
        viewport: { width: 820, height: 1180 },
      });
      await role("button", "Show me").focus();
      for (const next of ["all went well", "order below", "finds the holder gone"]) {
        await page.keyboard.press("Enter");
        await sees(".tour", next);
      }
      await sees(".story [aria-current=true]", /finds process \d gone/);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(820);
      await expectAccessible();
    },
  );

  it.runIf(LONG)("is served to this computer only, with the files given", async () => {
    const text = program(' print (served) " </script>');
    const server = spawn(process.execPath, [MAIN, "web", write("served.alm", text), "--port", "0"]);
    try {
      const url = String((await once(server.stdout, "data"))[0]).trim();
      expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
      const { press, sees, console } = await visit(url);
      await press("Run");
      await sees(console, "served");
      const status = async (path, headers) =>
        (await once(get(url + path, { headers }), "response"))[0].resume().statusCode;
      expect([
        await status("", { host: "elsewhere.invalid" }),
        await status("package.json"),
      ]).toEqual([403, 404]);
    } finally {
      server.kill();
    }
    await once(server, "close");
  });
});
