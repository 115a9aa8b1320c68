import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, it } from "vitest";
import { Machine } from "../../emulator/machine.js";
import { install, MAIN } from "../support.js";
import { busyMachine } from "./busy-machine.js";
import { generator } from "./random-program.js";
import { instruction, load, stateOf } from "./rig.js";
import { failures, FAMILIES, vectors } from "./vectors.js";

it("is invisible, whatever goes on and wherever a limit lands", () => {
  const invisible = (seed) => {
    const { below, pick } = generator(seed);
    const [slow, fast] = [true, false].map((interpret) => busyMachine(seed, { interpret }));
    fast.compiler.eager = true;
    for (let slice = 0; slice < 6; slice++) {
      const limits = pick([
        { instructions: slow.instructions + below(3000) },
        { memoryCycles: slow.memoryCycles + below(4000) },
        { time: slow.time + below(6e6), instructions: slow.instructions + 1e4 },
        { moment: slow.moment + below(7000) },
      ]);
      expect(fast.run(limits)).toEqual(slow.run(limits));
      expect(stateOf(fast)).toEqual(stateOf(slow));
    }
  };
  const numRuns = Number(process.env.GE645_RUNS ?? 80);
  fc.assert(fc.property(fc.noShrink(fc.integer()), invisible), { seed: 645, numRuns });
});

it.each([1, 4])("is invisible to the supervisor on %i processors", (cpus) => {
  const [slow, fast] = [true, false].map((interpret) =>
    install("bank", { cpus, seed: 1, interpret }),
  );
  fast.machine.compiler.eager = true;
  for (const { machine } of [slow, fast]) machine.run({ instructions: 300_000 });
  expect(stateOf(fast.machine)).toEqual(stateOf(slow.machine));
});

it.each(["inhibit on; tra *", "w: lda w,*", "w: lda w,idc"])("locks up on time in %s", (source) => {
  for (const cpus of [1, 2]) {
    const [slow, fast] = [true, false].map((interpret) => load(source, { cpus, interpret }));
    fast.machine.compiler.eager = true;
    expect(fast.run()).toEqual(slow.run());
    expect(stateOf(fast.machine)).toEqual(stateOf(slow.machine));
  }
});

// A timer that counts cycles makes even one processor use the code that is made for several.
it.each(["clock", "cycles"])("passes the vectors, with the timer counting by %s", (timer) => {
  const share = timer === "clock" ? 1 : 3;
  const cases = FAMILIES.flatMap(vectors).filter(
    ({ final, fault }, n) => n % share === 0 && (fault || !(final.ic in final.memory)),
  );
  let machine;
  // A limit of one instruction is too tight for compiled code, so each case runs on to a dis.
  const prepare = ({ final, fault }, n) => {
    if (n % 500 === 0) machine = new Machine({ cpus: 1, controllers: 1, timer });
    machine.compiler.eager = true;
    if (!fault) machine.write(parseInt(final.ic, 8), instruction("dis"));
    return machine;
  };
  expect(cases.length * share).toBeGreaterThan(17_000);
  expect(failures(cases, prepare, 1e6)).toEqual([]);
});

it("falls back by itself where code cannot be made from text", () => {
  const report = (...flags) => {
    const args = [...flags, MAIN, "run", "stac_counter", "--json"];
    const { instructions, microseconds } = JSON.parse(spawnSync(process.execPath, args).stdout);
    return [instructions > 50_000, instructions, microseconds];
  };
  expect(report("--disallow-code-generation-from-strings")).toEqual(report().with(0, true));
});
