import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { assembleSupervisorFile } from "../../host/link/sources.js";
import { ROOT } from "../support.js";
import { LONG, replayed, setupOf } from "./helpers.js";

/** `--mode proof` searches to the bounds that the manual gives. */
const PROOF = import.meta.env.MODE === "proof";
const SLOW = LONG || PROOF;
const QUICK = "wait_sw keeps";
const read = (path) => readFileSync(join(ROOT, path), "utf8");

/** The trial with these settings turned on. */
function trial(settings, machine = {}) {
  const [names, cpus] = settings.split(" --cpus ");
  let text = read("test/explorer/locker/trial.alm");
  for (const name of names.split(" ").filter((name) => name !== "plain")) {
    expect(text).toContain(`equ     ${name},0`);
    text = text.replace(`equ     ${name},0`, `equ     ${name},1`);
  }
  return setupOf(text, { sample: "every", ...(cpus && { cpus: Number(cpus) }), ...machine });
}

function mutant(settings, passage, replacement) {
  const setup = trial(settings);
  const { supervisor } = setup.software;
  supervisor[supervisor.findIndex(({ name }) => name === "locker")] = assembleSupervisorFile(
    "admin/locker",
    "corrected",
    (text) => {
      expect(text).toMatch(passage);
      return text.replace(passage, replacement);
    },
  );
  return setup;
}

/** What breaks a promise. The trial judges every status itself, so warnings of locks add nothing. */
async function search(setup, alarms, preemptions, keepGoing = false) {
  const options = { exclusive: ["enter-leave"], shortcuts: false, jobs: 1, maxMemory: 2048 };
  const result = await explore(setup, { ...options, alarms, preemptions, keepGoing });
  const timing = result.warnings.filter(({ kind }) => kind === "timing");
  return { ...result, broken: [...result.failures, ...timing] };
}

async function expectKept(setup, alarms, bound) {
  const { broken, verdict, stages } = await search(setup, alarms, bound);
  expect(broken).toEqual([]);
  expect(verdict).toBe("clean");
  // The verdict would be clean even if the stage with early alarms had not finished.
  const last = stages.find(({ name }) => name === (alarms === "all" ? "timing" : "search"));
  expect(last.stopped).toBeNull();
  expect([bound, "all"]).toContain(last.covered);
}

async function expectBroken(setup, pattern, alarms = "none", bound = 4) {
  const { broken } = await search(setup, alarms, bound);
  expect(broken[0]?.message).toMatch(pattern);
  expect(replayed(setup, broken[0].replay).ending.failures[0].message).toMatch(pattern);
}

const status = (code) => new RegExp(`logged out with status ${code}\n`);

describe("the corrected Locker keeps its promises", { timeout: 3_600_000 }, () => {
  const table = /^## What is proved$([^]*?)^### /m.exec(read("docs/locker.md"))[1];
  const rows = [...table.matchAll(/^\| `(.+?)` +\| (any|\d+) +\| (any|\d+) +\|$/gm)];

  it("in every row of the manual's table", () => {
    expect(rows).toHaveLength(table.match(/^\| `.*\| (any|\d+) +\|$/gm).length);
    expect(rows.map(([, settings]) => settings)).toContain(QUICK);
  });

  for (const [, settings, atStandstill, whenFree] of rows) {
    const bound = (claimed, usual) => {
      if (PROOF) return claimed === "any" ? "all" : Number(claimed);
      return settings.includes("rival") ? usual - 1 : usual;
    };
    it.runIf(SLOW || settings === QUICK)(settings, async () => {
      const punctual = settings.replace("wait_sw", "wait_sw punctual");
      await expectKept(trial(punctual), "none", bound(atStandstill, 3));
      await expectKept(trial(settings), "all", bound(whenFree, 2));
    });
  }

  it.runIf(SLOW)("and does not blame a holder that was quit between two turns", async () => {
    const settings = "wait_sw punctual quit twice";
    await expectKept(trial(settings), "none", "all");
    const hasty = mutant(settings, /(confirm_holder\n).*if_quit.*\n/, "$1");
    await expectBroken(hasty, status(5000), "none", "all");
  });

  it.runIf(PROOF)("unless it is quit both before and after a turn", async () => {
    const setup = trial("wait_sw punctual quit quit_again twice");
    await expectBroken(setup, status(5000), "none", "all");
  });
});

describe("the trial catches", () => {
  const timed = "wait_sw punctual keeps";
  const quickly = [
    ["no cutoff", "plain", /invoke +ecm\$cutoff.*/, "stz code", status(2000)],
    ["a limit a microsecond short", timed, "=1000000", "=999999", status(3000)],
    ["a limit a microsecond long", timed, "=1000000", "=1000001", status(4000)],
  ];
  // prettier-ignore
  const slowly = [
    ["no mending of the logout race", "plain", /.*" logout race.*/, "", status(2)],
    ["no mending of the handover race", "rival", /.*" handover race.*/, "", status(8)],
    ["no question about a nameless holder", "nameless destroy", /tsx6 +if_quit/, "tra poll", /^deadlock[^]*which is gone/],
    ["a quit before the waiters are answered", "quit", /( +stz +bp\|x.lock\n)([^]*reset_done:\n.*\n).*allow_quits\n/, "$1\tallow_quits\n$2", status(2000)],
    ["a patient waiter that minds a quit", "quit", /(holder_quit:\n).*\n.*\n/, "$1", status(4)],
    ["a mistrustful one that does not", "wait_sw punctual quit stays_quit", /(holder_quit:\n)/, "$1\ttra await_release\n", status(16)],
    ["a wait that sets no alarm", timed, /(wait_for_signal:\n.*\n).*ccc.*/, "$1", /deadlock/],
    ["a try that sets none", `${timed} by_try`, /.*ccc.*(\n +tra +give_outcome)/, "$1", /deadlock/],
    ["a try whose alarm is early", `${timed} by_try`, "=1000000", "=999999", status(3000)],
  ];

  it.each(SLOW ? [...quickly, ...slowly] : quickly)(
    "%s",
    async (_, settings, from, to, pattern) => {
      await expectBroken(mutant(settings, from, to), pattern);
    },
  );

  it.runIf(SLOW)("a load and a store for the stac", async () => {
    const setup = mutant("plain", / +stac +(bp.x.lock\n)(.*\n)/, "\tszn $1$2\tsta $1");
    const { broken } = await search(setup, "none", 3, true);
    expect(broken.map(({ kind }) => kind)).toContain("exclusion");
  });

  it.runIf(SLOW)(
    "a waiter that breaks the lock when its alarm rings, but only if that may be early",
    async () => {
      const breaks = "\tszn event+message.sender\n\ttnz attempt\n\tstz bp|x.lock\n$&";
      const setup = mutant("plain", / +tra +attempt +" f/, breaks);
      await expectKept(setup, "none", "all");
      await expectBroken(setup, /to two at once|status 32\n/, "all");
    },
  );

  it("the Locker of 1967", async () => {
    await expectBroken(trial("plain", { locker: "published" }), status(2));
  });
});
