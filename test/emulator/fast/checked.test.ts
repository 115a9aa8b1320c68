// Runs the emulator's lowered code in the checking mode, where a broken assumption names its line.
import { afterAll, beforeAll, expect, it } from "vitest";
import { useImage } from "../../../emulator/fast/engine.js";
import { MODULE } from "../../../emulator/fast/image.js";
import { Checks } from "../../../emulator/fast/lowering/checks.js";
import { lowerEmulator } from "../../../emulator/fast/lowering/contents.js";
import { imageOf } from "../../../emulator/fast/lowering/image.js";
import { Machine } from "../../../emulator/machine.js";
import { busyMachine } from "../busy-machine.js";
import { instruction, load } from "../rig.js";
import { failures, FAMILIES, vectors } from "../vectors.js";
import { LONG, someOf } from "../../support.js";

const NEVER = 60_000;
let checks;

beforeAll(() => {
  const contents = lowerEmulator();
  checks = new Checks(contents.lowering);
  useImage(imageOf(contents));
});
afterAll(() => useImage());

function checked(machine, run) {
  try {
    return run();
  } catch (error) {
    throw checks.failureIn(machine.core.buffer) ?? error;
  }
}

it("keeps its assumptions through the instruction vectors", () => {
  const machine = new Machine({ cpus: 1, controllers: 1 });
  machine.compiler.compileEagerly(NEVER);
  const cases = FAMILIES.flatMap(vectors).filter(
    ({ final, fault }) => fault || !(final.ic in final.memory),
  );
  const prepare = ({ final, fault }) => {
    if (!fault) machine.write(parseInt(final.ic, 8), instruction("dis"));
    return machine;
  };
  expect(checked(machine, () => failures(someOf(cases, 4), prepare, 1e6))).toEqual([]);
});

it.runIf(LONG)("keeps them in random machines, and in their regions", () => {
  let regions = 0;
  for (let seed = 0; seed < 24; seed++) {
    const machine = busyMachine(seed);
    machine.compiler.compileEagerly(seed % 3 ? NEVER : 30);
    checked(machine, () => machine.run({ instructions: 20_000 }));
    regions += machine.compiler.regions;
  }
  expect(regions).toBeGreaterThan(10);
});

it("names the line where one fails", () => {
  const { machine, cpu, run } = load("nop; nop; sta w; dis; w: dec 0");
  machine.compiler.compileEagerly(NEVER);
  cpu.a = 0.5;
  expect(() => checked(machine, run)).toThrow(/^emulator\/instructions\/moves\.ts:\d+: a fraction/);
});

it("finds the modules' constants as the build left them, after the interpreter has run", () => {
  busyMachine(1, { interpret: true }).run({ instructions: 20_000 });
  expect(Buffer.from(imageOf(lowerEmulator()).module).toString("base64") === MODULE).toBe(true);
});
