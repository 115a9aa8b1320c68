// Brute force cannot reach past the supervisor's boot, so here the search is held to a plainer self.

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { threads } from "../../cli/threads.js";
import { explore } from "../../explorer/explore.js";
import { expectReplays, expectWithin, forAll, summaryOf } from "./agreement.js";
import { LONG, supervised } from "./helpers.js";
import { FAMILIES, programOf, randomProgram, WATCHED } from "./supervised-programs.js";

const RUNS = LONG ? 2 : 1;
const OFF = { reductions: false };
const samples = fc.constantFrom("pair", "every");

async function search(setup, options) {
  const all = { dump: [WATCHED], shortcuts: false, alarms: "none", races: "all", jobs: 1 };
  const result = await explore(setup, { ...all, preemptions: "all", ...options });
  expect(result.stopped).toBeNull();
  return result;
}

/** With no bound, the two must find just the same. */
async function expectSame(text, machine, reduced, plain) {
  const setup = supervised(text, machine);
  const result = await search(setup, reduced);
  expect(summaryOf(result)).toEqual(summaryOf(await search(setup, plain)));
  expectReplays(setup, { ...result, outcomes: result.outcomes.slice(-1) });
  return summaryOf(result);
}

/** Longer steps need fewer pre-emptions, so within a bound they may find more. That must replay. */
async function expectNoLess(text, machine, options, plain = OFF) {
  const setup = supervised(text, machine);
  const result = await search(setup, options);
  const [on, off] = [result, await search(setup, { ...options, ...plain })].map(summaryOf);
  for (const name of Object.keys(on)) expectWithin(off[name], on[name], on[name]);
  expectReplays(setup, result);
  return on;
}

describe.each(Object.keys(FAMILIES))("the reductions lose nothing of %s processes", (family) => {
  it.runIf(LONG)("with a processor each", () =>
    forAll(RUNS, randomProgram(family, 2, LONG ? 1 : 0), samples, async (text, sample) => {
      await expectSame(text, { cpus: 2, sample }, {}, OFF);
    }),
  );

  // With the reductions off a quantum may end at every other instruction, which the Locker has too many of.
  const isShort = !["locking", "sleeping"].includes(family);
  it.runIf(LONG).each([
    [2, 1, isShort ? 1 : 0],
    [3, 2, 0],
    [3, 3, 1],
  ])("when %i have %i processors, within a bound of %i", (processes, cpus, preemptions) =>
    forAll(1, randomProgram(family, processes, 0), samples, async (text, sample) => {
      await expectNoLess(text, { cpus, sample }, { preemptions });
    }),
  );
});

const ADD = "lda x; ada 1,dl; sta x";
const LOCKED = `lock door; ${ADD}; unlock door`;

describe("the reductions lose nothing", () => {
  it("when the queue for a processor comes and goes within one step", async () => {
    const { outcomes } = await expectNoLess(programOf([ADD, ADD]), { cpus: 1 }, { preemptions: 1 });
    expect(outcomes).toEqual(["1,0,0,0,0", "2,0,0,0,0"]);
  });

  it("of a race that needs the last pre-emption", async () => {
    const text = programOf(["ldq x; aos y; stq seen", "ldq x; aos y", "szn x; tze *+2; aos y"]);
    expect((await expectNoLess(text, { cpus: 3 }, { preemptions: 1 })).warnings).toEqual(["race"]);
  });

  it("when an alarm may overtake a process that has run ahead to its end", async () => {
    const bodies = ["sleep =2000; szn x; tze *+2; drl", "sleep =1000; aos x; stz x"];
    const setup = supervised(programOf(bodies), { cpus: 2 });
    const result = await search(setup, { alarms: "program", races: "locked" });
    expect(summaryOf(result)).toMatchObject({ kinds: [], warnings: ["timing"] });
    expectReplays(setup, result);
  });

  it("of a value that waits in a register or the stack while others move", async () => {
    const held = "ldq x; lda y; sta kept; lda 0,dl; stz x; stz y; aos x; stq seen; lda kept";
    const text = programOf([`${held}; sta seen+1`, "aos x; aos y"]);
    expect((await expectSame(text, { cpus: 2 }, {}, OFF)).outcomes.length).toBeGreaterThan(4);
  });

  it("of a shared value that seems spent, and is read again", async () => {
    const reread = "lda y; sta gate; szn gate; fld 0,dl; aos x; aos x; lda gate; sta seen";
    const { outcomes } = await expectSame(
      programOf([reread, "aos y; aos x"]),
      { cpus: 2 },
      {},
      OFF,
    );
    expect(outcomes).toEqual(["3,1,0,0,0", "3,1,1,0,0"]);
  });

  it.runIf(LONG)("of whether two names are of one channel, after many have been made", async () => {
    const make = (name) => `invoke ecm$create_ev_chn,${name},=v36/mode.queue,code
      invoke ecm$delete_ev_chn,${name},code`;
    const body = `ldx1 30,du; l: ${make("pointer")}; sblx1 1,du; tnz l; ${make("event")}
      szn y; tze m; ldaq event; staq pointer; m: fld 0,dl; aos x; aos x
      ldaq event; cmpaq pointer; tnz n; aos seen; n: nop`;
    const { outcomes } = await expectSame(programOf([body, "aos y; aos x"]), { cpus: 2 }, {}, OFF);
    expect(outcomes).toEqual(["3,1,0,0,0", "3,1,1,0,0"]);
  });

  it("of the places at which a process may be destroyed", async () => {
    const text = programOf(["invoke hcs$destroy,child,code", "aos x; aos x; aos x"]);
    const { outcomes } = await expectSame(text, { cpus: 2, sample: "every" }, {}, OFF);
    expect(outcomes.map((one) => one[0])).toEqual(["0", "1", "2", "3"]);
  });

  it.each([
    ["invariant", { invariant: ["[x] + [y] < 2"] }, ["aos x; stz x", "aos y; stz y"]],
    [
      "exclusion",
      { exclusive: ["in-out"] },
      ["tsx7 in", "tsx7 in; return; in: nop; out: tra 0,x7"],
    ],
    ["starvation", { progress: true }, ["l: aos x; stz x; szn y; tze l", "m: szn x; tze m; aos y"]],
  ])("of a failure of the kind %s", async (kind, options, bodies) => {
    const asked = { ...options, keepGoing: false };
    const setup = supervised(programOf(bodies), { cpus: 2 });
    for (const reductions of [true, false]) {
      const result = await search(setup, { ...asked, reductions });
      expect(summaryOf(result).kinds).toEqual([kind]);
      expectReplays(setup, result);
    }
  });
});

describe("a warning about a lock", () => {
  const warned = async (bodies, options) => {
    const setup = supervised(programOf(bodies), { cpus: bodies.length });
    const result = await search(setup, { preemptions: 2, races: "locked", ...options });
    expectReplays(setup, { ...result, outcomes: [] });
    return [result.verdict, ...result.warnings.map(({ message }) => message)];
  };

  it("does not blame a process that is destroyed before it can test its status", async () => {
    const attempt = "point pointer,door; invoke locker$wait,pointer,=1,=0,code; szn code; tnz out";
    const bodies = [
      "lock door; invoke hcs$destroy,child,code; unlock door",
      `aos y; ${attempt}; aos x; out: nop`,
    ];
    const found = await warned(bodies.with(0, `aos y; ${bodies[0]}`));
    expect(found.filter((line) => line.includes("process 3 goes on"))).toEqual([]);
  });

  it("tells of a cycle of waits in an endless program that others outlive", async () => {
    const both = (first, second) => `lock ${first}; lock ${second}; unlock door; unlock gate`;
    const run = (...order) =>
      warned(["l: aos x; stz x; tra l", both("door", "gate"), both(...order)], {
        ...{ endless: true, preemptions: 1, maxInstructions: 100_000 },
      });
    expect(await run("gate", "door")).toEqual(["clean", expect.stringMatching(/cycle of waits/)]);
    expect(await run("door", "gate")).toEqual(["clean"]);
  });
});

describe("whole calls of the Locker give what the full search gives", () => {
  const WHOLE = { atomicLocker: true };
  it("on random programs", () =>
    forAll(2 * RUNS, randomProgram("locking", 2, 1), async (text) => {
      await expectSame(text, { cpus: 2 }, WHOLE, {});
    }));

  it.runIf(LONG)("and no less on one processor, within a bound", () =>
    forAll(RUNS, randomProgram("locking", 2, 0), async (text) => {
      await expectNoLess(text, { cpus: 1 }, { preemptions: 2, ...WHOLE }, { atomicLocker: false });
    }),
  );

  const [AB, BA] = ["lock door; lock gate", "lock gate; lock door"].map(
    (both) => `${both}; ${ADD}; unlock door; unlock gate`,
  );
  it.each([
    ["a deadlock", [AB, BA], { kinds: ["deadlock"] }],
    ["a lock that is forgotten", [LOCKED, ADD], { warnings: ["race"] }],
    ["a lock that is kept", [LOCKED, "lock door"], { warnings: ["lock"] }],
    ["a holder that sleeps", [LOCKED, `lock door; sleep =9; ${ADD}; unlock door`], { kinds: [] }],
    ["a holder that is destroyed", [`invoke hcs$destroy,child,code; ${LOCKED}`, LOCKED], {}],
  ])("with %s", async (_, bodies, answer) => {
    const machine = { cpus: 2, sample: "every" };
    expect(await expectSame(programOf(bodies), machine, WHOLE, {})).toMatchObject(answer);
  });
});

it.runIf(LONG)("two jobs find what one does", () =>
  forAll(RUNS, randomProgram("locking", 2, 1), async (text) => {
    await expectSame(text, { cpus: 2 }, { jobs: 2, threads }, {});
  }),
);
