import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../text/diagnostic.js";
import { imageOf, open, RACE } from "./helpers.js";

describe("words", () => {
  const WORDS = "2000 777777777776 110151033012 000012000043 000040000020 004000235011\nstart 4000";

  it.each([
    ["examine 2000", "002000  777777777776\n"],
    ["e 2000-2001", "002000  777777777776\n002001  110151033012\n"],
    ["x 2000/2", "002000  777777777776\n002001  110151033012\n"],
    ["x/d 2000", "002000  777777777776  -2.\n"],
    ["x /c 2000+1", '002001  110151033012  "Hi\\033\\012"\n'],
    ["x/p 2002", "002002  000012000043  000040000020  its 12|40,n*\n"],
    ["x/1i 2004", '002004  004000235011  lda 2048,x1  " octal 4000\n'],
    ["p [2000] + 12. # a comment", "[2000] + 12. = 000000000012 (10.)\n"],
    ["p/d *2000 < 0 && !(moment == 19)", "*2000 < 0 && !(moment == 19) = 1\n"],
  ])("%s", async (command, output) => {
    expect(await (await open(imageOf(WORDS))).run(command)).toBe(output);
  });

  it("go on at an empty line, take decimal counts, and end with core", async () => {
    const { run } = await open(imageOf(WORDS));
    expect(await run("x/10o 2000", "")).toMatch(/^002000[^]*\n002023 .*\n$/);
    expect(await run("x 1377777 5")).toBe("1377777  000000000000\n");
  });

  it("are deposited in octal, decimal or negative, and in registers", async () => {
    const { run, machine } = await open(RACE);
    await run("deposit 2000 17 17. -1", "set x1 = -2", "set count = [2000] + 1", "dep ic 4007");
    expect([...machine.core.slice(0o2000, 0o2003)]).toEqual([15, 17, 2 ** 36 - 1]);
    expect([machine.processors[0].x[1], machine.read(0o4011)]).toEqual([0o777776, 16]);
    expect(await run("who count")).toContain("since `deposit count 20` at moment 0");
    expect(await run("step")).toContain("tra loop");
  });

  it("are named by the program before the machine", async () => {
    const { run } = await open("bare\n lda 5,dl\n dis\na: dec 9\n");
    expect(await run("step", "p/d a", "p/d $a")).toMatch(/\na = 9\n\$a = 5\n$/);
  });
});

describe("looking", () => {
  it("changes nothing, at any moment of a call through the rings", async () => {
    const { run, state } = await open("contend");
    const subjects =
      "registers cpus associative ports interrupts processes locks channels alarms segments history";
    const looks = [
      ...subjects.split(" ").map((subject) => `info ${subject}`),
      ...["x/4p sp|0", "x pds|131", "x stack_32|30000", "x stack_9|0", "x 1400/4", "x 777|0"],
      ...["walk stack_32|30000", "walk locker$wait", "walk door", "walk 7777|0", "info lock door"],
      ...["bt", "bt 1", "bt 2", "list", "disassemble", "who tally", "when", "cpu", "save file"],
    ];
    for (let n = 0; n < 8; n++) {
      await run("cycle all 1201", `cpu ${n % 2}`);
      const before = state();
      await run(...looks);
      expect(state() === before).toBe(true);
    }
  });

  it("walks an address as the present ring would", async () => {
    const { run, monitor } = await open("contend");
    expect(await run("walk door")).toMatch(/SDW.*directed fault 0\n.*faults.*Ring 0 finds it/);
    expect(await run("x stack_32|30000")).toBe("340|30000  not in core\n");
    await run("next", "deposit other 123");
    const [, physical] = /DBR.*\nSDW.*page table at.*\nPTW.*used, written\n.* is at (\d+)/.exec(
      await run("walk other"),
    );
    expect(monitor.installation.machine.read(parseInt(physical, 8))).toBe(0o123);
    expect(await run("info associative")).toMatch(/PTW +340 stack_32 +100-177/);
  });

  it("gives the same callers at every instruction of a gate's life", async () => {
    const { run } = await open("contend", { cpus: 1 });
    await run("until locker$reset");
    let steps = 0;
    for (; !(await run("bt")).startsWith("#0  ring 32"); steps++) {
      const frames = (await run("bt")).trimEnd().split("\n");
      expect(frames.at(-1)).toMatch(/ring 32 +contend\$go_in.*unlock door/);
      expect(
        frames.filter((frame) => / locker\$/.test(frame) && !frame.includes("perhaps")),
      ).toHaveLength(1);
      await run("step");
      while ((await run("p ring")) === "ring = 0\n") await run("finish");
    }
    expect(steps).toBeGreaterThan(200);
  });

  it("shows who waits for which lock in a deadlock, and their alarms", async () => {
    const { run } = await open("deadlock");
    expect(await run("continue")).toContain("a cycle of waits");
    expect(await run("info locks")).toMatch(
      /pepper.*held by process 3.*\n {2}process 2 .*blocked\n.*salt.*held by process 2/,
    );
    expect(await run("info alarms")).toMatch(/(\n5\d\.\d{6} s +[23]\.\d+ +[23]){2}/);
    expect(await run("info channels")).toMatch(/from process 2/);
    expect(await run("bt 3")).toMatch(/ring 1 +wc\$[^]*ring 32 +deadlock\$other.*lock salt/);
  });

  it.each([0, 1, 2])(
    "shows an interrupt for processor %i pending while masked, and taken once",
    async (cpu) => {
      const [controller, vector] = [cpu, 64 * (cpu + 1) + 2 * 5];
      const source = `bare
        org     ${vector}
        aos     taken
        nop
        org     2048
start0: ldaq    masked
        smcm    ${2 * controller}
        lda     cell
        smic    ${2 * controller}
open:   ldaq    unmasked
        smcm    ${2 * controller}
        nop
        nop
        dis
        even
masked: oct     17,17
unmasked:
        oct     777774000017,17
cell:   oct     010000000000
taken:  dec     0\n`;
      const { run, machine, word } = await open(source, { cpus: 3, controllers: 4, interleave: 4 });
      await run(`cpu ${cpu}`, "advance open");
      expect(await run("info interrupts")).toMatch(
        new RegExp(`\n${controller} +cpu ${cpu} +0+ +cell 5 \\(masked\\)`),
      );
      await run("step 99");
      expect(await run("info interrupts")).not.toContain("cell");
      expect(word("taken")).toBe(1);
      expect(machine.processors.map(({ faults }) => faults)).toEqual(
        [0, 1, 2].map((n) => +(n === cpu)),
      );
    },
  );

  it("keeps a source's control characters away from the terminal", async () => {
    const { run } = await open('bare\n dis  " \x1b[2J\n');
    expect(await run("list", "cpu")).toMatch(/\\x1b\[2J[^]*\\x1b\[2J/);
  });
});

describe("the command line", () => {
  it.each([
    ["stpe", "did you mean 'step'"],
    ["re", "could be reverse-step, reverse-cycle"],
    ["step -1", "decimal number"],
    ["step/2", "usage: step"],
    ["cpu 2", "there is no cpu 2"],
    ["examine 2008", "not octal"],
    ["examine 7000000", "not in core, which ends at 1377777"],
    ["examine 2005-2000", "must go forwards"],
    ["deposit 2000", "needs an address and a word"],
    ["deposit 2000 1 1000000000000", "does not fit in 36 bits"],
    ["deposit 1377777 1 2", "not in core"],
    ["deposit x1 1000000", "only 18 bits"],
    ["break cuont", "did you mean 'count'"],
    ["break loop if x1 ==", "a value is missing"],
    ["catch fault dreail", "there is no fault"],
    ["delete 4", "there is no breakpoint 4"],
    ["info processes", "this machine is bare"],
    ["assert count == 5", "the sides are 000000000000 (0.) and 000000000005 (5.)"],
  ])("refuses %s at no cost", async (command, message) => {
    const { run, state } = await open(RACE);
    await run("continue", "reverse-continue");
    const before = [state(), await run("info history", "info breakpoints")];
    await expect(run(command)).rejects.toThrow(message);
    expect([state(), await run("info history", "info breakpoints")]).toEqual(before);
  });

  it("answers any line with output or a clear error", async () => {
    const { run, monitor } = await open(RACE);
    const names = monitor.commands
      .map(({ name }) => name)
      .filter((name) => !/source|restore|press/.test(name));
    const pieces =
      "0 7 4003 count loop x1 sp|3 1|2 all cpu process if ( [ ] - / & * . $ : | == constructor __proto__ test.alm:3 fault 99999999999999999999".split(
        " ",
      );
    const line = fc.tuple(
      fc.constantFrom(...names),
      fc.array(fc.constantFrom(...pieces, " ", " ", " "), { maxLength: 5 }),
    );
    await fc.assert(
      fc.asyncProperty(line, async ([name, rest]) => {
        await run("delete", "goto 0", "forget");
        if (/^(deposit|set)$/.test(name)) await run("step");
        await run(`${name} ${rest.join("")}`).catch((error) =>
          expect(error).toBeInstanceOf(InputError),
        );
      }),
      { seed: 645, numRuns: 500 },
    );
  });

  it("has help for each command that fits a terminal", async () => {
    const { run, monitor } = await open(RACE);
    const summary = await run("help");
    for (const { name } of monitor.commands) {
      expect(summary).toContain(`\n  ${name} `);
      expect(await run(`help ${name}`)).toMatch(new RegExp(`^${name}.*\n[A-Z]`));
    }
    const all = await run(
      "help",
      "help addresses",
      "help expressions",
      ...monitor.commands.map(({ name }) => `help ${name}`),
    );
    expect(all.split("\n").filter((line) => line.length > 80)).toEqual([]);
  });

  it.each([
    ["reverse-c", ["reverse-continue", "reverse-cycle"]],
    ["b lock", ["locker$"]],
    ["break locker$set_l", ["locker$set_lock "]],
    ["x/4d tal", ["tally "]],
    ["list contend.", ["contend.alm:"]],
    ["info po", ["ports "]],
  ])("completes %s", async (line, choices) => {
    expect((await open("contend")).monitor.complete(line)[0]).toEqual(choices);
  });
});
