import { expect, it } from "vitest";
import { Machine } from "../../emulator/machine.js";
import { field, upper } from "../../emulator/word.js";
import { instruction, load, stateOf } from "./rig.js";

/** Connects to each [channel, label] in turn, and then waits for ever. */
function connect(connects, pairs, options) {
  const start = ([channel, list], i) =>
    `lda =v12/${channel},24/${list}; sta 768; cioc =0; w${i}: szn 768; tnz w${i}`;
  const rig = load(
    `org 2048; lda =v24/status,12/3; sta 770; ${connects.map(start).join(";")}; dis; tra *-1
     even; ${pairs}; text: aci "hello, world"; buffer: bss ,4; even; status: bss ,8`,
    options,
  );
  rig.machine.load(66, [instruction("nop"), instruction("nop")]);
  /** Event, channel, status and unused count. */
  const status = (n) => {
    const [even, odd] = [rig.word("status", 2 * n), rig.word("status", 2 * n + 1)];
    return [field(even, 0, 3), field(even, 6, 17), field(even, 18, 29), upper(odd)];
  };
  return { ...rig, status };
}

const WRITE = "write: vfd 24/text,12/5,3/1,1/1,32/0; vfd 24/text+2,12/4,3/1,33/0";
const READ = "read: vfd 24/buffer,12/10,3/2,33/0";

it("writes a list at 15 characters a second and three cycles each", () => {
  const { machine, run, status, cpu } = connect([[1, "write"]], WRITE);
  expect(run().reason).toBe("halted");
  expect([machine.takeOutput(), machine.takeOutput()]).toEqual(["helloorld", ""]);
  expect(machine.time / 1e9).toBeCloseTo(9 / 15, 3);
  expect(machine.system.gioc.memoryCycles).toBe(1 + 2 + 9 * 3 + 2);
  expect([status(0), cpu.faults, field(machine.read(770), 24, 35)]).toEqual([[1, 1, 0, 0], 1, 2]);
});

it("reads a line on channel 3 while channel 1 writes", () => {
  const connects = [
    [3, "read"],
    [1, "write"],
  ];
  const { machine, run, status, word } = connect(connects, `${WRITE}; ${READ}`);
  let stop;
  while ((stop = run()).due !== null) machine.idleUntil(stop.due);
  expect([stop.reason, machine.takeOutput()]).toEqual(["input", "helloorld"]);
  machine.type("aé\nmore");
  expect(run().reason).toBe("halted");
  expect([word("buffer"), status(1)]).toEqual([0o141077012000, [1, 3, 0, 7]]);
});

it.each([
  ["", [1, 3, 3, 10]],
  ["ab", [1, 3, 0, 8]],
])("ends a read at the end of the input %j", (text, expected) => {
  const { machine, run, status } = connect([[3, "read"]], READ);
  machine.type(text);
  run();
  machine.endInput();
  expect([run().reason, status(0)]).toEqual(["halted", expected]);
});

it("reports busy channels, bad commands and QUIT, and drops a status when there is no room", () => {
  const connects = [
    [1, "write"],
    [1, "write"],
    [9, "write"],
    [2, "write"],
  ];
  const { machine, run, status, cpu } = connect(connects, WRITE);
  run();
  expect([0, 1, 2, 3].map(status).join(" ")).toBe("1,1,1,0 1,9,2,0 1,2,2,5 0,0,0,0");
  const { faults } = cpu;
  machine.write(770, machine.read(770) + 1);
  machine.quit();
  run();
  expect([status(3), cpu.faults]).toEqual([[2, 1, 0, 0], faults + 1]);
});

it("refuses addresses beyond core", () => {
  const { run, status } = connect([[1, "far"]], "far: vfd 24/9000000,12/1,3/1,33/0");
  expect([run().reason, status(0)]).toEqual(["halted", [1, 1, 2, 1]]);
});

it("boots from the first record, and reads the others on channel 2", () => {
  const pairs = "tape: vfd 24/buffer,12/3,3/3,1/1,32/0; vfd 24/buffer,12/3,3/3,33/0";
  const { machine: built, at } = connect([[2, "tape"]], pairs);
  const first = [...built.core.subarray(0, 4096)];
  // The first interrupt starts the program, and turns the vector into one that does nothing.
  first[66] = instruction("tra", 72);
  first.splice(72, 3, instruction("lda", 67), instruction("sta", 66), instruction("tra", 2048));
  const machine = new Machine({ cpus: 2 });
  for (let boot = 0; boot < 2; boot++) {
    machine.bootload([first, [7, 8]]);
    expect(machine.run({ instructions: machine.instructions + 500 }).reason).toBe("halted");
    expect([...machine.core.subarray(at("buffer"), at("buffer") + 3)]).toEqual([7, 8, 0]);
    expect(field(machine.read(at("status")), 18, 29)).toBe(3);
  }
  expect(machine.processors[1].instructions).toBe(0);
  expect(() => machine.bootload([[0.5]])).toThrow("only words");
});

it("finishes identically in a new machine, from a snapshot taken in mid-transfer", () => {
  const { machine, run } = connect([[1, "write"]], WRITE, { cpus: 1, seed: 4 });
  run({ time: 2.1e8 });
  machine.grant("gioc");
  const copy = Machine.from(structuredClone(machine.snapshot()));
  run();
  copy.run();
  expect(stateOf(copy)).toEqual(stateOf(machine));
  expect(copy.takeOutput()).toBe("helloorld");
});

it("with time frozen, transfers at once and waits for one event", () => {
  const { machine, run, status } = connect([[1, "write"]], WRITE);
  machine.frozen = true;
  expect(run({ stopWhenIdle: true }).reason).toBe("idle");
  expect([machine.takeOutput(), machine.time, status(0)[0]]).toEqual(["helloorld", 0, 0]);
  machine.fire(machine.pendingEvents()[0]);
  run({ only: "gioc" });
  expect([Math.round(machine.time / 1e8), status(0)[0]]).toEqual([6, 1]);
});
