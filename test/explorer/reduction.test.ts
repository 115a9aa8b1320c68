import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { Installation } from "../../supervisor/installation.js";
import { bruteForce } from "./brute-force.js";
import { bare, LONG, outcomesOf, replayed } from "./helpers.js";
import { FAMILIES, randomProgram, WATCHED } from "./random-programs.js";

const RUNS = LONG ? 150 : 6;
const seed = Number(process.env.EXPLORER_SEED ?? 645);
const bounds = fc.constantFrom(0, 1, 2, 3, "all");

async function expectAgreement(text, preemptions) {
  const setup = bare(text);
  const watched = new Installation(setup).range(WATCHED);
  const result = await explore(setup, { preemptions, dump: [WATCHED], jobs: 1 });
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
