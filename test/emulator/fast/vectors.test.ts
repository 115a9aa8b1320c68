import { expect, it } from "vitest";
import { Machine } from "../../../emulator/machine.js";
import { LONG } from "../../support.js";
import { pagedMachine, runningOn, startInSlaveMode, throughBases } from "../based-vectors.js";
import { instruction } from "../rig.js";
import { failures, FAMILIES, vectors } from "../vectors.js";

// A limit of one instruction is too tight for the fast path, so each case runs on to a dis.
const CASES = FAMILIES.flatMap(vectors).filter(
  ({ final, fault }) => fault || !(final.ic in final.memory),
);
const NEVER = 60_000;
/** Keeps a second processor busy, below the words that the cases use. */
const BYSTANDER = [
  instruction("ldx1", 20, 3),
  instruction("sblx1", 1, 3),
  instruction("tnz", 0o1001),
  instruction("dis"),
];

// In regions each case is a compilation, so only the long run has time for them all.
it.each([
  { way: "the resident interpreter", cpus: 1, threshold: NEVER, share: LONG ? 1 : 3 },
  { way: "regions", cpus: 1, threshold: 1, share: LONG ? 1 : 20 },
  { way: "regions that run ahead", cpus: 2, threshold: 1, share: LONG ? 3 : 50 },
])("passes the vectors through $way", ({ cpus, threshold, share }) => {
  // A region knows an instruction's indirect words only the second time.
  const indirect = new Set(vectors("modifier").map(({ name }) => name));
  const cases = CASES.filter((_, n) => n % share === 0).flatMap((one) =>
    indirect.has(one.name) ? [one, one] : [one],
  );
  const machines = [];
  const prepare = ({ final, fault }, n) => {
    if (n % 500 === 0) machines.push(new Machine({ cpus, controllers: 1 }));
    const machine = machines.at(-1);
    machine.compiler.compileEagerly(threshold);
    if (!fault) machine.write(parseInt(final.ic, 8), instruction("dis"));
    return machine;
  };
  // A processor's first cycle among others is made in its turn.
  const startBoth = (machine, ic) => {
    machine.load(0o1000, [...BYSTANDER, instruction("tra", ic)]);
    machine.start(0, 0o1004);
    machine.start(1, 0o1000);
  };
  expect(CASES.length).toBeGreaterThan(17_000);
  expect(failures(cases, prepare, 1e6, cpus > 1 ? startBoth : undefined)).toEqual([]);
  const regions = machines.reduce((sum, { compiler }) => sum + compiler.regions, 0);
  if (threshold === NEVER) expect(regions).toBe(0);
  else expect(regions).toBeGreaterThan(cases.length * 0.9);
});

it.each([
  { way: "the resident interpreter", cpus: 1, threshold: NEVER, share: LONG ? 1 : 10 },
  { way: "regions", cpus: 1, threshold: 1, share: LONG ? 1 : 30 },
  { way: "regions that run ahead", cpus: 2, threshold: 1, share: LONG ? 3 : 90 },
])("passes them with bases, in slave mode, through $way", ({ cpus, threshold, share }) => {
  // The second time, a region finds the pages in the associative memory.
  const cases = CASES.filter((_, n) => n % share === 0)
    .map(throughBases)
    .map(runningOn)
    .flatMap((one) => [one, one]);
  const machines = [];
  const prepare = (_, n) => {
    if (n % 500 === 0) machines.push(pagedMachine({ cpus }));
    machines.at(-1).compiler.compileEagerly(threshold);
    return machines.at(-1);
  };
  const start = (machine, ic, one) => {
    startInSlaveMode(machine, ic, one);
    machine.load(0o1000, BYSTANDER);
    if (cpus > 1) machine.start(1, 0o1000);
  };
  expect(failures(cases, prepare, 1e6, start)).toEqual([]);
  const regions = machines.reduce((sum, { compiler }) => sum + compiler.regions, 0);
  if (threshold === NEVER) expect(regions).toBe(0);
  else expect(regions).toBeGreaterThan(cases.length * 0.45);
});
