import { describe, expect, it } from "vitest";
import { CLOCK_START } from "../../emulator/memory/clock.js";
import { Installation } from "../../host/installation.js";
import { supervisedSoftware } from "../../host/setup.js";
import { programOf } from "../support.js";
import { program } from "./guest.js";

const named = (name, body) => ({ ...programOf(program(`${body}\n return`)), name });
const software = supervisedSoftware(
  [
    programOf("hello"),
    programOf("deadlock"),
    programOf("producer_consumer"),
    named("spin", " tra *"),
    named("reader", " temp line(32)\n gives 0,hcs$read_line,line\n print (read ^d),line"),
    named("crash", " div 0,dl"),
    named("pry", " eabbb 31\n lda bb|0"),
  ],
  false,
);

function boot(options = {}) {
  const installation = new Installation({ software, machine: options });
  const { machine } = installation;
  /** Runs until the console waits for a key with nothing left to type. */
  function settle() {
    const end = machine.time + 300e9;
    while (machine.time < end) {
      const stop = machine.run({ time: machine.time + 0.2e9 });
      if (stop.reason === "halted" || (machine.awaitingInput && !installation.isTyping)) break;
      if (stop.reason === "input") machine.idleUntil(stop.due);
    }
    return machine.takeOutput();
  }
  const type = (line) => (machine.type(`${line}\n`), settle().replace(/> $/, ""));
  return { installation, machine, greeting: settle(), settle, type };
}

describe("the operator's console", () => {
  it("greets, helps and lists", () => {
    const { greeting, type } = boot();
    expect(greeting).toMatch(/Type help.*\n> $/);
    expect(type("help").match(/^\w+/gm).join(" ")).toBe(
      "list run run ps quit restart destroy time shutdown",
    );
    expect(type("list")).toMatch(/^hello +the smallest program\ndeadlock /);
  });

  it.each([
    ["", ""],
    ["  \t run \t hello  ", "Hello from the GE-645.\n"],
    ["frobnicate now", "Unknown command: frobnicate. Type help for the commands.\n"],
    ["run nothing", "Unknown program: nothing. Type list for the programs.\n"],
    ["run", "Usage: run NAME, or run NAME &\n"],
    ["run hello there", "Usage: run NAME, or run NAME &\n"],
    ["run hello & x", "Usage: run NAME, or run NAME &\n"],
    ["quit", "Usage: quit ID, where ps shows the ID\n"],
    ["restart 1x", "Usage: restart ID, where ps shows the ID\n"],
    ["destroy 99", "There is no process 99. Type ps for the processes.\n"],
    ["quit 0", "There is no process 0. Type ps for the processes.\n"],
    ["destroy 1", "Process 1 is the operator's. Type shutdown to halt.\n"],
    ["^d^a", "Unknown command: ^d^a. Type help for the commands.\n"],
    ["x".repeat(300), "That line is too long.\n"],
  ])("answers %j", (line, answer) => expect(boot().type(line)).toBe(answer));

  it.each([0, 30, 90, 91, 92, 96])("tells the time after %i days", (days) => {
    const { machine, type } = boot();
    machine.idleUntil(days * 86400e9 + 3723e9);
    const before = Date.UTC(1901, 0, 1) + CLOCK_START / 1e3 + machine.time / 1e6;
    const told = Date.parse(type("time").replace(" GMT\n", "Z"));
    expect(told - before).toBeGreaterThan(-1000);
    expect(told - before).toBeLessThan(1000);
  });

  it.each([1, 2])("controls programs in the background, on %i processors", (cpus) => {
    const { type } = boot({ cpus });
    expect(type("run deadlock&")).toContain("Started as process 2.");
    expect(type("run deadlock")).toContain("still running");
    expect(type("run spin &")).toContain("Started as process 4.");
    const states = () => type("ps").match(/(?<=^ +[2-9] +\d+ +32 )\w+/gm) ?? [];
    expect(type("ps")).toMatch(/^ +3 +2 +32 blocked +\d +\d+ deadlock +lock \d+\|0$/m);
    type("quit 4");
    type("quit 3");
    expect(states()).toEqual(["blocked", "quit", "quit"]);
    type("restart 4");
    type("destroy 2");
    expect(states()).toEqual([cpus === 1 ? "ready" : "running"]);
    type("destroy 4");
    expect(states()).toEqual([]);
  });

  it("gives each run of a program fresh data", () => {
    const { type } = boot();
    for (const id of [2, 4]) {
      expect(type("run deadlock &") + type("")).toContain("Now for the salt");
      type(`destroy ${id}`);
    }
  });

  it("reports a program that fails, and keeps programs out of each other's segments", () => {
    const { type, installation } = boot();
    expect(type("run crash")).toMatch(/^Process 2 of crash failed in ring 32 at .*: divide check/);
    expect(installation.symbols.segmentName(31)).toBe("hello");
    expect(type("run pry")).toMatch(/no access/);
  });

  it("quits the running program at the QUIT button", () => {
    const { machine, settle, type } = boot();
    machine.type("run spin\n");
    machine.run({ time: machine.time + 2e9 });
    machine.quit();
    expect(settle()).toBe("QUIT. Type restart 2 to go on, or destroy 2.\n> ");
    expect(type("ps")).toMatch(/^ +2 +2 +32 quit/m);
  });

  it("gives the keyboard back to a program that is restarted after QUIT", () => {
    const { machine, settle, type } = boot();
    type("run reader");
    machine.quit();
    settle();
    machine.type("restart 2\nabc\n");
    expect(settle()).toBe("read 4\n> ");
  });

  it.each(["shutdown", null])("halts after %s, with a program still running", (line) => {
    const { installation, machine, type } = boot();
    type("run spin &");
    if (line) machine.type(`${line}\n`);
    else machine.endInput();
    expect(installation.run({ instructions: 5e6 })).toEqual({ stop: "halted", failures: [] });
  });

  it.each([1, 2, 4])("loses no output to a key at any cycle, on %i processors", (cpus) => {
    const { machine, settle } = boot({ cpus });
    machine.type("run hello &\n");
    // On to the interrupt that ends the first line, with a read outstanding and more to type.
    for (let text = ""; !text.includes("\n"); text += machine.takeOutput()) {
      const stop = machine.run({ memoryCycles: machine.memoryCycles + 20 });
      if (stop.reason === "input") machine.idleUntil(stop.due);
    }
    const start = machine.snapshot();
    for (let cycle = 0; cycle < 150; cycle++) {
      machine.restore(start);
      for (const end = machine.memoryCycles + cycle; machine.memoryCycles < end;) {
        const stop = machine.run({ memoryCycles: end });
        if (stop.reason === "input") machine.idleUntil(stop.due);
      }
      machine.quit();
      machine.type("x\n");
      const output = settle().replaceAll("> ", "");
      expect(output).toContain("Hello from the GE-645.\n");
      expect(output).toContain("Unknown command: x. Type help for the commands.\n");
    }
  });
});
