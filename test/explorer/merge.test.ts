import { spawnSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { delimiter } from "node:path";
import { describe, expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { mergeReports } from "../../explorer/report/merge.js";
import { readReports } from "../../explorer/report/read.js";
import { InputError } from "../../text/diagnostic.js";
import { ge645, LONG, MAIN, scratchFolder } from "../support.js";
import { bare, outcomesOf, replayed, setupOf } from "./helpers.js";

const { folder, write } = scratchFolder();
const ADD = "lda count; ada 1,dl; sta count";
const counter = bare(`${ADD}; ${ADD}; dis; count: dec 0`, { cpus: 2 });
const COUNTING = { dump: ["count"], preemptions: 2 };

async function shardsOf(setup, options, count = 3) {
  const shards = [];
  for (let index = 1; index <= count; index++) {
    shards.push(await explore(setup, { ...options, shard: { index, count } }));
  }
  return shards;
}

const textOf = (...results) => results.map((one) => `${JSON.stringify(one)}\n`).join("");
const mergedText = (text) => mergeReports(readReports(text, "all"));
const merged = (...results) => mergedText(textOf(...results));
const [one, two, three] = await shardsOf(counter, COUNTING);
const finding = (message, more) => ({ kind: "race", message, replay: "r1-x", ...more });
const failing = (shard, ...failures) => ({ ...shard, verdict: "failure", failures });
const stopped = (shard, why, more) => ({ ...shard, verdict: "incomplete", stopped: why, ...more });

describe("the merged report", () => {
  it("is that of the whole search, in whatever order the shards come", async () => {
    const whole = await explore(counter, COUNTING);
    const result = merged(three, one, two);
    expect(result).toEqual(merged(one, two, three));
    expect(Object.keys(result)).toEqual(Object.keys(whole));
    const { verdict, covered, shard, fingerprint, preemptions, cpus } = whole;
    expect(result).toMatchObject({ verdict, covered, shard, fingerprint, preemptions, cpus });
    expect(outcomesOf(result)).toEqual(["2", "3", "4"]);
    expect(result.outcomes.map(({ dump }) => dump)).toEqual(whole.outcomes.map(({ dump }) => dump));
    for (const name of ["schedules", "states", "steps"]) {
      expect(result[name]).toBe(one[name] + two[name] + three[name]);
    }
  });

  it("has a failure that only some of the shards find", async () => {
    const setup = setupOf("hyman");
    const shards = await shardsOf(setup, { preemptions: 2, shortcuts: false }, 4);
    expect(new Set(shards.map(({ verdict }) => verdict))).toEqual(new Set(["clean", "failure"]));
    const { verdict, failures } = merged(...shards);
    expect(verdict).toBe("failure");
    expect(replayed(setup, failures[0].replay).ending.failures[0].kind).toBe("fault");
  });

  it("has each outcome, failure and warning once, and the simplest failure first", () => {
    const failure = (message, preemptions) => finding(message, { preemptions, foundBy: "search" });
    const [low, middle, high] = merged(one, two, three).outcomes;
    const result = merged(
      { ...one, outcomes: [high], warnings: [finding("w")] },
      { ...failing(two, failure("a", null), failure("b", 3)), outcomes: [middle, high] },
      {
        ...failing(three, failure("b", 2), failure("c", 1)),
        ...{ outcomes: [low], warnings: [finding("w"), finding("x")], heldBack: ["alarms"] },
      },
    );
    expect(result).toMatchObject({
      verdict: "failure",
      heldBack: ["alarms"],
      outcomes: [low, middle, high],
      failures: [failure("c", 1), failure("b", 2), failure("a", null)],
      warnings: [finding("w"), finding("x")],
    });
  });

  it("is incomplete if one shard is, and covers only what all did", async () => {
    expect(merged(one, stopped(two, "memory", { covered: 1 }), three)).toMatchObject({
      ...{ verdict: "incomplete", stopped: "memory", covered: 1 },
    });
    const late = await explore(counter, { ...COUNTING, shard: three.shard, seconds: 0 });
    const result = merged(one, two, late);
    expect(result).toMatchObject({ verdict: "incomplete", stopped: "seconds", covered: null });
    expect(result.stages.find(({ name }) => name === "search").covered).toBe(null);
  });

  it("counts each random schedule once", async () => {
    const shards = await shardsOf(counter, { random: 50 });
    expect(merged(...shards)).toMatchObject({ stopped: "sampled", schedules: 50 });
  });
});

describe("a refusal", () => {
  const whole = textOf(one, two, three);
  const amongMany = { ...one, shard: { index: 1, count: 1e12 } };
  it.each([
    [/of 3 shards, shard 2 is missing/, textOf(one, three)],
    [
      /shards 1, 3 are missing/,
      textOf(failing(two, finding("", { preemptions: 0, foundBy: "run" }))),
    ],
    [/shards 2, 3, .* 11 and 999999999989 more are/, textOf(amongMany)],
    [/all:4: shard 2\/3 is given twice, here and at all:2/, whole + textOf(two)],
    [/all:2: shard 1\/1000000000000 .* 1\/3 at all:1: the number/, textOf(one, amongMany)],
    [/all:1: this is the report of a whole search/, textOf({ ...one, shard: null })],
    [/all: it is empty/, "\n"],
    [/all:4: this is not a report/, `${whole}Killed\n`],
    [/all:1: this is not a report/, textOf({ stop: "halted" })],
    [/all:1: this is not a report/, "null"],
    [/all:3: the report is cut short/, whole.slice(0, -40)],
    [/another release: its fingerprint/, textOf({ ...one, fingerprint: undefined })],
    [/its verdict/, textOf({ ...one, stopped: "memory" })],
    [/its verdict/, textOf(failing(one))],
    [/its stopped/, textOf(stopped(one, "constructor"))],
    [/its shard/, textOf({ ...one, shard: { index: 4, count: 3 } })],
    [/its warnings\[0\].replay/, textOf({ ...one, warnings: [finding("", { replay: "a; b" })] })],
  ])("says %s", (message, text) => {
    expect(() => mergedText(text)).toThrow(message);
  });

  it.each([
    ["program", bare(`${ADD}; dis; count: dec 0`, { cpus: 2 }), {}],
    ["machine", { ...counter, machine: { ...counter.machine, sample: "every" } }, {}],
    ["bound", counter, { preemptions: 1 }],
    ["property", counter, { invariant: ["1"] }],
    ["strictness", counter, { strict: true }],
  ])("names a shard with another %s", async (_, setup, options) => {
    const other = await explore(setup, { ...COUNTING, ...options, shard: two.shard });
    expect(() => merged(one, other, three)).toThrow(/all:2: shard 2\/3 does not belong with/);
  });

  it("comes for any field of the wrong type", () => {
    for (const name of Object.keys(one)) {
      for (const value of [undefined, [[]], { a: null }, "\x1b", -1]) {
        expect(() => merged({ ...one, [name]: value }, two, three), name).toThrow(InputError);
      }
    }
  });
});

describe("the command", () => {
  it("reads files and standard input, and keeps their text as text", () => {
    const message = '}\x1b[2J"{\nclean: forged';
    const bad = failing(three, finding(message, { preemptions: 1, foundBy: "search" }));
    const file = write("two.json", `\ufeff${textOf(bad, one).replaceAll("\n", "\r\n")}`);
    const { status, stdout } = ge645(["merge", file, "-"], { input: JSON.stringify(two, null, 2) });
    expect(status).toBe(1);
    expect(stdout).toMatch(/^3 outcomes:\n/);
    expect(stdout).toContain('failed: }\\x1b[2J"{\n    clean: forged\n');
    expect(stdout).toContain("ge645 debug PROGRAM --replay r1-x\n");
    expect(stdout).toMatch(/\nfailure: found with 1 pre-emption\n.* up to 2 pre-emptions\n/);
  });

  it("ends with 3 for a shard that was interrupted, and with 2 for one that is missing", () => {
    const input = textOf(one, two, stopped(three, "interrupted"));
    const { status, stdout } = ge645(["merge", "-", "--json"], { input });
    expect([status, JSON.parse(stdout).verdict]).toEqual([3, "incomplete"]);
    expect(ge645(["merge", "-"], { input: textOf(one, two) })).toEqual({
      status: 2,
      stdout: "",
      stderr: "ge645: of 3 shards, shard 3 is missing, so there is no verdict\n",
    });
  });

  const hasParallel = /^GNU parallel/.test(spawnSync("parallel", ["--version"]).stdout ?? "");
  it.runIf(LONG && (hasParallel || process.env.CI === "true"))("ends the manual's recipe", () => {
    chmodSync(write("ge645", `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`), 0o755);
    const recipe = "seq 4 | parallel ge645 explore peterson --shard {}/4 --json | ge645 merge -";
    const env = { ...process.env, PATH: folder + delimiter + process.env.PATH, HOME: folder };
    const run = (line) =>
      spawnSync("sh", ["-c", line], { env, encoding: "utf8", timeout: 200_000 });
    const { status, stdout, stderr } = run(recipe);
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/^clean: .*\n {2}bounds: 2 processors, up to 3 pre-emptions\n/);
    const short = run(recipe.replace("seq 4", "seq 1"));
    expect([short.status, short.stderr]).toEqual([2, expect.stringMatching(/2, 3, 4 are missing/)]);
  });
});
