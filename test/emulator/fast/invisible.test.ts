import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fromHalves } from "../../../emulator/word.js";
import { install, LONG, MAIN, someOf } from "../../support.js";
import { busyMachine } from "../busy-machine.js";
import { generator } from "../random-program.js";
import { enter, OPEN, paged, SLAVE, stateOf, whole } from "../rig.js";
import { compare } from "./compare.js";

it("is invisible, whatever goes on and wherever a limit lands", () => {
  let regions = 0;
  const invisible = (seed) => {
    const { below, pick } = generator(seed);
    const [slow, fast] = [true, false].map((interpret) => busyMachine(seed, { interpret }));
    fast.compiler.compileEagerly(pick([1, 3, 10, 30]));
    const start = slow.snapshot();
    for (let slice = 0; slice < 6; slice++) {
      // Regions and rights outlive the state that they were made in.
      if (below(12) === 0) for (const machine of [slow, fast]) machine.restore(start);
      const limits = pick([
        { instructions: slow.instructions + below(9000) },
        { memoryCycles: slow.memoryCycles + below(12_000) },
        { time: slow.time + below(6e6), instructions: slow.instructions + 2e4 },
        { moment: slow.moment + below(20_000) },
      ]);
      expect(fast.run(limits)).toEqual(slow.run(limits));
      expect(stateOf(fast)).toEqual(stateOf(slow));
    }
    regions += fast.compiler.regions;
  };
  const numRuns = Number(process.env.GE645_RUNS ?? (LONG ? 100 : 20));
  fc.assert(fc.property(fc.noShrink(fc.integer()), invisible), { seed: 645, numRuns });
  expect(regions).toBeGreaterThan(10 * numRuns);
}, 3_600_000);

it.each([
  { cpus: 1 },
  { cpus: 2, associativeRegisters: 3 },
  { cpus: 4, seed: 1 },
  { cpus: 3, sample: "every" },
  { cpus: 7, interleave: 4 },
])("is invisible to the supervisor with %o", (options) => {
  const [slow, fast] = [true, false].map(
    (interpret) => install("bank", { ...options, interpret }).machine,
  );
  fast.compiler.compileEagerly(50);
  for (let instructions = 100_000; instructions <= 600_000; instructions += 100_000) {
    expect(fast.run({ instructions })).toEqual(slow.run({ instructions }));
    expect(stateOf(fast)).toEqual(stateOf(slow));
  }
  expect(fast.compiler.regions).toBeGreaterThan(10);
});

describe.each([1, 2])("on %i processors", (cpus) => {
  it.each([
    "inhibit on; tra *",
    "w: lda w,*",
    "w: lda w,idc",
    "inhibit on; l: eax0 0; rptx ,0; gtb 0,1; tra l",
  ])("locks up on time in %s", (source) => {
    expect(compare(source, { cpus }).processors[0].faults).toBe(1);
  });

  it.each([
    ["pair", 1],
    ["every", 0],
  ])("samples by %s in a loop whose odd instruction is inhibited", (sample, lockups) => {
    const limits = { instructions: 40_000 };
    const machine = compare("l: nop; inhibit on; tra l", { cpus, sample }, limits);
    expect(machine.processors[0].faults).toBe(lockups);
  });

  it.each(["stt t", "sreg b"])("gives %s the true count of cycles after a runout", (store) => {
    const source = `ldt =o10000; l: ${store}; adla t; tra l; eight; b: bss ,7; t: dec 0`;
    expect(
      compare(source, { cpus, timer: "cycles" }, { instructions: 3000 }).compiler.regions,
    ).toBeGreaterThan(0);
  });

  it("stands aside while a port is disabled, and comes back", () => {
    const source = `start0: eax1 300; l: aos n; sblx1 1,du; tnz l; lda 8,dl; ersa m; ldaq m; smcm 0; tra start0
      start1: adla 1,dl; sta o; tra start1; even; m: oct 17,17; n: dec 0,0; o: dec 0`;
    // The first processor closes the GIOC's port, and then opens it again.
    expect(compare(source, { cpus }, { instructions: 20_000 }).instructions).toBe(20_000);
  });

  it("follows a program that patches its own addresses, into a fault", () => {
    const source = `ldi =o4000,dl; eax1 a; o: stx1 i; tsx7 s; tsx7 s; adlx1 1,du; cmpx1 a+900,du; tnz o
      ldi 0,dl; ldq =o377777777777; tsx7 s; dis
      s: stx7 r; even; nop; i: adq 0; r: tra 0; a: dup 900; dec 3; dupend`;
    const machine = compare(source, { cpus }, {}, undefined, 20);
    expect(machine.processors.some(({ faults }) => faults > 0)).toBe(true);
    expect(machine.compiler.regions).toBeLessThan(8);
  });

  it("calls floating operations where there are too many to inline", () => {
    const names = "dfad fmp dfsb fdi dufm fcmp dfdv fneg ufs dfcmg fno dfmp".split(" ");
    const body = [...names, ...names, ...names, ...names]
      .map((name) => `${name} x; dfst y`)
      .join("; ");
    // Without the overflow mask, the last pass ends in a fault.
    const source = `ldi =o4000,dl; eax1 200; l: fld x; ${body}; sblx1 1,du; tnz l; ldi 0,dl; tra l
      even; x: dec 1.3d30; y: dec 0,0`;
    expect(compare(source, { cpus }, {}, undefined, 20).instructions).toBeGreaterThan(14_000);
  });

  it.each([2 ** 32, 2 ** 52 - 1e7, 2 ** 53])("keeps times and counts from %d", (large) => {
    const source = "ldt =o7777000; l: rccl; staq t; stt t; rsw; adla 1,dl; tra l; even; t: dec 0,0";
    const prepare = (machine) => {
      machine.setDataSwitches(2 ** 36 - 1);
      for (const cpu of machine.processors) {
        cpu.time = cpu.sampledAt = large;
        cpu.instructions = cpu.memoryCycles = cpu.portWait = cpu.faults = cpu.wakings = 2 ** 33;
      }
    };
    const limits = { instructions: cpus * 2 ** 33 + 20_000 };
    expect(compare(source, { cpus }, limits, prepare).processors[0].time).toBeGreaterThan(
      large + 1e7,
    );
  });
});

describe("a processor that runs ahead", () => {
  const limits = { instructions: 60_000 };
  const pause = (length) => `eax7 ${length}; sblx7 1,du; tnz *-1`;

  it("stores the timer as it truly is", () => {
    const source = `start0: ldt =o7777000; l: stt t; adla t; tra l; start1: tra *; even; t: dec 0`;
    compare(source, { cpus: 4 }, limits);
  });

  it("sees another's store into its code at the right fetch", () => {
    const source = `start0: nop; nop; nop; nop; i: adla 1,dl; nop; tra start0
      start1: ${pause(150)}; ldq =1,du; asq i; ${pause(3)}; lcq =1,du; asq i; tra start1`;
    compare(source, { cpus: 2 }, limits, undefined, 20);
  });

  it("sees another's store into the middle of a block", () => {
    const source = `start0: lreg b; asa sum; tra start0; start1: ${pause(150)}; aos b+4; tra start1
      eight; b: bss ,8; sum: dec 0`;
    compare(source, { cpus: 2 }, limits);
  });

  it.each([40, 50, 60, 70, 80, 90])(
    "locks up on time in a repeat, after %i turns of a loop",
    (turns) => {
      const source = `inhibit on; l: ${pause(turns)}; eax0 0; odd; rpdx ,0; gtb 0,1; gtb 0,2; tra l`;
      const machine = compare(source, { cpus: 7 });
      expect(machine.processors.some(({ faults }) => faults > 0)).toBe(true);
    },
  );
});

it("tells apart the places at which one page of code is mapped", () => {
  // The first page is at 1|4000, 1|5000 and 2|4000. The page after it differs in each.
  const source = `eaq 0,ic; adlq sum; stq sum; eapbp 0; stpbp pair; adla pair; dup 58; nop; dupend
    adla 1,dl; tra far,*; even; far: its 1,2560; pair: dec 0,0; sum: dec 0; mod 64
    adla 2,dl; tra farther,*; even; farther: its 2,2048; mod 64
    adla 3,dl; tra back,*; even; back: its 1,2048`;
  const prepare = (machine) => {
    const segments = {
      1: paged(machine, 0o2100, OPEN | SLAVE),
      2: paged(machine, 0o2200, OPEN | SLAVE),
    };
    const map = (table, page, frame) =>
      machine.write(table + page, fromHalves(frame, OPEN | SLAVE));
    map(0o2100, 0o50, 0o40);
    map(0o2100, 0o51, 0o42);
    map(0o2200, 0o41, 0o43);
    enter(machine, segments, 1, 0o4000);
  };
  const machine = compare(source, {}, { instructions: 30_000 }, prepare, 20);
  expect([machine.instructions, machine.processors[0].faults]).toEqual([30_000, 0]);
});

it("does not take an its at an odd address for the pair that it has seen", () => {
  const source = `eax2 200; l: lda p,1*; sblx2 1,du; tnz l; eax1 3; tra l
    even; p: its 1,0; dec 0; zero 1,35; dec 0`;
  const prepare = (machine) => enter(machine, { 1: whole(OPEN | SLAVE) }, 1, 0o4000);
  expect(compare(source, {}, {}, prepare, 20).processors[0].faults).toBe(1);
});

it("takes up processors whose associative memories have had different lives", () => {
  const [slow, fast] = [true, false].map((interpret) => install("bank", { interpret }).machine);
  for (const machine of [slow, fast]) {
    machine.run({ instructions: 5000 });
    const { associative } = machine.processors[0];
    const saved = machine.snapshot();
    for (let segment = 0; segment < 512; segment++) associative.enter(segment, false, 0, 0o261);
    machine.restore(saved);
  }
  fast.compiler.compileEagerly(50);
  for (const machine of [slow, fast]) machine.run({ instructions: 100_000 });
  expect(stateOf(fast)).toEqual(stateOf(slow));
});

it("keeps the order of the associative registers when their count of uses grows large", () => {
  const [slow, fast] = [true, false].map((interpret) => install("bank", { interpret }).machine);
  fast.compiler.compileEagerly(50);
  for (let instructions = 20_000; instructions < 60_000; instructions += 1000) {
    for (const { associative } of fast.processors) associative.uses += 2 ** 31;
    for (const machine of [slow, fast]) machine.run({ instructions });
    expect(stateOf(fast)).toEqual(stateOf(slow));
  }
});

it.runIf(LONG)("goes on rightly once it has made so many regions that it drops them all", () => {
  const machine = compare(
    "l: null; dup 2200; adla 1,dl; adlq *,dl; dupend; tra l",
    {},
    { instructions: 10_000 },
  );
  expect(machine.compiler.regions).toBeGreaterThan(0);
  expect(machine.compiler.regions).toBeLessThan(2000);
});

it.each(
  someOf(
    [
      "--import=data:text/javascript,delete globalThis.WebAssembly",
      "--jitless",
      "--disallow-code-generation-from-strings",
    ],
    3,
  ),
)("gives the same run under node %s", (flag) => {
  const report = (flags, options) => {
    const args = [...flags, MAIN, "run", "stac_counter", "--json", ...options];
    return JSON.parse(spawnSync(process.execPath, args).stdout);
  };
  const expected = report([], ["--interpret"]);
  expect(expected.instructions).toBeGreaterThan(50_000);
  expect(report([flag], [])).toEqual(expected);
});
