import { describe, expect, it } from "vitest";
import { assembleBundled, bundledProgram } from "../../host/link/bundled.js";
import { Installation } from "../../host/installation.js";
import { supervisedSoftware } from "../../host/setup.js";
import { expectNoLeaks, pass, run } from "./guest.js";
import { LONG } from "../support.js";

describe("bank", () => {
  const software = supervisedSoftware([assembleBundled(bundledProgram("bank"))]);

  const seeds = LONG ? 50 : 2;

  it("keeps its total with its links unmade", () => {
    expect(pass("bank", { dynamic: true }).output).toMatch(/total +6000, as at the start/);
  });

  it.each([1, 2, 4, 7])("keeps its total on %i processors, whatever the seed", (cpus) => {
    const times = new Set();
    for (let seed = 1; seed <= seeds; seed++) {
      const installation = new Installation({ software, machine: { cpus, seed } });
      const { machine, supervisor } = installation;
      expect(installation.run({ instructions: 2e7 })).toEqual({ stop: "halted", failures: [] });
      expect(machine.takeOutput()).toMatch(/made 108 transfers[^]*total +6000, as at the start/);
      const { waits, wakeups } = supervisor.tables.lockMeters();
      expect(waits).toBeGreaterThan(20);
      // Every wait was ended by a signal: none lasted until the Locker's alarm.
      expect(wakeups).toBeGreaterThan(20);
      expect(machine.time).toBeLessThan(60e9);
      expect(machine.processors.filter(({ instructions }) => instructions < 10_000)).toEqual([]);
      times.add(machine.memoryCycles);
    }
    if (cpus > 1) expect(times.size).toBeGreaterThan(0.8 * seeds);
  });

  it("runs the same to the cycle with the same seed", () => {
    const [first, second] = [0, 1].map(() => pass("bank", { cpus: 4, seed: 9 }).machine.snapshot());
    expect(second.state).toEqual(first.state);
  });

  it.each([
    { interleave: 2, cpus: 4 },
    { interleave: 4, cpus: 7 },
    { priority: "strict", cpus: 3 },
    { timer: "cycles" },
    { associativeRegisters: 0 },
    { controllers: 8, wordsPerController: 32768 },
  ])("runs on a machine with %o", (options) => expectNoLeaks(pass("bank", options)));

  it("is starved by strict priority on seven processors, and says so", () => {
    const { stop, messages } = run("bank", { priority: "strict", cpus: 7 });
    expect(stop).toBe("crash");
    expect(messages.at(-1)).toMatch(/lockup: the lower ports starved it/);
  });

  it.each([1, 2, 4, 7])("loses money without its locks, on %i processors", (cpus) => {
    const { stop, output } = run("bank_unlocked", { cpus, seed: cpus });
    expect(stop).toBe("status");
    expect(output).toMatch(/total +\d+, so \d+ has been lost/);
  });
});

describe.each([1, 4])("on %i processors", (cpus) => {
  it.each([
    ["hello", /^Hello from the GE-645.\n$/],
    ["every_ring", /Each of 63 rings/],
    ["philosophers", /^(Philosopher \d eats meal \d.\n){15}Everybody has eaten/],
    ["producer_consumer", /consumed 8\nThe sum is 36/],
    ["nested_locks", /agree, with 20 entries/],
    ["device_manager", /device 2.\n.*device 3.\n.*device 1.\n$/],
    ["device_handlers", /^Servicing device 2.\n.*device 3.\n.*device 1.\n$/],
    ["mistrust", /slow[^]*quit[^]*destroyed/],
    ["subsystem", /Each of the 12 tickets was drawn once/],
    ["locker_selftest", /19 ok/],
  ])("%s ends well", (name, report) => {
    const result = pass(name, { cpus, seed: cpus });
    expect(result.output).toMatch(report);
    expectNoLeaks(result);
  });

  it("deadlock has its cycle named", () => {
    const { stop, messages } = run("deadlock", { cpus });
    expect(stop).toBe("deadlock");
    expect(messages[0].split("\n")).toEqual([
      "deadlock: a cycle of waits, process 2 -> 3 -> 2",
      "    process 2 waits for the lock cupboard$pepper, held by process 3",
      "    process 3 waits for the lock cupboard$salt, held by process 2",
    ]);
  });
});
