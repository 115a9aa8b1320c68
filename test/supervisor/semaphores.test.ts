import { describe, expect, it } from "vitest";
import { explore, assemble } from "../../index.js";
import { ge645, install, LONG, scratchFolder } from "../support.js";
import { expectNoLeaks, pass, run } from "./guest.js";

const { folder, write } = scratchFolder();

const program = (declared, body) => `
        include multics
        include semaphores
        include assert
        entry   main
        temp    one,two,code
        tempd   name
        shared  data
count:  dec     0
${declared}
        sharedend
main:   save
${body}
        end`;

describe("P and V", () => {
  it("keep every register and base, whether or not P waits", () => {
    const seen = [];
    const note = (_, cpu) =>
      void seen.push([cpu.a, cpu.q, ...cpu.x, ...[0, 2, 4, 6].map((n) => cpu.offsetOf(n))]);
    const registers = [0, 1, 2, 3, 4, 5, 6, 7].map((n) => ` eax${n} ${n + 10}`).join("\n");
    const body = `spawn late\n lda =-5\n ldq =7\n eapbp count+1\n${registers}
      l0: P s\n l1: p s\n l2: v s\n l3: assert s,eq,=1\n l4: return
      late: save\n sleep =100000\n V s\n return`;
    const at = { l0: note, l1: note, l2: note, l3: note, l4: note };
    expectNoLeaks(pass(program("semaphore s,1", body), { at }));
    expect(seen).toEqual(Array(5).fill(seen[0]));
  });

  it("queue sixty waiters, wake them in order, and leave no trace", () => {
    const body = `eax1 0
      more: eaa 0,x1\n arl 18\n sta one\n spawn waiter,,one\n assert eq
      settle: sleep =20000\n lca s\n cmpa one\n tze settle
        adlx1 1,du\n cmpx1 60,du\n tnz more
      next: V s\n P done\n sblx1 1,du\n tnz next\n return
      waiter: save\n P s\n assert count,eq,(ap|2,*)\n aos count\n V done\n return`;
    const guest = pass(program("semaphore s,0\n semaphore done,0", body));
    expect(guest.word("count")).toBe(60);
    const words = Array.from({ length: 168 }, (_, n) => guest.word("s", n));
    expect(words.toSpliced(1, 1)).toEqual(Array(167).fill(0));
    expectNoLeaks(guest);
  });

  it("pass over a waiter that was destroyed, but not one that is quit", () => {
    const body = `spawn waiter,one\n sleep =100000\n spawn waiter,two\n sleep =100000
      invoke hcs$destroy,one,code\n invoke hcs$quit,two,code
      V s\n assert s,eq,=0\n sleep =100000\n assert count,eq,=0
      invoke hcs$restart,two,code\n await two\n assert count,eq,=1\n return
      waiter: save\n P s\n aos count\n return`;
    pass(program("semaphore s,0", body));
  });

  it("take one of a row by an index", () => {
    const body = `eax1 2*semaphore.size\n P (row,x1)\n assert (row,x1),eq,=4
      assert row+semaphore.size,eq,=5\n return`;
    pass(program("semaphore row,5,3", body));
  });

  const useChannels = (count) =>
    `eax1 ${count}\n more: invoke ecm$create_ev_chn,name,=1,code\n sblx1 1,du\n tnz more`;
  it.each([
    ["a plain word", "s: dec 1,0", "", /not a semaphore/],
    ["one in the procedure", "", "tra *+170\n semaphore s,1\n nop\n nop\n nop", /not a semaphore/],
    ["one that starts below zero", "semaphore s,-1", "", /not a semaphore/],
    ["no channel to wait on", "semaphore s,0", useChannels(31), /no room/],
    ["no channel for the lock", "semaphore s,0", useChannels(32), /no room/],
    ["a dead holder", "semaphore s,1", "lda 99,dl\n sta s+semaphore.lock", /broken/],
  ])("fail at the caller's line with %s", (_, declared, before, why) => {
    const { messages } = run(program(declared, `${before}\n P s\n return`));
    expect(messages).toEqual([expect.stringMatching(why)]);
    expect(messages[0]).toMatch(/test\.alm:\d+: P s$/);
  });
});

describe("explored", () => {
  const TWO = `spawn work,one\n call work\n await one\n assert count,eq,=2\n return
    work: save\n P s\n in: lda count\n ada 1,dl\n out: sta count\n V s\n return`;
  const THREE = TWO.replace("call work", "spawn work,two\n $&\n await two").replace("=2", "=3");
  const SIGNALS = `spawn give,one\n spawn take,two\n P s\n await one\n await two
    assert s,eq,=0\n return
    give: save\n V s\n V s\n return
    take: save\n P s\n return`;
  const search = (value, body, options) =>
    explore(
      { object: assemble(program(`semaphore s,${value}`, body)).object },
      { preemptions: "all", atomicLocker: true, strict: true, jobs: 1, ...options },
    );
  const exclusive = "in-out";

  it("one at a time gets past a semaphore of 1, but not one of 2", async () => {
    expect((await search(1, TWO, { exclusive })).verdict).toBe("clean");
    expect((await search(2, TWO, { exclusive })).failures[0].kind).toBe("exclusion");
  });

  // In a program that could quit a process, P and V are not taken whole.
  const split = (body) => `${body}\n link unused,hcs$quit`;
  const CYCLES = { atomicLocker: false, preemptions: 3 };
  it.runIf(LONG).each([
    ["three exclude one another", 1, split(THREE), { exclusive }],
    ["two do, through the Locker's cycles", 1, TWO, { exclusive, ...CYCLES }],
    ["two do, on one processor", 1, split(TWO), { exclusive, cpus: 1, preemptions: 3 }],
    ["no V is lost", 0, split(SIGNALS), {}],
    ["nor through the Locker's cycles", 0, SIGNALS, { ...CYCLES, preemptions: 2 }],
  ])("%s", async (_, value, body, options) => {
    expect((await search(value, body, options)).verdict).toBe("clean");
  });

  it.runIf(LONG)(
    "whole calls give the same outcomes as split ones, in fewer schedules",
    async () => {
      const racing = THREE.replace("assert count,eq,=3", "");
      const whole = await search(2, racing, { dump: ["count"], strict: false });
      const parts = await search(2, split(racing), { dump: ["count"], strict: false });
      const dumps = ({ outcomes }) => outcomes.map(({ dump }) => JSON.stringify(dump)).sort();
      expect(dumps(whole)).toHaveLength(3);
      expect(dumps(whole)).toEqual(dumps(parts));
      expect(whole.schedules).toBeLessThan(parts.schedules);
    },
  );

  it.runIf(LONG)("a process can still be destroyed in the middle of a V", async () => {
    const body = `spawn give,one\n invoke hcs$destroy,one,code\n await one\n V s\n return
      give: save\n V s\n return`;
    expect((await search(0, body)).failures[0].message).toMatch(/the semaphore is broken/);
  });

  it("a deadlock is told in four lines of the program's", () => {
    const body = `spawn other\n P A\n P B\n V B\n V A\n return
      other: save\n P B\n P A\n V A\n V B\n return`;
    const file = write("abba.alm", program("semaphore A,1\n semaphore B,1", body));
    const { stdout } = ge645(["explore", file, "--atomic-locker"]);
    const told = [...stdout.matchAll(/^ *\d+ +(.*?) +(\S+):\d+ +(.*)/gm)];
    expect(told.map((line) => line.slice(1).join(" | ")).sort()).toEqual([
      "takes A, leaving 0 | abba.alm | P A",
      "takes B, leaving 0 | abba.alm | P B",
      "waits for A | abba.alm | P A",
      "waits for B | abba.alm | P B",
    ]);
    expect(stdout).toMatch(
      /2 waits for the semaphore data\$B[^]*3 waits for the semaphore data\$A/,
    );
  });
});

describe("assert", () => {
  const HOLDS = { eq: "010", ne: "101", lt: "100", le: "110", gt: "001", ge: "011" };
  const PAIRS = [
    ["=o400000000000", "=1"],
    ["=-3", "=-3"],
    ["=1", "=-1"],
  ];

  it.each(Object.entries(HOLDS))("%s compares signed numbers", (relation, holds) => {
    const outcomes = (source) =>
      PAIRS.map((pair) => Number(run(source(...pair)).stop === "halted")).join("");
    expect(outcomes((a, b) => program("", `assert ${a},${relation},${b}\n return`))).toBe(holds);
    const bare = (a, b) =>
      ` bare\n include assert\n lda ${a}\n cmpa ${b}\n assert ${relation}\n dis`;
    const ends = PAIRS.map((pair) => Number(install(bare(...pair)).run().stop === "halted"));
    expect(ends.join("")).toBe(holds);
  });

  it("names its line", () => {
    expect(run(program("", "assert count,gt,=0")).messages).toEqual([
      expect.stringMatching(/assertion failed\n.*\n +test\.alm:13: assert count,gt,=0$/),
    ]);
    const file = write("bare.alm", " bare\n include assert\n lda 1,dl\n assert eq\n dis\n");
    const { status, stderr } = ge645(["run", file]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/assertion failed[^]*:4: assert eq/),
    ]);
  });

  it.each([
    [program("", "assert count,is,=0"), /eq, ne, lt/],
    [program("", "assert count,=0"), /eq, ne, lt/],
    [" include multics\n P s", /put 'include semaphores'/],
    [" assert eq", /put 'include assert'/],
    [program("s: semaphore 1", ""), /semaphore mutex,1/],
    [" bare\n include assert\n assert =1,eq,=1\n dis", /bare/],
  ])("refuses a misuse %#", (source, why) => {
    const { status, stderr } = ge645(["run", write("misuse.alm", source)]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(why)]);
  });
});

it("leaves a program its own macros, labels, segments and include files of those names", () => {
  const macro = (name) => ` macro ${name}\n aos semaphore_$p\n &end\n`;
  write("assert.incl.alm", macro("assert"));
  write("semaphores.incl.alm", ["P", "V", "semaphore"].map(macro).join(""));
  const source = ` include multics\n include assert\n include semaphores\n entry main
    equ semaphore.size,1\n shared semaphore_\n p: dec 0\n v: dec 7\n sharedend
    main: save\n assert: assert\n P: P\n V: V\n semaphore: semaphore
    eapbp <semaphore_>|0\n print (^d ^d),p,bp|[v]\n return`;
  write("own.alm", source);
  expect(ge645(["run", "own.alm"], { cwd: folder })).toMatchObject({ status: 0, stdout: "4 7\n" });
});
