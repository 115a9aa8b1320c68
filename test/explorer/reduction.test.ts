import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { threads } from "../../cli/threads.js";
import { explore } from "../../explorer/explore.js";
import { Installation } from "../../host/installation.js";
import { bruteForce } from "./brute-force.js";
import { expectReplays, expectWithin, forAll, kindsOf, summaryOf } from "./agreement.js";
import { bare, LONG, outcomesOf } from "./helpers.js";
import {
  FAMILIES,
  fixedProgram,
  randomProgram,
  randomProtocol,
  WATCHED,
} from "./random-programs.js";

const RUNS = LONG ? 40 : 3;
const bounds = fc.constantFrom(0, 1, 2, 3, "all");
const samples = fc.constantFrom("pair", "every");
const SECTION = "enter-leave";
const SIZES = [
  [2, 4],
  [3, 2],
];

/** The explorer's answer, with every finding replayed, and brute force's within the bound and with none. */
async function ask(text, sample, preemptions, options = {}, holds = undefined) {
  const setup = bare(text, { sample });
  const installation = new Installation(setup);
  const range = options.exclusive && installation.range(SECTION);
  const oracle = bruteForce(setup, {
    ...options,
    watched: installation.range(WATCHED),
    section: range && [range[0], range.at(-1)],
    holds: holds && ((machine) => holds(machine, (name) => installation.physical(name))),
  });
  const search = async (more) => {
    const all = { preemptions, dump: [WATCHED], jobs: 1, shortcuts: false, alarms: "none" };
    const result = await explore(setup, { ...all, ...options, ...more });
    expect(result.stopped).toBeNull();
    expectReplays(setup, { ...result, outcomes: result.outcomes.slice(-1) });
    return result;
  };
  const within = (early) => oracle(preemptions === "all" ? Infinity : preemptions, early);
  return { search, within, ever: (early) => oracle(Infinity, early), installation };
}

async function expectAgreement(text, preemptions, sample = "pair", options = {}) {
  const { search, within } = await ask(text, sample, preemptions, options);
  const { outcomes, kinds } = within();
  expect(summaryOf(await search())).toEqual({ outcomes, kinds, warnings: [] });
}

/**
 * A processor that has run ahead in private has used no pre-emption, so a property may be seen broken
 * below the bound that brute force needs. A broken one ends its schedule, and may hide the rest.
 */
async function expectProperty(kind, { search, within, ever }) {
  const found = summaryOf(await search());
  const { outcomes, kinds } = within();
  const its = (all) => all.filter((one) => one === kind);
  expectWithin(its(kinds), its(found.kinds), its(ever().kinds));
  if (!ever().kinds.includes(kind)) expect(found).toEqual({ outcomes, kinds, warnings: [] });
}

describe.each(["plain", "unusual", "waiting", "signalling", "timed"])(
  "on random %s programs",
  (family) => {
    it.each(SIZES)("%i processors give what brute force gives", (cpus, length) =>
      forAll(RUNS, randomProgram(family, cpus, length), bounds, samples, expectAgreement),
    );
  },
);

describe("as brute force does, the search", () => {
  it("warns of a failure that needs an early alarm or runout", () =>
    forAll(4 * RUNS, randomProgram("timed", 2, 3), bounds, samples, expectTimingAgrees));

  const INVARIANTS = {
    "x != 2": ({ core }, at) => core[at("x")] !== 2,
    "x == 0 || y == 0": ({ core }, at) => core[at("x")] === 0 || core[at("y")] === 0,
    "x + z <= y + 1": ({ core }, at) => core[at("x")] + core[at("z")] <= core[at("y")] + 1,
    "own <= x": ({ core }, at) => core[at("own")] <= core[at("x")],
    "q != 2": ({ processors }) => processors.every(({ q }) => q !== 2),
    "a != 1 || y == 0": ({ processors, core }, at) =>
      processors.every(({ a }) => a !== 1 || core[at("y")] === 0),
  };
  it.each(Object.keys(INVARIANTS))("checks the invariant %s", (invariant) =>
    forAll(RUNS, randomProgram("checking", 2, 3), bounds, async (text, bound) => {
      const options = { invariant: [invariant] };
      await expectProperty(
        "invariant",
        await ask(text, "pair", bound, options, INVARIANTS[invariant]),
      );
    }),
  );

  it.each(LONG ? [2, 3] : [2])("checks a section among %i processors", (cpus) =>
    forAll(cpus === 2 ? RUNS : 3, randomProtocol(cpus, false), bounds, async (text, bound) =>
      expectProperty("exclusion", await ask(text, "pair", bound, { exclusive: [SECTION] })),
    ),
  );

  it.each(SIZES)("finds a fair cycle among %i processors", (cpus, length) =>
    forAll(RUNS, randomProgram("deferring", cpus, length - 1), bounds, (text, bound) =>
      expectAgreement(text, bound, "pair", { progress: true }),
    ),
  );

  it("tells an endless program from one that is stuck", () =>
    forAll(RUNS, randomProtocol(2, true), bounds, (text, bound) =>
      expectAgreement(text, bound, "pair", { endless: true }),
    ));

  it.each([false, true])("checks the section of an endless program, with progress %s", (progress) =>
    forAll(LONG ? 15 : 3, randomProtocol(2, true), bounds, async (text, bound) => {
      const options = { endless: true, progress, exclusive: [SECTION] };
      const asked = await ask(text, "pair", bound, options);
      await expectProperty("exclusion", asked);
    }),
  );

  it.each(["plain", "unusual", "waiting"])("finds every race in %s programs", (family) =>
    forAll(RUNS, randomProgram(family, 2, 3), bounds, expectRacesAgree),
  );

  const anyProgram = fc.oneof(...Object.keys(FAMILIES).map((name) => randomProgram(name, 2, 3)));
  it("does as well with the reductions off", () =>
    forAll(RUNS, anyProgram, bounds, samples, (text, bound, sample) =>
      expectAgreement(text, bound, sample, { reductions: false }),
    ));

  it("gives the verdict, with the stages that find bugs first", () =>
    forAll(RUNS, randomProgram("checking", 2, 4), bounds, async (text, bound) => {
      const { search, within } = await ask(text, "pair", bound);
      const { verdict, failures } = await search({ shortcuts: true, keepGoing: false });
      // The plain run keeps to no bound.
      if (failures[0]?.foundBy === "run") return;
      expect(verdict).toBe(within().kinds.length > 0 ? "failure" : "clean");
    }));

  it("covers the whole between its shards", () => {
    const programs = fc.oneof(randomProgram("waiting", 2, 4), randomProgram("signalling", 3, 2));
    return forAll(RUNS, programs, bounds, fc.constantFrom(2, 3), async (text, bound, count) => {
      const { search, within } = await ask(text, "pair", bound);
      const shards = [];
      for (let index = 1; index <= count; index++) {
        shards.push(summaryOf(await search({ shard: { index, count } })));
      }
      const union = (name) => [...new Set(shards.flatMap((shard) => shard[name]))].sort();
      expect(within()).toMatchObject({ outcomes: union("outcomes"), kinds: union("kinds") });
    });
  });

  it("covers the whole between two jobs", () =>
    forAll(LONG ? 10 : 1, randomProgram("waiting", 3, 3), fc.constantFrom(2, 3), (text, bound) =>
      expectAgreement(text, bound, "pair", { jobs: 2, threads }),
    ));
});

async function expectTimingAgrees(text, bound, sample) {
  const { search, within, ever } = await ask(text, sample, bound);
  const result = await search({ alarms: "program" });
  const { outcomes, kinds } = within();
  expect(summaryOf(result)).toMatchObject({ outcomes, kinds });
  if (within(true).outcomes.length > outcomes.length) expect(result.heldBack).toContain("alarms");
  if (kinds.length > 0) return;
  const warning = ({ kinds }) => (kinds.length > 0 ? ["timing"] : []);
  expectWithin(warning(within(true)), kindsOf(result.warnings), warning(ever(true)));
}

async function expectRacesAgree(text, bound) {
  const { search, within, ever, installation } = await ask(text, "pair", bound, { races: "all" });
  const { warnings } = await search();
  const found = warnings.map(({ message }) => installation.physical(/on (\S+),/.exec(message)[1]));
  const { raced, locks } = ever();
  const least = within().raced.filter((address) => !locks.includes(address));
  expectWithin(
    least,
    found,
    raced.filter((address) => !within().locks.includes(address)),
  );
}

it("holds back an alarm that could ring while a processor runs ahead to its end", () =>
  expectTimingAgrees(
    fixedProgram("ldaq soon; lacl 0; aos x; stz x; nop; szn z; tze *+2; drl", "nop"),
    1,
    "every",
  ));

it("does not take an endless loop that undoes its own stores for a wait", () =>
  expectAgreement(fixedProgram("l: aos x; stz x; tra l", "m: szn y; tze m"), 1, "pair", {
    endless: true,
  }));

it("finds the same outcomes when a load that nothing uses is added", async () => {
  const outcomes = async (extra) => {
    const setup = bare(`
      start0: lda x; ada 1,dl; ${extra}; sta x; dis
      start1: ${extra}; lda x; sta y; lda 5,dl; sta x; dis
      x: dec 0; y: dec 0`);
    return outcomesOf(await explore(setup, { preemptions: "all", dump: ["x-y"] }));
  };
  expect(await outcomes("nop")).toEqual(["1,0", "5,0", "5,1", "6,0"]);
  expect(await outcomes("ldq x")).toEqual(await outcomes("nop"));
  expect(await outcomes("ldq y")).toEqual(await outcomes("nop"));
});

// Each of these needs one rule of the reduction that few random programs reach.
const DATA = "even; x: dec 0; y: dec 0; own: dec 0; org 12; lda x; sta y; org 68; lda x; sta y";
describe.each([
  ["a connect amid private stores", "aos x; aos x; aos x; aos x; dis; dis", "cioc =1; dis"],
  [
    "an interrupt amid them",
    "aos x; aos x; aos x; aos x; dis; dis",
    "lda =o100000000000; smic 0; dis",
  ],
  [
    "a fault that another could have prevented",
    "aos y; szn x; tnz *+2; drl; dis",
    "szn y; tze *+2; aos x; dis",
  ],
  [
    "two ways to one state, of which one has read a word in private",
    "szn x; tze *+3; lda own; sta y; lda 0,dl; tra *+1; szn x; dis",
    "aos x; stz x; szn x; aos own; dis",
  ],
  ["a woken processor that reads too soon", "dis; dis", "cioc =1; aos x; dis"],
  [
    "a port that is closed and opened",
    "lda =o17; ldq =o17; ana =o15; smcm 0; ora =o2; smcm 0; dis",
    "nop; nop; aos x; dis",
  ],
])("with %s", (_, first, second) => {
  it.each([0, 1, 2, "all"])("a bound of %s gives what brute force gives", (bound) =>
    expectAgreement(`org 2048; start0: ${first}; start1: ${second}; ${DATA}`, bound),
  );
});
