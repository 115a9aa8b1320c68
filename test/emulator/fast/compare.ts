import { expect } from "vitest";
import { load, stateOf } from "../rig.js";

/** Runs a bare program with the fast path and without, and returns the machine that had it. */
export function compare(source, options, limits = {}, prepare = () => {}, threshold = 1) {
  const [slow, fast] = [true, false].map((interpret) => load(source, { ...options, interpret }));
  fast.machine.compiler.compileEagerly(threshold);
  for (const { machine } of [slow, fast]) prepare(machine);
  expect(fast.run(limits)).toEqual(slow.run(limits));
  expect(stateOf(fast.machine)).toEqual(stateOf(slow.machine));
  return fast.machine;
}
