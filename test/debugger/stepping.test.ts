import { describe, expect, it } from "vitest";
import { CONSOLE, open, RACE, SUBROUTINES } from "./helpers.js";

const SPIN = `        bare
start0: lda     1,dl
spin:   stac    lock
        tnz     spin
        dis
lock:   dec     7
        end
`;

async function expectAt(monitor, commands, label) {
  await monitor.run(...commands);
  expect(await monitor.run(`print ic == &${label}`)).toContain("(1.)");
}

describe("step and cycle", () => {
  it("move the selected processor alone, by exactly the count", async () => {
    const { run, machine } = await open(RACE);
    await run("cpu 1", "step 4", "cpu 0", "cycle 3");
    const [zero, one] = machine.processors;
    expect([zero.memoryCycles, one.instructions]).toEqual([3, 4]);
    await run("step all 5");
    expect(machine.instructions).toBe(4 + 4 + 5);
  });

  it("show the place, the source, the changes and each cycle", async () => {
    const { run } = await open(RACE);
    expect(await run("step 3")).toBe(
      "cpu 0, absolute mode, moment 6\n" +
        "  test.alm:5      store: sta count\n" +
        "  store (004003)  sta count\n" +
        "  changed a=000000000001 x1=000003\n",
    );
    expect(await run("cycle")).toMatch(
      /^ {2}cycle {3}cpu 0: operand write at 004011 \(count\)\n +0{12} -> 0{11}1, controller 0, port 1, wait 0.0 us\n/,
    );
  });

  it("repeat at an empty line", async () => {
    const { run, machine } = await open(RACE);
    await run("s 2", "", "");
    expect(machine.instructions).toBe(6);
  });

  it("say that a processor spins or waits, and do not hang", async () => {
    const { run, machine } = await open(SPIN);
    expect(await run("step 1000")).toContain("spinning in a loop of 2 instructions, reading lock");
    expect(machine.instructions).toBe(1000);
    expect(await run("advance 4003")).toContain("Stopped early");
    expect(await run("step 999999999999")).toContain("Stopped early");
    expect(await run("deposit lock 0", "cpu")).not.toContain("spinning");
    expect(await run("step 999999999999")).toContain("waiting in dis");
  });

  it("run a deposited instruction, although the old one had been fetched", async () => {
    const { run, machine } = await open(RACE);
    await run("step 2", "deposit 4002 000005235007 000006236007", "step 2");
    expect(machine.processors[0]).toMatchObject({ a: 5, q: 6 });
  });
});

describe("next and finish", () => {
  it("pass over subroutines, skip returns and fault handlers", async () => {
    const monitor = await open(SUBROUTINES);
    await expectAt(monitor, ["next"], "after");
    await expectAt(monitor, ["nexti"], "skipped");
    await expectAt(monitor, ["next"], "past");
    expect([monitor.word("calls"), monitor.word("derails")]).toEqual([1, 1]);
  });

  it("return from one subroutine at a time, and count recursion", async () => {
    const monitor = await open(SUBROUTINES);
    await expectAt(monitor, ["step 2", "finish"], "back");
    await expectAt(monitor, ["finish"], "after");
    await expectAt(monitor, ["until again", "next"], "unwind");
    await expectAt(monitor, ["finish"], "done");
  });

  it("stop at a breakpoint in the callee", async () => {
    await expectAt(await open(SUBROUTINES), ["break inner", "next"], "inner");
  });

  it("take a line of gate calls at a time, even when the process blocks", async () => {
    const { run, word } = await open("contend");
    expect(await run("next 3")).toMatch(/ring 32.*\n.*await other/);
    expect(word("tally")).toBe(1);
    expect(await run("next")).toMatch(/whole machine runs[^]*process 2, ring 32.*\n.*return/);
    expect(word("tally")).toBe(2);
  });

  it("finish outwards from ring 0 to ring 1 to ring 32", async () => {
    const { run } = await open("contend", { cpus: 1 });
    await run("until locker$reset", "until crossing");
    const rings = [];
    while (rings.at(-1) !== "32") rings.push(/ring (\d+)/.exec(await run("finish"))[1]);
    expect(rings.join(" ")).toMatch(/^(1 )+32$/);
    await run("assert [door] == 0");
    expect(await run("list")).toMatch(/0> +\d+ +unlock/);
  });
});

describe("stops", () => {
  it("are limited by processor, process and condition", async () => {
    const { run, machine } = await open(RACE);
    await run("break test.alm:5 cpu 1 if x1 == 2", "continue");
    expect(machine.processors[1]).toMatchObject({ ic: 0o4003, atBoundary: true });
    expect(machine.processors[1].x[1]).toBe(2);
    expect(await run("continue")).toContain("halted");

    const supervised = await open("contend");
    expect(await supervised.run("tbreak locker$wait process 3", "c")).toContain(
      "process 3, ring 1",
    );
    expect(await supervised.run("info breakpoints")).toContain("no breakpoints");
  });

  it("tell a write from a change, and a losing stac from both", async () => {
    const { run } = await open(SPIN);
    await run("watch lock", "watch write lock", "rwatch lock");
    expect((await run("step 2")).match(/Watchpoint \d/g)).toEqual(["Watchpoint 3"]);
    await run("deposit lock 0");
    expect((await run("continue")).match(/Watchpoint \d/g)).toHaveLength(3);

    const race = await open(RACE);
    expect(await race.run("watch write count", "continue 2")).toContain(
      "rewritten as 000000000001",
    );
  });

  it("watch a temp of one process before its page is in core", async () => {
    const { run } = await open("contend");
    await run(
      "watch stack_32|200-400 if ring == 32",
      "delete",
      "until go_in process 3",
      "watch place",
    );
    expect(await run("continue")).toMatch(/changed from 0{12} to 0{11}2\n.*\ncpu ., process 3/);
  });

  it("run to a fault, an interrupt and a ring crossing", async () => {
    expect(await (await open(SUBROUTINES)).run("until fault")).toContain("derail at skipped");
    const console = await open(CONSOLE);
    expect(await console.run("type a", "until interrupt")).toMatch(
      /interrupt cell 1[^]*aos completions/,
    );
    const { run } = await open("contend", { cpus: 1 });
    expect(await run("until crossing")).toContain("an inward call to hcs$create_process");
    expect(await run("")).toContain("a return to ring 32");
  });

  it("find the fault that ended a process", async () => {
    const { run, monitor } = await open(
      "entry main\nmain: save\n lda 1,dl\nbad: sta main\n return\n",
    );
    expect(await run("continue")).toContain("access violation");
    expect(monitor.status.stop).toBe("fault");
    expect(await run("catch error", "reverse-continue", "bt")).toMatch(/#1 +ring 32 +test\$bad/);
    expect(monitor.status.stop).toBe("stopped");
  });

  it("end a bare run at an empty vector, until it is undone", async () => {
    const { run, machine } = await open("bare\n nop\n drl\n");
    expect(await run("step 50")).toContain("derail fault, and its vector at 000004 is empty");
    await run("continue", "step");
    expect(machine.instructions).toBe(2);
    expect(await run("reverse-step")).toMatch(/drl/);
  });
});
