// What the tests that compare one search with another have in common.

import fc from "fast-check";
import { expect } from "vitest";
import { outcomesOf, replayed } from "./helpers.js";

/** For a hunt: another seed, and so many times the cases, of which none is shrunk. */
const seed = Number(process.env.EXPLORER_SEED ?? 645);
const effort = Number(process.env.EXPLORER_EFFORT ?? 1);

/** Takes the number of cases, then the generators, and last the check. */
export function forAll(runs, ...property) {
  return fc.assert(fc.asyncProperty(...property), {
    seed,
    numRuns: runs * effort,
    endOnFailure: effort > 1,
  });
}

export function kindsOf(findings) {
  return [...new Set(findings.map(({ kind }) => kind))].sort();
}

export function summaryOf(result) {
  const { failures, warnings } = result;
  return { outcomes: outcomesOf(result), kinds: kindsOf(failures), warnings: kindsOf(warnings) };
}

export function expectWithin(least, found, most) {
  expect({
    missed: least.filter((one) => !found.includes(one)),
    invented: found.filter((one) => !most.includes(one)),
  }).toEqual({ missed: [], invented: [] });
}

/** Every failure and warning must replay to its own words, and each outcome to its values. */
export function expectReplays(setup, { outcomes, failures, warnings }) {
  for (const { dump, replay } of outcomes) {
    const { ending, machine } = replayed(setup, replay);
    expect(ending).toMatchObject({ stop: "halted", failures: [] });
    for (const [at, word] of Object.entries(dump)) {
      expect(machine.read(parseInt(at, 8))).toBe(parseInt(word, 8));
    }
  }
  for (const { kind, message, replay } of [...failures, ...warnings]) {
    const found = replayed(setup, replay).ending.failures;
    // A warning of timing is a failure's message, after words of its own.
    if (kind === "timing") expect(found.some((one) => message.endsWith(one.message))).toBe(true);
    else expect(found).toContainEqual(expect.objectContaining({ kind, message }));
  }
}
