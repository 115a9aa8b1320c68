/** A Locker of one's own, as a student would use it. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseObject } from "../../asm/formats/object-file.js";
import { objectsIdentity } from "../../explorer/replay/identity.js";
import { builtSupervisor } from "../../host/link/prebuilt.js";
import { lockerSource } from "../../host/link/locker.js";
import { assemble, explore, Machine } from "../../index.js";
import { ge645, LONG, ROOT, scratchFolder } from "../support.js";

const { folder, write } = scratchFolder();
const cli = (...args) => ge645(args, { cwd: folder });
const read = (path) => readFileSync(join(ROOT, "test/explorer", path), "utf8");
const [SPIN, FAIR] = [read("locker/spin.alm"), read("locker/fair.alm")];
const [CORRECTED, PUBLISHED] = ["corrected", "published"].map((one) => lockerSource(one).text);
const RACES = ["logout_race", "handover_race", "orphan_race"];

function edited(text, ...changes) {
  for (const [from, to] of changes) {
    expect(text).toMatch(from);
    text = text.replace(from, to);
  }
  return text;
}

/** The same Locker, but for a word that keeps the host from knowing it. */
const disguised = (text) => edited(text, [/^ +end$/m, " nop\n end"]);

function renamed(text) {
  const labels = [...text.matchAll(/^(\w+):/gm)].map(([, label]) => label);
  const inner = labels.filter((label) => !["wait", "try", "reset"].includes(label));
  return text.replace(new RegExp(`(?<![.$\\w])(${inner.join("|")})\\b`, "g"), "my_$1");
}

const program = (...lines) =>
  [" include multics\n entry main\n shared room\na: bss ,4\nb: bss ,4\nn: dec 0\n sharedend"]
    .concat("main: save", lines, " return\n end\n")
    .join("\n");
const ABBA = program(
  " spawn other\n lock a\n sleep =9000\n lock b\n return",
  "other: save\n lock b\n sleep =9000\n lock a",
);
/** It checks nothing itself. */
const TURNS = program(" spawn other\n tra go\nother: save\ngo: lock a\n aos n\n unlock a");

const search = (what, locker, options) =>
  explore(what.includes("\n") ? assemble(what) : what, {
    ...{ jobs: 1, ...options },
    locker: locker.includes("\n") ? assemble(locker, { path: "locker.alm" }) : locker,
  });
const messages = ({ failures, warnings }) => [...failures, ...warnings].map((one) => one.message);
const run = (source, locker) =>
  Machine.load(assemble(source), { locker: assemble(locker) }).run({ instructions: 3e6 });

describe("a copy of ours", () => {
  it.each(["corrected", "published"])("%s stands alone, and has the same words", (version) => {
    const { stdout } = cli("programs", "locker", "--locker", version);
    expect(stdout).not.toMatch(/inarg|ifend|argument published/);
    const copy = assemble(stdout);
    expect(copy.warnings).toEqual([]);
    const ours = builtSupervisor(version).find(({ name }) => name === "locker");
    expect(objectsIdentity([parseObject(copy.object, "copy")])).toBe(objectsIdentity([ours]));
  });

  it("is never copied over a file", () => {
    expect(cli("programs", "locker", "--copy").status).toBe(0);
    expect(readFileSync(join(folder, "locker.alm"), "utf8")).toBe(CORRECTED);
    expect(cli("programs", "locker", "--copy").stderr).toMatch(/already there/);
  });

  it.runIf(LONG)("fails the three races as published, and passes them once mended", async () => {
    const confirm = " lda bp|x.lock\n cmpa holder\n tnz again\n";
    const mended = edited(
      PUBLISHED,
      [/^holder_destroyed:\n/m, `$&${confirm}`],
      [/^channel_not_found:\n/m, `$&${confirm}`],
      [
        /^nameless:\n/m,
        "$& invoke hcs$process_state,holder,code\n szn code\n tze holder_destroyed\n",
      ],
    );
    const found = [];
    for (const race of RACES) {
      found.push(messages(await search(race, disguised(PUBLISHED)))[0]);
      expect((await search(race, mended, { alarms: "none" })).verdict).toBe("clean");
    }
    const wanted = [/status 2\n/, /status 8\n/, /^deadlock[^]*which is gone/];
    expect(found).toEqual(wanted.map((one) => expect.stringMatching(one)));
  });

  it.runIf(LONG)("gives the same reports with every inner label renamed", () => {
    write("renamed.alm", disguised(renamed(CORRECTED)));
    write("abba.alm", ABBA);
    write(
      "slips.alm",
      program(" lock a\n lock a\n unlock b\n point p,b\n invoke locker$reset,p\n tempd p"),
    );
    const told = (...args) =>
      cli(...args)
        .stdout.replace(/.*--replay.*|"processors"[^]*?\]|"microseconds".*/g, "")
        .replace(/^ *\d+ /gm, "");
    for (const args of [
      ["explore", "abba.alm", "--jobs", "1"],
      ["explore", "slips.alm", "--jobs", "1", "--alarms", "none"],
      ["run", "abba.alm", "--json"],
      ["run", "slips.alm", "--json"],
    ]) {
      const ours = told(...args);
      expect(ours).toMatch(/a cycle of waits|held_by_caller[^]*not_holder[^]*ends while it holds/);
      expect(told(...args, "--locker", "renamed.alm")).toBe(ours);
    }
  });
});

describe("the explorer", () => {
  const forever = read("cases/lock_forever_ok.alm");
  const fairness = { endless: true, exclusive: "in-out", progress: true };

  it.runIf(LONG)("finds the fair Locker fair, where ours and a spin starve", async () => {
    for (const locker of ["corrected", SPIN]) {
      expect((await search(forever, locker, fairness)).failures[0].kind).toBe("starvation");
    }
    expect((await search(forever, FAIR, fairness)).verdict).toBe("clean");
  });

  it.runIf(LONG).each([
    ["spin", SPIN, /^a loop that can never end[^]*room\$b[^]*room\$a/],
    ["fair", FAIR, /^deadlock: a cycle of waits/],
  ])("passes the %s Locker, and finds a program's deadlock under it", async (_, locker, stuck) => {
    const result = await search("handover_race", locker);
    expect([result.verdict, ...messages(result)]).toEqual(["clean"]);
    expect(messages(await search(ABBA, locker))[0]).toMatch(stuck);
  });

  it("catches a load and a store for the stac, in a program that checks nothing", async () => {
    const broken = edited(SPIN, [/^spin:.*\n.*\n/m, "spin: szn bp|0\n tnz spin\n sta bp|0\n"]);
    expect(messages(await search(TURNS, broken))[0]).toMatch(/has given room\$a to two at once/);
  });

  it("catches a lost wakeup", async () => {
    const broken = edited(FAIR, [/.*one may have come since.*\n/, ""]);
    expect(messages(await search(TURNS, broken))[0]).toMatch(/^deadlock[^]*room\$a, now free/);
  });

  it.runIf(LONG)("lets its alarms ring early", async () => {
    const breaks = " szn event+message.sender\n tnz attempt\n stz bp|x.lock\n$&";
    const broken = edited(CORRECTED, [/ +tra +attempt +" f/, breaks]);
    expect(messages(await search(TURNS, broken)).join()).toMatch(/if an alarm rings.*to two/);
  });

  it.runIf(LONG)("does not take a Locker's polling for an endless program's work", async () => {
    const polls = edited(SPIN, [
      / +tnz +spin/,
      " tze well\n sleep =1000\n lda sb|stack.process\n tra spin",
    ]);
    expect((await search(ABBA, polls, { endless: true })).failures[0].kind).toBe("loop");
  });

  it("refuses to trust it", async () => {
    await expect(search(TURNS, SPIN, { atomicLocker: true })).rejects.toThrow(/would hide any/);
  });
});

it("tells a deadlock only if the waiters would never give up", () => {
  expect(run(ABBA, disguised(CORRECTED)).stop).toBe("deadlock");
  const givesUp = edited(CORRECTED, [/ +tra +attempt +" f/, " tra timed_out"]);
  expect(run(ABBA, givesUp).stop).toBe("halted");
});

it.runIf(LONG)(
  "replays a token by the command that is printed, and asks for the file without it",
  () => {
    write("my locker.alm", FAIR);
    write("abba.alm", ABBA);
    const { stdout } = cli("explore", "abba.alm", "--locker", "my locker.alm");
    const [, token] = /ge645 debug abba.alm --locker ['"]my locker.alm['"] --replay (\S+)/.exec(
      stdout,
    );
    const replay = (...more) => cli("debug", "abba.alm", "--replay", token, ...more);
    const saved = replay("--locker", "my locker.alm", "-e", "save m.saved", "-e", "continue");
    expect(saved.stdout + saved.stderr).toMatch(/a cycle of waits/);
    expect(
      Machine.restore(readFileSync(join(folder, "m.saved"))).read("locker$find_waiter"),
    ).not.toBe(0);
    expect(replay().stderr).toMatch(/made with a Locker of your own; give its file with --locker/);
    expect(() => Machine.load(assemble(ABBA), { replay: token, locker: assemble(SPIN) })).toThrow(
      /another Locker/,
    );
  },
);

it.each([
  ["nothing", FAIR, undefined],
  ["nothing in a spin", SPIN, undefined],
  ["nothing in ours", disguised(CORRECTED), undefined],
  ["a silent waiter", edited(FAIR, [/.*sta +sb\|stack.waits\n/, ""]), /blocks without the lock/],
  ["a stale header", edited(FAIR, [/.*stz +sb\|stack.waits\n/, ""]), /not cleared/],
  ["another first word", SPIN.replaceAll("bp|0\n", "bp|1\n"), /not the id of its holder/],
])("of the contract, warns of %s", (_, locker, warning) => {
  expect(assemble(locker).warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

it.each([
  [TURNS, /bad.alm is not a Locker: it lacks `name locker`, `rings 1,1,63`, `gate wait/],
  [edited(SPIN, ["p4,w1?", "p4,w1"]), /it lacks `gate reset\(p4,w1\?\)`\./],
  [edited(SPIN, [/tnz +spin/, "tnz spun"]), /bad.alm:18:\d+: error: .*spun/],
  [edited(SPIN, [/tnz +spin/, "tnz ecm$spin"]), /bad.alm:18:\d+: error: .*does not export spin/],
  [undefined, /no file publishd; did you mean .?published/],
])("refuses a file that will not do: %#", (text, message) => {
  const path = text ? write("bad.alm", text) : "publishd";
  const { status, stderr } = cli("run", "hello", "--locker", path);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
