import { describe, expect, it } from "vitest";
import { CONSOLE, open, SUBROUTINES } from "./helpers.js";

const RECURSIVE = `        include multics
        entry   main
main:   save
        lda     3,dl
first:  call    down
        sleep   =100
        print   (done)
last:   return
down:   save
        sba     1,dl
        tze     bottom
deeper: call    down
up:     return
bottom: return
        end
`;

/** A handler that comes back by `rcu`, in a loop that the timer interrupts. */
const HANDLED = `        bare
        org     6
        scu     state
        tra     tick
        org     2048
start0: ldt     quantum
        eax1    12
loop:   aos     count
        sblx1   1,du
        tnz     loop
broke:  dis
after:  nop
        dis
tick:   aos     count
inside: rcu     state
quantum:
        vfd     24/20,12/0
count:  dec     0
        eight
state:  bss     ,8
        end
`;

const place = async ({ run }) =>
  (await run("cpu"))
    .split("\n", 3)
    .join("\n")
    .replace(/^cpu \d|, moment \d+/g, "");
const at = async ({ run }, label) => run(`assert ic == &${label}`);

describe("reverse-next", () => {
  it.each([
    ["subroutines, skips and recursion", SUBROUTINES, [], 5],
    ["interrupts", CONSOLE, ["type a"], 6],
    ["gate calls, and blocking", "contend", [], 4],
    ["the Locker", "contend", ["until go_in process 3"], 6],
    ["the Locker's own lines", "contend", ["until locker$reset"], 8],
    ["ring 0's own lines", "contend", ["until hcs$inward_call"], 12],
    ["calls and sleep", RECURSIVE, [], 5],
    ["a recursive call", RECURSIVE, ["until deeper"], 1],
  ])("retraces next over %s", async (_, program, setup, lines) => {
    for (const [forth, back] of [
      ["next", "reverse-next"],
      ["nexti", "reverse-nexti"],
    ]) {
      const monitor = await open(program);
      await monitor.run(...setup);
      const places = [];
      for (let n = 0; n < lines; n++) {
        places.push(await place(monitor));
        await monitor.run(forth);
      }
      const retraced = [];
      for (let n = 0; n < lines; n++) {
        await monitor.run(back);
        retraced.unshift(await place(monitor));
      }
      expect(retraced).toEqual(places);
    }
  });

  it("restores the state, and undoes no more of the others' steps than it must", async () => {
    const { run, state } = await open("contend");
    await run("until go_in process 3", "cpu 0", "step 5", "cpu 1");
    const before = state();
    await run("next 2", "reverse-next 2");
    expect(state() === before).toBe(true);
  });

  it("goes from the middle of a line to its start, and from a procedure to its call", async () => {
    const monitor = await open(RECURSIVE);
    await monitor.run("until deeper", "step 2", "rn");
    await at(monitor, "deeper");
    await monitor.run("rn 4");
    await at(monitor, "first");
    expect(await monitor.run("rn 9")).toContain("This is the start");
  });

  it("passes over a handler, and stops at a breakpoint in a callee", async () => {
    const bare = await open(HANDLED);
    await bare.run("until after", "rn");
    await at(bare, "broke");
    await bare.run("until inside", "reverse-finish");
    await at(bare, "broke");

    const { run } = await open(RECURSIVE);
    expect(await run("until last", "break bottom", "rn 9")).toContain("Breakpoint 1: test$bottom");
  });
});

describe("reverse-finish", () => {
  it("leaves one call at a time", async () => {
    const monitor = await open(RECURSIVE);
    await monitor.run("until up", "reverse-finish");
    await at(monitor, "deeper+4");
    await monitor.run("assert a == 2", "reverse-finish");
    await at(monitor, "first+4");

    const bare = await open(SUBROUTINES);
    await bare.run("until back", "reverse-finish");
    await at(bare, "start0");
  });

  it("is offered on a step back into ring 0, and leads out of it", async () => {
    const { run } = await open("contend");
    await run("next 2");
    let said = "";
    for (let n = 0; n < 9 && !said.includes("ring 0,"); n++) said = await run("reverse-step");
    expect(said).toContain("This is ring 0. `reverse-finish`");
    expect(await run("reverse-step")).not.toContain("This is ring 0");
    expect(await run("reverse-finish")).toMatch(/process 2, ring 32.*\n.*spawn/);
  });

  it("goes from ring 0 through the Locker to the user's line", async () => {
    const { run } = await open("contend", { cpus: 1 });
    await run("until locker$wait", "until crossing");
    const rings = [];
    let said = "";
    while (rings.at(-1) !== "32" && rings.length < 9)
      rings.push(/ring (\d+)/.exec((said = await run("reverse-finish")))[1]);
    expect(said).toMatch(/go_in: lock door/);
  });

  it("stops at the first instruction of a process", async () => {
    const { run } = await open("contend");
    await run("until go_in process 3", "reverse-finish");
    expect(await run("reverse-finish")).toMatch(
      /did nothing earlier[^]*process 3.*\n.*rival: save/,
    );
    expect(await run("reverse-next")).toMatch(/did nothing earlier[^]*rival: save/);
  });
});
