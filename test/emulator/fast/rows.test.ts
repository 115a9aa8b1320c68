import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { lowerEmulator } from "../../../emulator/fast/lowering/contents.js";
import { checkOperation, checkTime } from "../../../emulator/fast/lowering/rows.js";
import { instructionByMnemonic } from "../../../emulator/instructions/table.js";
import { load, stateOf } from "../rig.js";

const changed = (mnemonic, changes) => ({ ...instructionByMnemonic(mnemonic), ...changes });

/** The line of source that a refusal names. */
function refusedLine(check) {
  try {
    check();
  } catch ({ message }) {
    const [path, line] = message.split(":");
    return readFileSync(new URL(`../../../${path}`, import.meta.url), "utf8").split("\n")[line - 1];
  }
}

it.each([
  ["lda", 1500, "lda"],
  ["ldx3", 1500, "ldx"],
  ["aos", 2500, "aos"],
  ["lreg", 4500, "lreg"],
  ["nop", 1000, "nop"],
])("allows %s %i ns, and refuses less at its row", (mnemonic, time, name) => {
  expect(() => checkTime(changed(mnemonic, { time }))).not.toThrow();
  expect(refusedLine(() => checkTime(changed(mnemonic, { time: time - 100 })))).toContain(
    `"${name}"`,
  );
});

it("refuses a time too long for a region to stop after", () => {
  expect(() => checkTime(changed("div", { time: 200_000 }))).toThrow("from 1.5 to 40 us");
});

it("knows that at the floor no cycle waits, as the fast path assumes", () => {
  const lda = instructionByMnemonic("lda");
  const { duration } = lda;
  const waitAt = (time) => {
    lda.duration = duration + time - lda.time;
    const [whole, stepped] = [0, 1].map(() =>
      load("l: lda w; lda w; tra l; w: dec 0", { interpret: true }),
    );
    whole.run({ instructions: 300 });
    while (stepped.machine.instructions < 300) stepped.machine.stepInstruction(0);
    return {
      whole: stateOf(whole.machine),
      stepped: stateOf(stepped.machine),
      wait: stepped.cpu.portWait,
    };
  };
  try {
    const { whole, stepped, wait } = waitAt(1500);
    expect([whole, wait]).toEqual([stepped, 0]);
    expect(waitAt(1400).wait).toBeGreaterThan(0);
  } finally {
    lda.duration = duration;
  }
});

const { lowering, operations, names } = lowerEmulator();
const check =
  (row, routine = operations.get(row.operate)) =>
  () =>
    checkOperation(lowering, row, routine, names.Processor);

it("refuses an operation whose row lacks its flag, at the line that needs it", () => {
  expect(refusedLine(check(changed("stt", { timerWord: -1 })))).toContain("cpu.timer");
  expect(refusedLine(check(changed("ldb", { loadsControls: false })))).toContain(
    "cpu.baseControl[",
  );
});

const clear = (array) => (array[0] = 0);
it.each([
  ["lda", "use 'time'", (cpu) => (cpu.a = cpu.time)],
  ["lda", "change 'ic'", (cpu) => ++cpu.ic],
  ["lda", "change 'baseControl'", (cpu) => clear(cpu.baseControl)],
  ["fad", "use 'ca'", (cpu) => (cpu.a = cpu.ca)],
])("does not let %s %s", (mnemonic, message, operate) => {
  const routine = lowering.operation(mnemonic, operate, load("dis").cpu);
  expect(check(changed(mnemonic, { operate }), routine)).toThrow(message);
});
