import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ge645, LONG, ROOT } from "../support.js";

/** Each line's text, place and statement, with no moments or columns. */
function story(...args) {
  const { stdout } = ge645(["explore", ...args], { cwd: join(ROOT, "test/explorer/cases") });
  return [...stdout.matchAll(/^ *\d+ {2,}(.*)/gm)].map(([, line]) => line.replace(/ {2,}/g, " | "));
}

describe("a story", () => {
  it("tells a deadlock at the program's own lines, one for each call", () => {
    expect(story("abba_bug.alm").sort()).toEqual([
      "takes A | abba_bug.alm:11 | lock A",
      "takes B | abba_bug.alm:18 | lock B",
      "waits for A | abba_bug.alm:19 | lock A",
      "waits for B | abba_bug.alm:12 | lock B",
    ]);
  });

  it.runIf(LONG)("has the Locker's cycles on request, and the whole has the births too", () => {
    const [locker, whole] = ["locker", "whole"].map((one) => story("abba_bug.alm", "--story", one));
    expect(locker.join("\n")).toMatch(/^A: 0 -> 2 \| locker.alm[^]*^A\+2 := channel 2\.1 /m);
    expect(whole).toEqual([expect.stringMatching(/^creates process 3/), ...locker]);
  });

  it.runIf(LONG).each(["logout_race", "orphan_race"])("has them unasked for %s", (name) => {
    expect(story(name, "--locker", "published").join("\n")).toMatch(/^reads door = \d \| locker/m);
  });

  it.runIf(LONG)(
    "leaves out the rounds that play no part, and keeps the two that take one ticket",
    () => {
      const [brief, whole] = [story("ticket_bug.alm"), story("ticket_bug.alm", "--story", "whole")];
      expect(brief.length).toBeLessThan(whole.length / 2);
      const tickets = brief.filter((line) => line.startsWith("reads next"));
      expect(tickets).toEqual([tickets[0], tickets[0]]);
    },
  );

  it.runIf(LONG)("keeps the round in which a processor stands at the end", () => {
    expect(story("hyman").filter((line) => line.startsWith("inside: 0 -> 1"))).toHaveLength(2);
  });

  it("has a read that is wrong because a store has yet to come", () => {
    expect(story("lfqueue_bug.alm").join("\n")).toMatch(
      /^reads (n\d\+1) = 0 [^]*^has yet to store \1 \| lfqueue_bug.alm:17 /m,
    );
  });

  it.runIf(LONG)("ends a failed assertion as a failure, at its own line", () => {
    expect(story("timeout_bug.alm").at(-1)).toBe("fails: derail fault | timeout_bug.alm:27 | drl");
  });

  it.runIf(LONG)("gives small numbers in signed decimal", () => {
    expect(story("buffer_bug.alm").join("\n")).toMatch(/: 0 -> -1 /);
  });
});

it("heads the outcomes by their labels", () => {
  const { stdout } = ge645(["explore", "lost_update", "--dump", "count"]);
  expect(stdout).toMatch(/^4 outcomes:\n {2}count {2}--replay\n {6}3 {2}r1-/);
});
