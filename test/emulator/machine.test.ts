import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Machine } from "../../emulator/machine.js";
import { generator } from "./random-program.js";
import { busyMachine } from "./busy-machine.js";
import { load, stateOf } from "./rig.js";

describe("options", () => {
  it.each([
    [{ cpus: 8 }, "the number of processors must be a whole number from 1 to 7, not 8"],
    [{ interleave: 3 }, "the interleave must be 1, 2 or 4, not 3"],
    [{ interleave: 2, controllers: 3 }, "needs a multiple of 2 controllers"],
    [{ wordsPerController: 1000 }, "32K, 64K or 128K words"],
    [{ priority: "fair" }, 'must be oldest or strict, not "fair"'],
    [{ associativeRegisters: 17 }, "from 0 to 16"],
    [{ seed: 1.5 }, "the seed"],
    [{ faultBases: [100] }, "a multiple of 1024"],
    [{ cpu: 2 }, 'no machine option "cpu"'],
  ])("refuse %j", (options, message) => {
    expect(() => new Machine(options)).toThrow(message);
  });

  it("give a machine that is halted, with three controllers of 128K", () => {
    const machine = new Machine();
    expect([machine.run().reason, machine.coreSize, machine.time]).toEqual(["halted", 393216, 0]);
    expect(() => machine.write(393216, 0)).toThrow("physical address");
  });
});

describe("a run", () => {
  it("is the same however it is sliced, watched, dictated, saved and restored", () => {
    const same = (seed) => {
      const { below, pick } = generator(seed);
      const whole = busyMachine(seed);
      let machine = busyMachine(seed);
      const moment = 6000;
      whole.run({ moment });
      const slices = [
        () => machine.run({ moment, instructions: machine.instructions + below(30) }),
        () => machine.run({ moment, memoryCycles: machine.memoryCycles + below(30) }),
        () => machine.run({ moment, time: machine.time + below(50_000) }),
        () => machine.run({ moment: machine.moment + 1, only: machine.next }),
        () => (machine.observer = pick([null, { instruction: () => !below(9), cycle() {} }])),
        () => (machine = below(8) ? machine : Machine.from(machine.snapshot())),
        () => {
          const snapshot = machine.snapshot();
          machine.run({ moment: machine.moment + below(50) });
          machine.restore(snapshot);
        },
      ];
      while (machine.moment < moment) pick(slices)();
      expect(stateOf(machine)).toEqual(stateOf(whole));
    };
    fc.assert(fc.property(fc.noShrink(fc.integer()), same), { seed: 645, numRuns: 12 });
  });

  it("stops at an odd word and at an instruction that makes no memory cycle", () => {
    const rig = load("lda 1,dl; als 1; als 1; dis");
    rig.machine.observer = { instruction: (cpu) => cpu.ic === 0o4001 };
    expect([rig.run(), rig.cpu.a]).toEqual([{ reason: "observer", by: 0 }, 1]);
    rig.machine.stepInstruction(0);
    expect([rig.cpu.a, rig.cpu.ic, rig.cpu.atBoundary]).toEqual([2, 0o4002, true]);
    expect([rig.run({ only: 0 }).reason, rig.machine.moment]).toEqual(["waiting", 6]);
  });

  it("holds the other processors without charging them for the time", () => {
    const source = "start0: tra *; start1: inhibit on; nop; nop; nop; dis";
    const rig = load(source, { cpus: 2 });
    rig.run({ only: 0, time: 20e6 });
    expect(rig.run({ only: 1 }).reason).toBe("waiting");
    expect(rig.machine.processors[1].portWait).toBeLessThan(2000);
  });
});

describe("snapshots", () => {
  it("share the pages that have not been written, and nothing with the machine", () => {
    const rig = load("aos 5000; dis");
    const before = rig.machine.snapshot();
    rig.run();
    const { pages } = rig.machine.snapshot();
    expect(pages.flatMap((page, n) => (page === before.pages[n] ? [] : n))).toEqual([4]);
    rig.machine.restore(before);
    expect([rig.machine.read(5000), pages[4][5000 - 4096]]).toEqual([0, 1]);
  });

  it("are refused when damaged, newer or of another machine, and change nothing", () => {
    const machine = busyMachine(1);
    const good = machine.snapshot();
    machine.run({ moment: 500 });
    const before = stateOf(machine);
    const refusals = [
      [null, "damaged"],
      [{ ...good, format: 99 }, "newer version"],
      [{ ...good, state: good.state.slice(1) }, "damaged"],
      [{ ...good, state: good.state.with(-1, NaN) }, "damaged"],
      [{ ...good, pages: good.pages.with(0, new Float64Array(1024).fill(0.5)) }, "damaged"],
      [{ ...good, tape: [[-1]] }, "damaged"],
      [{ ...good, options: { ...good.options, cpus: 7 } }, "other options"],
    ];
    for (const [snapshot, message] of refusals) {
      expect(() => machine.restore(snapshot)).toThrow(message);
    }
    expect(stateOf(machine)).toEqual(before);
  });
});

describe("frozen time", () => {
  const frozen = (source, options) => {
    const rig = load(source, options);
    rig.machine.frozen = true;
    return rig;
  };

  it("moves only when a chosen event is fired", () => {
    const rig = frozen("ldt =v24/64,12/0; rccl 0; adl =5000; lacl 0; dis");
    rig.run({ only: 0 });
    expect(rig.machine.pendingEvents()).toEqual([
      { kind: "timer", time: 1e6, cpu: 0 },
      { kind: "alarm", time: 5e6 },
    ]);
    rig.machine.fire({ kind: "alarm" });
    expect([rig.run({ only: 0 }).fault.name, rig.machine.time]).toEqual(["interrupt cell 0", 5e6]);
    expect(() => rig.machine.fire({ kind: "alarm" })).toThrow("no such alarm");
  });

  it("locks up on an endless chain, but not on an inhibited loop", () => {
    expect(frozen("w: lda w,*").run().fault.name).toBe("lockup");
    expect(frozen("w: xec w").run().fault.name).toBe("lockup");
    expect(frozen("inhibit on; tra *").run({ instructions: 20_000 }).reason).toBe("limit");
  });

  it("gives equal numbers for a spinning processor each time round", () => {
    const { machine } = frozen("lda 1,dl; spin: stac w; tnz spin; w: dec 1");
    const [part] = machine.parts.processors;
    const states = [4, 3, 1].map((cycles) => {
      machine.grant(0, cycles);
      const values = new Float64Array(part.size);
      part.save(values, 0);
      return values.join();
    });
    expect([states[0] === states[1], states[1] === states[2]]).toEqual([true, false]);
  });
});
