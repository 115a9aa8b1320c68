import { describe, expect, it } from "vitest";
import { both } from "../../host/observers.js";
import { busyMachine } from "./busy-machine.js";
import { load } from "./rig.js";

const MOMENTS = 3000;

/** Each hook's call and each stop, with its moment. Cycles are written out at the end if they may be kept. */
function heard(seed, { borrowsCycles, stride }) {
  const machine = busyMachine(seed);
  const log = [];
  const hear = (what) => log.push([machine.moment, what]) % 97 === 0;
  machine.observer = {
    borrowsCycles,
    cycle: (cycle) => hear(borrowsCycles ? structuredClone(cycle) : cycle),
    fault: (cpu, { name }) => hear([cpu.number, name]),
    instruction: (cpu) => hear([cpu.number, cpu.ic]),
  };
  for (let stop; machine.moment < MOMENTS && stop?.reason !== "halted";) {
    stop = machine.run({ moment: Math.min(machine.moment + stride, MOMENTS) });
    if (stop.reason === "observer") log.push([machine.moment, stop]);
  }
  return log.map((entry) => JSON.stringify(entry));
}

describe("an observer", () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])("hears the same in batches as step by step: %i", (seed) => {
    const single = heard(seed, { borrowsCycles: false, stride: 1 });
    expect(single.length).toBeGreaterThan(1000);
    expect(heard(seed, { borrowsCycles: true, stride: MOMENTS })).toEqual(single);
  });

  it("hears no more once it has taken itself off", () => {
    const { machine } = load("tra *");
    let count = 0;
    machine.observer = { cycle: () => void (++count === 5 && (machine.observer = null)) };
    machine.run({ moment: 100 });
    expect([count, machine.moment]).toEqual([5, 100]);
  });

  it("may keep its cycles beside one that borrows them", () => {
    const rig = load("aos x; aos x; dis; x: dec 7");
    const kept = [];
    const borrower = { borrowsCycles: true, cycle() {} };
    rig.machine.observer = both(borrower, { cycle: (cycle) => void kept.push(cycle) });
    rig.run();
    const changes = kept.filter(({ kind }) => kind === "operand");
    expect(changes.map(({ before, after }) => `${before} to ${after}`)).toEqual([
      "7 to 8",
      "8 to 9",
    ]);
  });
});
