// Classroom programs, right and wrong, put to the library and the command as a teacher would.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { assemble, explore, InputError, Machine } from "../../index.js";
import { ge645, LONG, ROOT, scratchFolder, someOf } from "../support.js";

const CASES = join(ROOT, "test/explorer/cases");
const { write } = scratchFolder();
const text = (file) => readFileSync(join(CASES, file), "utf8");
const kindsOf = (findings) => [...new Set(findings.map(({ kind }) => kind))].sort();

function programOf(name, edit = (source) => source) {
  const include = (file) => (/^(harness|sem|semops)\./.test(file) ? text(file) : undefined);
  return { object: assemble(edit(text(`${name}.alm`)), { path: `${name}.alm`, include }).object };
}

const flagsOf = (options) =>
  Object.entries(options).flatMap(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === true ? [flag] : [value].flat().flatMap((one) => [flag, String(one)]);
  });
const command = (verb, name, options) =>
  ge645([verb, `${name}.alm`, ...flagsOf(options)], { cwd: CASES, timeout: 600_000 });

const CLEAN = { verdict: "clean", failures: [], warnings: [] };
const SAMPLED = { ...CLEAN, verdict: "incomplete" };
const fails = (kind) => ({ verdict: "failure", failures: [kind] });
const warns = (kind) => ({ ...CLEAN, warnings: [kind] });
const WHOLE_CALLS = { atomicLocker: true, preemptions: "all", strict: true };
const AT_THE_LOCK = { endless: true, exclusive: "in-out" };
const PETERSON = { endless: true, exclusive: "in-in+3" };

/** The holder is done long before the limit, unless the alarm overtakes it. */
const quickHolder = (source) => source.replace("=600000", "=3");
const noEntryProtocol = (source) =>
  source.replace("tze     in", "tra     in").replace("drl", "nop");
const fewerVisitors = (source) => source.replace("visitors,3", "visitors,2");
const twoRounds = (source) => source.replace("rounds,20000", "rounds,2");

/** What else it is warned of depends on which early alarm the search comes to first. */
const TIMING = expect.arrayContaining(["timing"]);

/** Each is a program, the options, the answer, and perhaps an edit of the program. */
const QUICK = [
  ["sleepsync_bug", {}, fails("fault")],
  ["timeout_bug", {}, fails("fault")],
  ["timeout_bug", {}, { ...CLEAN, warnings: TIMING }, quickHolder],
  ["counter_bug", { cpus: 1 }, fails("status")],
  ["abba_bug", { cpus: 1 }, fails("deadlock")],
  ["destroy_bug", {}, warns("lock")],
  ["destroy_bug", { sample: "every" }, fails("fault")],
  ["double_lock_bug", {}, warns("lock")],
  ["double_lock_bug", { strict: true }, fails("lock")],
  ["race_noassert_bug", {}, warns("race")],
  ["lfqueue_bug", {}, fails("fault")],
  // Two with one ticket may both go in, or one may wait for a turn that has passed.
  ["ticket_bug", {}, fails(expect.stringMatching(/fault|loop/))],
  ["starve_bug", {}, CLEAN],
  ["starve_bug", { progress: true }, fails("starvation")],
  ["forever_ok", { endless: true, strict: true }, CLEAN],
  ["forever_ok", { ...PETERSON, progress: true, invariant: "[inside] <= 1" }, CLEAN],
  ["forever_ok", { ...PETERSON, random: 5 }, SAMPLED],
  ["forever_ok", PETERSON, fails("exclusion"), noEntryProtocol],
  ["forever_ok", { ...PETERSON, random: 100 }, fails("exclusion"), noEntryProtocol],
  ["starve_bug", { invariant: ["1", "[done] + [word] < 2"] }, fails("invariant")],
  ["starve_bug", { invariant: "[done] + [word] < 2", random: 20 }, fails("invariant")],
  ["starve_bug", { progress: true, random: 200 }, fails("starvation")],
];

const SLOW = [
  ["counter_bug", {}, fails("status")],
  ["counter_bug", { cpus: 1 }, fails("status"), twoRounds],
  ["counter_bug", { cpus: 1, random: 500 }, fails("status"), twoRounds],
  ["abba_bug", {}, fails("deadlock")],
  ["abba_bug", { atomicLocker: true }, fails("deadlock")],
  ["buffer_bug", {}, fails("deadlock")],
  ["destroy_nop_bug", {}, fails("fault")],
  ["timeout_bug", { strict: true }, { verdict: "failure", failures: TIMING }, quickHolder],
  ["timeout_bug", { random: 200 }, { ...SAMPLED, warnings: TIMING }, quickHolder],
  ["forget_unlock_bug", {}, warns("lock")],
  ["forget_unlock_bug", { strict: true, random: 20 }, fails("lock")],
  ["locktext_bug", {}, { ...fails("status"), warnings: ["lock"] }],
  ["race_noassert_bug", { strict: true }, fails("race")],
  ["race_noassert_bug", { cpus: 1 }, warns("race")],
  ["race_noassert_bug", { random: 200 }, { ...SAMPLED, warnings: ["race"] }],
  ["race_noassert_bug", { invariant: "[count] < 2" }, fails("invariant")],
  ["counter_bug", { exclusive: "next-next+2" }, fails("exclusion"), twoRounds],
  ["lock_poll_ok", { strict: true }, CLEAN],
  ["lock_forever_ok", {}, fails("loop")],
  ["lock_forever_ok", { ...AT_THE_LOCK, strict: true }, CLEAN],
  // The Locker is not fair: whoever resets a lock may take it again before the waiter wakes.
  ["lock_forever_ok", { ...AT_THE_LOCK, progress: true }, fails("starvation")],
  ["poll_ok", { races: "all" }, warns("race")],
  ["poll_ok", { strict: true }, CLEAN],
  ["poll_ok", { strict: true, cpus: 1 }, CLEAN],
  ["poll_ok", { progress: true }, CLEAN],
  ["timeout_ok", { strict: true }, CLEAN],
  ["timeout_ok", { strict: true, sample: "every" }, CLEAN, quickHolder],
  ["barber_library_ok", WHOLE_CALLS, CLEAN],
  ["diners_bug", {}, fails("deadlock")],
  ["barber_bug", {}, fails("deadlock")],
  ["barrier_bug", {}, fails("loop")],
  ["readers_bug", {}, { verdict: "failure" }],
  ...["locks5_ok", "barrier3_ok", "diners_ok", "barber_ok"].flatMap((name) => [
    [name, { strict: true, random: 20 }, SAMPLED],
    [name, WHOLE_CALLS, CLEAN, fewerVisitors],
  ]),
];

const titled = (rows) =>
  rows.map((row) => [[row[0], row[3]?.name ?? [], flagsOf(row[1])].flat().join(" "), ...row]);

function expectAnswer({ verdict, failures, warnings }, answer) {
  expect({ verdict, failures: kindsOf(failures), warnings: kindsOf(warnings) }).toMatchObject(
    answer,
  );
}

/** A warning of timing is of a failure, which is what its token leads to. */
function expectReplayed({ kind, message }, { failures }) {
  const isSame = (failure) =>
    kind === "timing"
      ? message.endsWith(failure.message)
      : failure.kind === kind && failure.message === message;
  expect(failures.some(isSame), `${message}\nreplays as ${JSON.stringify(failures)}`).toBe(true);
}

describe("the library", () => {
  it.each(titled(LONG ? [...QUICK, ...SLOW] : someOf(QUICK, 2)))(
    "answers %s, and replays what it finds",
    async (_, name, options, answer, edit) => {
      const program = programOf(name, edit);
      const result = await explore(program, { ...options, jobs: 1, seconds: 600 });
      expectAnswer(result, answer);
      for (const finding of [...result.failures, ...result.warnings]) {
        expectReplayed(finding, Machine.load(program, { replay: finding.replay }).run());
      }
    },
  );

  it.each([
    [{ invariant: "[nowhere] < 2" }, /nowhere/],
    [{ invariant: "[done] <" }, /invariant/],
    [{ invariant: "" }, /invariant/],
    [{ invariant: 3 }, /invariant/],
    [{ exclusive: "a-nowhere" }, /nowhere/],
    [{ exclusive: "b-a" }, /b-a/],
    [{ progress: true, endless: true }, /--exclusive/],
    [{ races: "some" }, /locked, all/],
  ])("refuses %j", async (options, message) => {
    const refused = explore(programOf("starve_bug"), options);
    await expect(refused).rejects.toThrow(InputError);
    await expect(refused).rejects.toThrow(message);
  });
});

describe("the command", () => {
  const asWritten = [...QUICK, ...SLOW].filter(
    ([, options, , edit]) => !edit && options !== WHOLE_CALLS,
  );
  it.runIf(LONG).each(titled(asWritten))(
    "answers %s, and replays what it finds",
    (_, name, options, answer) => {
      const { status, stdout } = command("explore", name, { ...options, json: true });
      const result = JSON.parse(stdout);
      expectAnswer(result, answer);
      expect(status).toBe({ clean: 0, failure: 1, incomplete: 3 }[answer.verdict]);
      for (const finding of [...result.failures, ...result.warnings]) {
        const run = command("run", name, { replay: finding.replay, json: true });
        expectReplayed(finding, JSON.parse(run.stdout));
        expect(run.status).toBe(1);
      }
    },
  );

  it.runIf(LONG)("shows the way in to a starving cycle and then the cycle, and replays it", () => {
    const { status, stdout } = command("explore", "starve_bug", { progress: true });
    expect(status).toBe(1);
    expect(stdout).toMatch(/over and over:\n[^]*stac word[^]*\nfailed: /);
    const [, replay] = /--replay (\S+)/.exec(stdout);
    const run = command("run", "starve_bug", { replay, json: true });
    expect([run.status, kindsOf(JSON.parse(run.stdout).failures)]).toEqual([1, ["starvation"]]);
  });

  it.runIf(LONG)("suggests --endless for a program that never ends, and blames no word", () => {
    const { status, stdout } = command("explore", "forever_ok", {});
    expect(status).toBe(1);
    expect(stdout).toMatch(/never ends[^]*--endless/);
    expect(stdout).not.toMatch(/wait\w* (on|for) inside/);
  });

  it.runIf(LONG)(
    "mentions --sample where a signal could land, and does not claim every schedule",
    () => {
      const { status, stdout } = command("explore", "destroy_bug", { preemptions: 50 });
      expect(status).toBe(0);
      expect(stdout).toMatch(/--sample every[^]*covered: any number of pre-emptions/);
      expect(stdout).not.toContain("every schedule");
    },
  );

  it.runIf(LONG).each(["poll_ok", "timeout_ok", "double_lock_bug"])(
    "does not claim every schedule of %s",
    (name) => {
      const { stdout } = command("explore", name, { preemptions: 50 });
      expect(stdout).toMatch(/^clean: [^]*held back: /m);
      expect(stdout).not.toContain("every schedule");
    },
  );

  it("says which warnings a program has switched off", () => {
    const expecting = `${text("race_noassert_bug.alm")}" explore: expect race\n`;
    const { status, stdout } = ge645(["explore", write("expecting.alm", expecting), "--strict"]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^clean: [^]*not warned of: race/)]);
  });

  it("refuses a bad property as bad input", () => {
    expect(command("explore", "starve_bug", { invariant: "[nowhere]" })).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(/^ge645: .*nowhere.*\n$/),
    });
  });
});
