import { describe, expect, it } from "vitest";
import { threads } from "../../cli/threads.js";
import { explore } from "../../explorer/explore.js";
import { bare, outcomesOf, replayed, setupOf, supervised } from "./helpers.js";

const all = { preemptions: "all" };

/** Two processors each add 1 so many times, with a load and a store. */
function counter(rounds) {
  return bare(`
    start0:; start1: eax1 ${rounds}
    again: lda count; ada 1,dl; sta count; sblx1 1,du; tnz again; dis; even; count: dec 0`);
}

async function firstFailure(setup, options) {
  const { verdict, failures } = await explore(setup, options);
  expect(verdict).toBe("failure");
  const [{ kind, message, replay }] = failures;
  expect(replayed(setup, replay).ending).toEqual({ stop: kind, failures: [{ kind, message }] });
  return failures[0];
}

describe("known answers", () => {
  it.each([
    [0, ["6"]],
    [1, ["3", "6"]],
    [3, ["3", "4", "5", "6"]],
    [4, ["2", "3", "4", "5", "6"]],
    ["all", ["2", "3", "4", "5", "6"]],
  ])("lost_update with %s pre-emptions", async (preemptions, totals) => {
    const result = await explore(setupOf("lost_update"), { preemptions, dump: ["count"] });
    expect(result.verdict).toBe("clean");
    expect(outcomesOf(result)).toEqual(totals);
  });

  it.each(["peterson", "dekker"])("%s is clean with no bound", async (name) => {
    expect(await explore(setupOf(name), all)).toMatchObject({ verdict: "clean", covered: "all" });
  });

  it("hyman fails, with two pre-emptions and no fewer", async () => {
    expect(await firstFailure(setupOf("hyman"), all)).toMatchObject({
      kind: "fault",
      preemptions: 2,
    });
    expect((await explore(setupOf("hyman"), { preemptions: 1 })).verdict).toBe("clean");
  });

  it("with no bound, reports the failure that has the fewest pre-emptions", async () => {
    const setup = bare(`
      start0:; start1: eax1 3; again: lda count; ada 1,dl; sta count; sblx1 1,du; tnz again
      lda 1,dl; stac first; tze rest; lda count; cmpa 2,dl; tnz rest; drl
      rest: dis; count: dec 0; first: dec 0`);
    expect((await firstFailure(setup, all)).preemptions).toBe(4);
  });
});

describe("loops", () => {
  const locking = (unlock) =>
    bare(`start0:; start1: lda 1,dl; spin: stac lock; tnz spin
      lda count; ada 1,dl; sta count; ${unlock}; dis; lock: dec 0; count: dec 0`);

  it("explores a spin lock to the end", async () => {
    const result = await explore(locking("stz lock"), { ...all, dump: ["count"] });
    expect([result.verdict, ...outcomesOf(result)]).toEqual(["clean", "2"]);
  });

  it("names the processor and the word when the unlock is missing", async () => {
    const { kind, message } = await firstFailure(locking("nop"));
    expect(kind).toBe("loop");
    expect(message).toMatch(/processor 1 waits on lock \(004010, now 1\)\n +at spin/);
  });

  it("names the process under the supervisor, though its timer is running", async () => {
    const setup = supervised(
      "shared s; flag: dec 0; sharedend; main: save; l: szn flag; tze l; return",
    );
    expect((await firstFailure(setup)).message).toMatch(
      /process 2 on processor 0 waits on s\$flag/,
    );
  });

  it("is not put off by a waiter in the Locker, which wakes every minute", async () => {
    const setup = supervised(`shared s; door: bss ,4; flag: dec 0; sharedend
      main: save; lock door; spawn child; l: szn flag; tze l; return
      child: save; lock door; aos flag; return`);
    expect((await firstFailure(setup)).message).toMatch(/process 2 .* waits on s\$flag/);
  });

  it("finds a loop in which neither processor spins by itself", async () => {
    const setup = bare(`
      start0: szn ball; tnz start0; aos ball; tra start0
      start1: szn ball; tze start1; stz ball; tra start1; ball: dec 0`);
    expect((await firstFailure(setup)).message).toMatch(
      /never ends: processor 0 .*processor 1.*--endless/s,
    );
  });

  it("does not blame a loop that some order of the ports would end", async () => {
    const polite = (me, you) => `aos ${me}; szn ${you}; stz ${me}; tnz *-3; dis`;
    const setup = bare(
      `start0: ${polite("a", "b")}; start1: ${polite("b", "a")}; a: dec 0; b: dec 0`,
    );
    expect((await explore(setup, all)).verdict).toBe("clean");
  });

  it("lets an endless indirect chain lock up", async () => {
    const setup = bare("start0: lda p,*; dis; start1: ldq p; stq p; dis; p: arg p,*");
    expect((await firstFailure(setup)).message).toMatch(/lockup/);
  });
});

describe("time", () => {
  it("passes when the only processor that can move spins", async () => {
    const setup = bare(`org 0; aos rung; nop; org 64; aos rung; nop; org 2048
      start0: rccl 0; adl 500,dl; lacl 0; l: szn rung; tze l; dis; rung: dec 0`);
    const result = await explore(setup, { dump: ["rung"] });
    expect([result.verdict, ...outcomesOf(result)]).toEqual(["clean", "1"]);
    expect(replayed(setup, result.outcomes[0].replay).machine.time).toBe(500_000);
  });

  it("lets events that are due together come in either order, and others only in theirs", async () => {
    const winners = async (second) => {
      const setup = bare(`org 6; stac winner; nop; org 2048
        start0: lda 1,dl; ldt =o10000; dis; dis
        start1: lda 2,dl; ldt =o${second}; dis; dis; winner: dec 0`);
      return outcomesOf(await explore(setup, { preemptions: 0, dump: ["winner"] }));
    };
    expect(await winners("10000")).toEqual(["1", "2"]);
    expect(await winners("20000")).toEqual(["1"]);
  });

  it("pre-empts a spinning process when there are too few processors", async () => {
    const setup = supervised(
      `shared s; flag: dec 0; sharedend; main: save; spawn child; l: szn flag; tze l; return
       child: save; aos flag; return`,
      { cpus: 1 },
    );
    expect((await explore(setup)).verdict).toBe("clean");
  });

  it("does not call a wait for the clock a failure", async () => {
    const setup = bare(
      "rccl 0; adl 9,dl; staq t; l: rccl 0; cmpaq t; tnc l; dis; even; t: dec 0,0",
    );
    expect(await explore(setup)).toMatchObject({ verdict: "incomplete", stopped: "clock" });
  });
});

it("lets the GIOC race with a processor", async () => {
  const setup = bare(`lda word; sta 768; cioc =0; lda 768; sta seen; inhibit on; l: dis; tra l
    word: vfd 12/9,24/0; seen: dec 0; org 66; nop; nop`);
  const result = await explore(setup, { dump: ["seen"] });
  expect([result.verdict, ...outcomesOf(result)]).toEqual(["clean", "0", String(9 * 2 ** 24)]);
});

it("finds a race between processes on a plain shared word", async () => {
  const setup = supervised(`shared s; count: dec 0; sharedend; main: save; spawn add; tra work
    add: save; work: lda count; ada 1,dl; sta count; return`);
  const result = await explore(setup, { ...all, dump: ["count"] });
  expect([result.cpus, ...outcomesOf(result)]).toEqual([2, "1", "2"]);
});

it("does not multiply long private runs, nor miss a race in the middle of one", async () => {
  const delay = "eax1 30000; sblx1 1,du; tnz *-1";
  const setup = bare(`start0:; start1: ${delay}; lda count; ${delay}; ada 1,dl; sta count; ${delay}
    dis; even; count: dec 0`);
  const result = await explore(setup, { ...all, dump: ["count"] });
  expect([result.verdict, ...outcomesOf(result)]).toEqual(["clean", "1", "2"]);
  expect(result.sharedWords).toBe(1);
});

it("reports a deadlock", async () => {
  expect((await firstFailure(setupOf("deadlock"))).message).toMatch(/cycle of waits/);
});

describe("an incomplete search", () => {
  it.each([
    ["seconds", { seconds: 0 }],
    ["memory", { maxMemory: 1 }],
    ["interrupted", { signal: AbortSignal.abort() }],
    ["sampled", { random: 2, preemptions: undefined }],
  ])("says that it stopped for: %s", async (stopped, options) => {
    const result = await explore(counter(200), { ...all, ...options });
    expect(result).toMatchObject({ verdict: "incomplete", stopped, failures: [] });
  });

  it("keeps what it has learnt", async () => {
    const stop = new AbortController();
    const onProgress = ({ preemptions }) => preemptions === 2 && stop.abort();
    const result = await explore(counter(20), { dump: ["count"], signal: stop.signal, onProgress });
    expect(result).toMatchObject({ verdict: "incomplete", covered: 1 });
    expect(outcomesOf(result)).toEqual(expect.arrayContaining(["20", "40"]));
  });

  it("goes on past a schedule that is too long, and finds a failure in another", async () => {
    const setup = bare(`start0: aos tries; szn flag; tze start0; drl
      start1: aos flag; dis; flag: dec 0; tries: dec 0`);
    const result = await explore(setup, { maxInstructions: 300, shortcuts: false });
    expect(result).toMatchObject({ verdict: "failure", stopped: "length" });
  });
});

describe("sampling", () => {
  it("finds a failure, and the same one for the same seed", async () => {
    const token = async (seed) =>
      (await firstFailure(setupOf("hyman"), { random: 500, seed })).replay;
    expect(await token(1)).toBe(await token(1));
    expect(await token(2)).not.toBe(await token(1));
  });

  it("finds a loop, and lets time pass for one that waits", async () => {
    const spin = "l: szn rung; tze l; dis; rung: dec 0; org 64; aos rung; nop";
    expect((await firstFailure(bare(spin), { random: 1 })).kind).toBe("loop");
    const waiting = bare(`rccl 0; adl 500,dl; lacl 0; ${spin}`);
    expect(outcomesOf(await explore(waiting, { random: 3, dump: ["rung"] }))).toEqual(["1"]);
  });
});

describe("splitting the work", () => {
  const shards = (setup, count, options) =>
    Promise.all(
      Array.from({ length: count }, (_, n) =>
        explore(setup, { ...options, shard: { index: n + 1, count } }),
      ),
    );

  it.each([3, "all"])(
    "shards with %s pre-emptions cover the whole, each with less",
    async (preemptions) => {
      const options = { preemptions, dump: ["count"] };
      const whole = await explore(counter(5), options);
      const parts = await shards(counter(5), 4, options);
      expect([...new Set(parts.flatMap(outcomesOf))].sort()).toEqual(outcomesOf(whole));
      for (const part of parts) expect(part.schedules).toBeLessThan(whole.schedules);
    },
  );

  it("a shard that finds a new shared word does everything itself", async () => {
    // Only with a pre-emption does processor 1 see the flag up, and so race for the count.
    const setup = bare(`start0: aos flag; nop; lda count; ada 1,dl; sta count; stz flag; dis
      start1: szn flag; tze *+2; aos count; dis; even; flag: dec 0; count: dec 0`);
    const parts = await shards(setup, 7, { preemptions: 1, dump: ["count"] });
    expect([...new Set(parts.flatMap(outcomesOf))].sort()).toEqual(["1", "2"]);
    expect(parts.filter(({ sharedWords }) => sharedWords === 2).map(outcomesOf)).toContainEqual([
      "1",
      "2",
    ]);
  });

  it("jobs take the samples that one would", async () => {
    const sample = (jobs) =>
      explore(counter(30), { random: 20, seed: 3, dump: ["count"], jobs, threads });
    const [one, two] = [await sample(1), await sample(2)];
    expect(outcomesOf(one).length).toBeGreaterThan(5);
    expect([two.schedules, two.steps, outcomesOf(two)]).toEqual([20, one.steps, outcomesOf(one)]);
  });

  it("jobs give what one gives", async () => {
    const options = { ...all, dump: ["count"] };
    const result = await explore(counter(5), { ...options, jobs: 3, threads });
    expect(result).toMatchObject({ verdict: "clean", jobs: 3 });
    expect(outcomesOf(result)).toEqual(outcomesOf(await explore(counter(5), options)));
    await firstFailure(setupOf("hyman"), { preemptions: 2, jobs: 2, threads });
  });
});

it.each([
  [{ preemptions: -1 }, /pre-emptions/],
  [{ jobs: 0 }, /jobs/],
  [{ shard: { index: 3, count: 2 } }, /shard/],
  [{ seconds: NaN }, /seconds/],
  [{ random: 5, preemptions: 1 }, /no bound/],
  [{ dump: ["nothing"] }, /no label/],
])("refuses the options %j", async (options, message) => {
  await expect(explore(counter(1), options)).rejects.toThrow(message);
});
