import { describe, expect, it } from "vitest";
import { Replay } from "../../explorer/replay/replay.js";
import { parseToken } from "../../explorer/replay/token.js";
import { assemble, explore, Machine } from "../../index.js";
import { setupOf } from "../explorer/helpers.js";

/** A bound, so that a run that would never return fails instead. */
const BOUND = { instructions: 20_000_000 };

function expectPrompt(machine) {
  expect(machine.run(BOUND)).toEqual({ stop: "input", failures: [], warnings: [] });
  expect(machine.takeOutput()).toMatch(/> $/);
  machine.type("run hello\n");
  expect(machine.run(BOUND).stop).toBe("input");
  expect(machine.takeOutput()).toBe("Hello from the GE-645.\n> ");
}

describe("the library at the console", () => {
  it.each([1, 2, 4])("returns a deadlock, and then the prompt, on %i processors", (cpus) => {
    const machine = Machine.boot([], { cpus });
    for (let round = 0; round < 2; round++) {
      machine.type("run deadlock\n");
      expect(machine.run(BOUND)).toEqual({
        stop: "deadlock",
        warnings: [],
        failures: [{ kind: "deadlock", message: expect.stringContaining("a cycle of waits") }],
      });
      expectPrompt(machine);
      const [, id] = /^ +(\d+) .* deadlock/m.exec(ask(machine, "ps")) ?? [];
      if (id) ask(machine, `destroy ${id}`);
    }
  });

  it("keeps what is typed straight after a deadlock, even across a snapshot", () => {
    const first = Machine.boot();
    first.type("run deadlock\n");
    expect(first.run(BOUND).stop).toBe("deadlock");
    const machine = Machine.restore(first.snapshot());
    expect(ask(machine, "run hello")).toMatch(/QUIT[^]*Hello from the GE-645.\n> $/);
    machine.type("shutdown\n");
    expect(machine.run(BOUND)).toEqual({ stop: "halted", failures: [], warnings: [] });
  });

  it("reports a deadlock once, however short the runs", () => {
    const machine = Machine.boot();
    machine.type("run deadlock\n");
    const stops = [];
    while (stops.at(-1) !== "input" && stops.length < 20_000) {
      stops.push(machine.run({ instructions: 37 }).stop);
    }
    expect(stops.filter((stop) => stop !== "limit")).toEqual(["deadlock", "input"]);
  });

  it("gives the prompt back after QUIT", () => {
    const { object } = assemble(" name spin\n entry main\nmain: tra *\n end\n");
    const machine = Machine.boot({ object });
    machine.type("run spin\n");
    expect(machine.run({ instructions: 2_000_000 }).stop).toBe("limit");
    machine.quit();
    expectPrompt(machine);
  });

  it("still reads a command after QUIT at the prompt", () => {
    const machine = Machine.boot();
    machine.run(BOUND);
    machine.quit();
    expect(machine.run(BOUND).stop).toBe("input");
    expect(ask(machine, "run hello")).toMatch(/Hello from the GE-645.\n> $/);
  });
});

function ask(machine, line) {
  machine.type(`${line}\n`);
  expect(machine.run(BOUND).stop).toBe("input");
  return machine.takeOutput();
}

it("runs a replay in the same loop, in pieces", async () => {
  const { failures } = await explore("hyman", { jobs: 1 });
  const [{ kind, message, replay: token }] = failures;
  const replay = new Replay(setupOf("hyman"), parseToken(token));
  const { installation } = replay;
  expect(installation.runOn({ instructions: 3 }, replay)).toMatchObject({ reason: "limit" });
  expect(installation.runOn({}, replay)).toEqual({ stop: kind, failures: [{ kind, message }] });
});
