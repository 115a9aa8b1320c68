import { expect, it } from "vitest";
import { DATA, enter, instruction, load, MASTER, paged, whole } from "./rig.js";

/** Microseconds from the boundary before instruction `from` to that before instruction `to`. */
function between(rig, from, to) {
  rig.run({ instructions: from });
  const start = rig.cpu.time;
  rig.run({ instructions: to });
  return (rig.cpu.time - start) / 1000;
}

const THREE = "dup 8; lda w; ada w; sta w; dupend; w: dec 0";

it("takes 6.1 us for lda, ada and sta in absolute mode, and 7.0 appended", () => {
  expect(between(load(THREE), 6, 12) / 2).toBe(6.1);
  const rig = load(THREE);
  enter(rig.machine, { 1: whole(MASTER) }, 1, 0o4000);
  expect(between(rig, 8, 14) / 2).toBe(7.0);
});

it.each([
  ["lda 1,dl", 1.3],
  ["mpy w", 6.5],
  ["aos w", 2.3],
  ["sreg block", 7.0],
  ["lda p,*", 1.3 + 1.7],
  ["lda t,i", 1.3 + 1.7],
  ["lda t,id", 1.3 + 2.5],
  ["tze 0", 1.2],
  ["tra *+1", 1.2 + 1.0],
  ["ret r", 2.8 + 1.0],
  ["drl", 1.8 + 4.0],
])("charges %s at an even address %d us", (statement, microseconds) => {
  const source = `${statement}; on: dis; w: dec 0; p: arg w; t: zero w,640; r: zero on,128
    eight; block: bss ,8`;
  const rig = load(source);
  rig.machine.write(4, instruction("dis"));
  expect(between(rig, 0, 1)).toBeCloseTo(microseconds);
});

it("fetches nothing for repeated and executed instructions", () => {
  expect(between(load("rpt 10; lda 0,1; dis"), 1, 11)).toBeCloseTo(10 * 1.3 + 1.0);
  expect(between(load("xec p; dis; p: nop"), 0, 2)).toBeCloseTo(1.2 + 0.6);
});

it("charges each search, table read and bit write, and one search for a transfer and its fetch", () => {
  const rig = load("eabbb 2; nop; sta bp|3000; nop; tra *+1; dis");
  enter(rig.machine, { 1: whole(MASTER), 2: paged(rig.machine, 0o2100, DATA) }, 1, 0o4000);
  expect(between(rig, 4, 5)).toBeCloseTo(0.2 + 4 * 1.2 + 2.0);
  expect(between(rig, 6, 7)).toBeCloseTo(0.2 + 1.2 + 1.0);
});

it("repeats a seeded run to the cycle, and varies with the seed", () => {
  const timeOf = (seed) => {
    const rig = load("eax1 -99; on: aos w; adlx1 1,du; tnz on; dis; w: dec 0", { cpus: 3, seed });
    rig.run();
    return rig.machine.time;
  };
  expect(timeOf(1)).toBe(timeOf(1));
  expect(new Set([null, 0, 1, 2, 2 ** 32].map(timeOf)).size).toBe(5);
});
