import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { Installation } from "../../host/installation.js";
import { bruteForce } from "./brute-force.js";
import { bare, LONG, outcomesOf, replayed } from "./helpers.js";
import { FAMILIES, randomProgram, WATCHED } from "./random-programs.js";

const RUNS = LONG ? 150 : 6;
const seed = Number(process.env.EXPLORER_SEED ?? 645);
const bounds = fc.constantFrom(0, 1, 2, 3, "all");

async function expectAgreement(text, preemptions) {
  const setup = bare(text);
  const watched = new Installation(setup).range(WATCHED);
  const result = await explore(setup, {
    preemptions,
    dump: [WATCHED],
    jobs: 1,
    shortcuts: false,
    alarms: "none",
  });
  const kinds = result.failures.map(({ kind }) => kind);
  const expected = bruteForce(setup, watched, preemptions === "all" ? Infinity : preemptions);
  expect(result.stopped).toBeNull();
  expect({
    outcomes: outcomesOf(result),
    faults: kinds.includes("fault"),
    loops: kinds.includes("loop"),
  }).toEqual(expected);

  for (const { dump, replay } of result.outcomes.slice(-1)) {
    const { ending, machine } = replayed(setup, replay);
    expect(ending.stop).toBe("halted");
    for (const [at, word] of Object.entries(dump)) {
      expect(machine.read(parseInt(at, 8))).toBe(parseInt(word, 8));
    }
  }
  for (const { kind, message, replay } of result.failures.slice(-1)) {
    expect(replayed(setup, replay).ending.failures).toEqual([{ kind, message }]);
  }
}

describe.each(Object.keys(FAMILIES))("on random %s programs", (family) => {
  it.each([
    [2, 4],
    [3, 2],
  ])("%i processors give what brute force gives", { timeout: 3_000_000 }, async (cpus, length) => {
    const property = fc.asyncProperty(randomProgram(family, cpus, length), bounds, expectAgreement);
    await fc.assert(property, { seed, numRuns: RUNS });
  });
});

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
