import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { ge645, LONG, MAIN, scratchFolder } from "../support.js";

const { folder, write } = scratchFolder();
const spin = write("spin.alm", "bare\n tra *\n end\n");
let timelines = 0;
const newTimeline = () => join(folder, `${timelines++}.json`);
const eventsIn = (path) => JSON.parse(readFileSync(path, "utf8")).traceEvents.length;

function start(args, nodeArgs = []) {
  const child = spawn(process.execPath, [...nodeArgs, MAIN, ...args]);
  onTestFinished(() => child.kill("SIGKILL"));
  return child;
}

const SIGNALLED = [
  ["SIGTERM", 143, ["run", spin]],
  ["SIGHUP", 129, ["debug", spin, "-e", "continue"]],
  ["SIGQUIT", 131, ["boot"]],
  ["SIGTERM", 143, ["debug", "hello"]],
];

it.each(LONG ? SIGNALLED : SIGNALLED.slice(0, 1))(
  "keeps its outputs at %s (%i): %j",
  async (signal, status, args) => {
    const timeline = newTimeline();
    const child = start([
      ...args,
      "--json",
      "--dump",
      "4000",
      "--trace",
      "--to",
      "50us",
      "--timeline",
      timeline,
    ]);
    const [report, exit] = [text(child.stdout), once(child, "close")];
    for (let said = ""; !/\d\.\d.*\n/.test(said);) said += await once(child.stderr, "data");
    child.kill(signal);
    expect(await exit).toEqual([status, null]);
    expect(JSON.parse(await report)).toMatchObject({
      stop: "interrupted",
      dump: { "004000": expect.any(String) },
    });
    expect(eventsIn(timeline)).toBeGreaterThan(0);
  },
);

it.runIf(LONG)("gives an exploration's verdict at SIGTERM", async () => {
  const sender = write(
    "send.cjs",
    `process.on("newListener", (name) => {
      if (name === "SIGTERM") setTimeout(() => process.kill(process.pid, name), 100);
    });`,
  );
  const child = start(["explore", "stac_counter", "--json"], ["--require", sender]);
  const [report, exit] = await Promise.all([text(child.stdout), once(child, "close")]);
  expect([JSON.parse(report).verdict, ...exit]).toEqual(["incomplete", 143, null]);
});

it.runIf(LONG)("heeds SIGTERM while the trace's reader has stalled", async () => {
  const timeline = newTimeline();
  const child = start(["run", spin, "--trace", "--timeline", timeline]);
  await once(child.stdout, "readable");
  await sleep(200);
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([143, null]);
  expect(eventsIn(timeline)).toBeGreaterThan(0);
});

it.runIf(LONG)("cuts the timeline of a long history short at SIGTERM", async () => {
  const timeline = newTimeline();
  const commands = ["-e", "goto 400000000", "-e", "echo far", "-e", "continue"];
  const child = start(["debug", spin, ...commands, "--timeline", timeline]);
  const [said, exit] = [text(child.stderr), once(child, "close")];
  for (let shown = ""; !shown.includes("far");) shown += await once(child.stdout, "data");
  child.kill("SIGTERM");
  expect(await exit).toEqual([143, null]);
  expect(await said).toContain("The timeline stops early");
  expect(eventsIn(timeline)).toBeGreaterThan(0);
});

const UNREAD = [
  ["run", "bank_unlocked"],
  ["boot"],
  ["debug", spin, "-e", "continue"],
  ["explore", "hyman"],
  ["programs"],
];

it.each((LONG ? UNREAD : UNREAD.slice(0, 1)).map((args) => [args]))(
  "exits with 141 when nobody reads %j",
  async (args) => {
    const child = start(args);
    child.stdout.destroy();
    expect(await once(child, "exit")).toEqual([141, null]);
  },
);

it("keeps the monitor's outputs after an error in a script", () => {
  const timeline = newTimeline();
  const args = ["debug", spin, "-e", "step 3", "-e", "stpe", "--json", "--timeline", timeline];
  const { status, stdout } = ge645(args);
  expect([status, JSON.parse(stdout).instructions]).toEqual([2, 3]);
  expect(eventsIn(timeline)).toBeGreaterThan(0);
});

it("decodes piped console input", () => {
  const input = Buffer.from("\ufeffrun\u00a0hello\r\n\x1a", "utf16le");
  expect(ge645(["boot"], { input }).stdout).toMatch(/> run hello\nHello.*\n> \n$/);
});

it.runIf(LONG)("refuses binary console input, and still reports", () => {
  const { status, stdout, stderr } = ge645(["boot", "--json"], { input: "\x01\x02".repeat(99) });
  expect([status, JSON.parse(stdout).stop]).toEqual([2, "stopped"]);
  expect(stderr).toMatch(/standard input: .*binary/);
});
