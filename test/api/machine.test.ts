import { describe, expect, it } from "vitest";
import { assemble, explore, InputError, Machine } from "../../index.js";

const RACE = assemble(" bare\n lda count\n ada 1,dl\n sta count\n dis\ncount: dec 0\n");

describe("assemble", () => {
  it("takes include files from the caller, then from the supervisor", () => {
    const include = (name) => (name === "mine.incl.alm" ? " equ answer,42" : undefined);
    const source = ` include mine\n include multics\n entry go\ngo: save\n print (^d),=v36/answer\n return`;
    const { object, listing, warnings } = assemble(source, { include, listing: true });
    expect([warnings, listing.includes("go: save")]).toEqual([[], true]);
    const machine = Machine.load({ object });
    expect(machine.run()).toEqual({ stop: "halted", failures: [], warnings: [] });
    expect(machine.takeOutput()).toBe("42\n");
  });

  it("throws all the errors at once", () => {
    expect(() => assemble(" ldz 1\n tra nowhere", { path: "x.alm" })).toThrow(
      /x.alm:1:[^]*x.alm:2:/,
    );
  });
});

describe("Machine", () => {
  it("lets its caller choose the order of instructions and cycles", () => {
    const machine = Machine.load(RACE, { cpus: 2 });
    machine.cycle(0);
    machine.cycle(0);
    for (let n = 0; n < 4; n++) machine.step(1);
    expect(machine.read("count")).toBe(1);
    expect(machine.registers(1)).toMatchObject({ a: 1, ic: 0o4003, mode: "absolute" });
    expect(machine.run().stop).toBe("halted");
    expect(machine.read("count")).toBe(1);
  });

  it("goes on from a snapshot as if it had not stopped", () => {
    const machine = Machine.load("bank", { cpus: 3, seed: 5 });
    expect(machine.run({ instructions: 123_456 }).stop).toBe("limit");
    expect(machine.instructions).toBe(123_456);
    const copy = Machine.restore(machine.snapshot());
    const finish = (one) => [one.run(), one.takeOutput(), one.instructions, one.microseconds];
    expect(finish(copy)).toEqual(finish(machine));
  });

  it("boots to a console that can be typed at", () => {
    const machine = Machine.boot();
    expect(machine.run().stop).toBe("input");
    machine.type("run hello\n");
    machine.run();
    expect(machine.takeOutput()).toMatch(/> Hello from the GE-645.\n> $/);
    machine.endInput();
    expect(machine.run().stop).toBe("halted");
  });

  it("reports a deadlock at the console, and goes on to the prompt", () => {
    const machine = Machine.boot();
    machine.type("run deadlock\n");
    expect(machine.run()).toMatchObject({ stop: "deadlock", failures: [{ kind: "deadlock" }] });
    expect(machine.run().stop).toBe("input");
  });

  it("has a QUIT button", () => {
    const machine = Machine.boot(assemble(" name spin\n entry go\ngo: tra go"));
    machine.type("run spin\n");
    expect(machine.run({ instructions: 500_000 }).stop).toBe("limit");
    machine.quit();
    expect(machine.run({ instructions: 5_000_000 }).stop).toBe("input");
    expect(machine.takeOutput()).toMatch(/quit.*\n> $/i);
  });

  it("follows each of explore's tokens to its outcome, however the run is cut up", async () => {
    const { outcomes } = await explore(RACE, { cpus: 2, dump: ["count"] });
    const counts = outcomes.map(({ replay }) => {
      const machine = Machine.load(RACE, { replay });
      while (machine.run({ instructions: 1 }).stop === "limit");
      return machine.read("count");
    });
    expect(counts).toEqual(outcomes.map(({ dump }) => parseInt(Object.values(dump)[0], 8)));
    expect(counts.toSorted()).toEqual([1, 2]);
    const [{ replay }] = outcomes;
    expect(() => Machine.load(RACE, { replay, cpus: 3 })).toThrow(/an option differs/);
  });

  it("follows a token to a loop that never ends", async () => {
    const program = assemble(" bare\n szn flag\n tze *-1\n dis\nflag: dec 0\n");
    const [{ replay, ...failure }] = (await explore(program)).failures;
    expect(Machine.load(program, { replay }).run()).toEqual({
      warnings: [],
      stop: "loop",
      failures: [failure],
    });
  });

  it("runs a core image, with words written into it", () => {
    const machine = Machine.load({ image: "1000 002000054000 000000616000\nstart 1000" });
    machine.write(0o2000, 6);
    machine.run();
    expect(machine.read(0o2000)).toBe(7);
  });

  it.each([
    () => Machine.load("nothing"),
    () => Machine.load(42),
    () => Machine.load([]),
    () => Machine.load("hello", { cpus: 9 }),
    () => Machine.load("hello", { cpu: 2 }),
    () => Machine.load("hello", { locker: "best" }),
    () => Machine.load("hello", { replay: "r1-x" }),
    () => Machine.load("hello", { replay: 1 }),
    () => Machine.load({ object: "text" }),
    () => Machine.restore(new Uint8Array(9)),
    () => Machine.load(RACE).step(1),
    () => Machine.load(RACE).read(-1),
    () => Machine.load(RACE).write(0, 2 ** 36),
    () => Machine.load(RACE).run({ instructions: NaN }),
  ])("throws an InputError for bad input, case %#", (attempt) => {
    expect(attempt).toThrow(InputError);
  });
});
