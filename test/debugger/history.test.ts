import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Checkpoints } from "../../debugger/history/checkpoints.js";
import { Interrupted } from "../../debugger/session.js";
import { install, LONG } from "../support.js";
import { CONSOLE, imageOf, open, RACE, stateOf } from "./helpers.js";

const ENDLESS = "4000 004010054000 004000710000\nstart 4000 4000";

function counted(most, ...commands) {
  return fc
    .tuple(fc.constantFrom(...commands), fc.integer({ min: 1, max: most }))
    .map((parts) => parts.join(" "));
}

describe.each([
  { name: "a bare race", program: RACE, most: 6, watched: "count", numRuns: LONG ? 30 : 10 },
  {
    name: "the supervisor",
    program: "contend",
    most: 2500,
    watched: "door",
    numRuns: LONG ? 4 : 1,
  },
])("any mix of motions in $name", ({ program, most, watched, numRuns }) => {
  const wholeMachine = fc.oneof(
    counted(most, "step all", "cycle all", "step all", "cycle all"),
    counted(most, "reverse-step", "reverse-cycle", "reverse-step all"),
    fc.constantFrom("cpu 0", "cpu 1", "continue", "reverse-continue", "goto end", "next all"),
    fc.constantFrom(`watch ${watched}`, "delete", "save", "restore"),
  );

  /** The model is a plain list of who moved at each moment, and of what was deposited. */
  async function check(seed, commands) {
    const monitor = await open(program, { seed });
    const address = monitor.monitor.installation.physical(watched) + (program === RACE ? 0 : 4);
    let model = { movers: [], deposits: [] };
    let saved;
    for (const command of commands) {
      if (command === "restore" && !saved) continue;
      const selected = Number(/\d/.exec(monitor.monitor.prompt)[0]);
      const from = monitor.machine.moment;
      const line = command
        .replace(/^(save|restore)$/, "$1 file")
        .replace("WORD", address.toString(8));
      const output = await monitor.run(line);
      const { moment } = monitor.machine;
      if (/^(step|cycle) \d/.test(command)) {
        for (let at = from; at < moment; at++) model.movers[at] = selected;
      }
      if (output.includes("dropped") || command === "save") {
        const past = {
          movers: model.movers.slice(0, moment),
          deposits: model.deposits.filter((deposit) => deposit.moment <= moment),
        };
        if (command === "save") saved = past;
        else model = past;
      }
      if (command === "restore") model = structuredClone(saved);
      if (command.startsWith("deposit")) {
        model.deposits.push({ moment, word: parseInt(command.split(" ")[2], 8) });
      }
    }

    const { machine } = install(program, { seed });
    for (;;) {
      const now = machine.moment;
      for (const { moment, word } of model.deposits)
        if (moment === now) machine.write(address, word);
      if (now === monitor.machine.moment) break;
      machine.run({ only: model.movers[now], moment: now + 1 });
      if (machine.moment === now) throw new Error(`the model is stuck at moment ${now}`);
    }
    expect(monitor.state() === stateOf(machine)).toBe(true);
  }

  it.each([
    ["steps by hand", counted(most, "step", "cycle")],
    ["deposits", counted(7, "deposit WORD")],
  ])("with %s reaches the state of a straight run", async (_, extra) => {
    const commands = fc.array(fc.oneof(wholeMachine, wholeMachine, extra), {
      minLength: 12,
      maxLength: 30,
    });
    await fc.assert(fc.asyncProperty(fc.nat(99), commands, check), { seed: 645, numRuns });
  });
});

describe("undoing", () => {
  it.each(["step", "cycle"])("each reverse-%s returns exactly to where one began", async (unit) => {
    const { run, state } = await open(RACE, { seed: 3 });
    await run("cycle all 5");
    const trail = [];
    for (const cpu of [0, 1, 1, 0, 1, 0, 0, 1]) {
      trail.push({ cpu, before: state() });
      await run(`cpu ${cpu}`, `${unit} ${trail.length % 3 === 0 ? 2 : 1}`);
    }
    while (trail.length > 0) {
      const count = trail.length % 3 === 0 ? 2 : 1;
      const { cpu, before } = trail.pop();
      await run(`cpu ${cpu}`, `reverse-${unit} ${count}`);
      expect(state()).toBe(before);
    }
  });

  it("stops at the program's first instruction, and goes into the boot only by goto", async () => {
    const { run, state, machine } = await open("hello");
    const start = state();
    expect(await run("step 5", "reverse-step 99")).toContain("start of the history");
    expect(state()).toBe(start);
    await run("goto 100");
    expect(machine.moment).toBe(100);
    await run("goto start");
    expect(state()).toBe(start);
  });

  it("follows a schedule made by hand when it runs forwards again, until told to forget", async () => {
    const { run, word } = await open(RACE);
    await run("step 99", "cpu 1", "step 99");
    expect(word("count")).toBe(6);
    await run("reverse-continue", "continue");
    expect(word("count")).toBe(6);
    await run("reverse-continue", "forget", "continue");
    expect(word("count")).toBe(3);
  });

  it("keeps the future when a step agrees with it, and drops it when one does not", async () => {
    const { run } = await open(RACE);
    await run("step 3", "cpu 1", "step 3", "goto 0", "cpu 0");
    expect(await run("step 3")).not.toContain("dropped");
    expect(await run("step")).toContain("the old future");
  });

  it("drops the old future at a deposit in the past, and undoes the deposit before it", async () => {
    const { run, word, machine } = await open(RACE, { cpus: 1 });
    await run("continue", "reverse-step 4");
    const { moment } = machine;
    expect(await run("deposit a 100")).toContain("dropped");
    await run("goto end");
    expect(machine.moment).toBe(moment);
    await run("continue");
    expect(word("count")).toBe(0o100);
    await run(`goto ${moment - 1}`);
    expect(machine.processors[0].a).toBe(2);
  });

  it("types the same line again when it passes that moment again", async () => {
    const { run, word, state, monitor } = await open(CONSOLE);
    expect(await run("continue")).toMatch(/^who\?.*waiting for the console/);
    await run("type abc", "continue");
    const end = state();
    expect(word("copy")).toBe(0o141142143012);
    await run("reverse-continue");
    expect([word("copy"), monitor.printed]).toEqual([0, ""]);
    await run("continue");
    expect([state(), monitor.printed]).toEqual([end, "who?"]);
  });
});

describe("determinism and time", () => {
  it("takes the same course stepped as run", async () => {
    const heard = async (...commands) => {
      const steps = [];
      const listener = {
        cycle: ({ by, address, start }) => void steps.push(`${by} ${address} ${start}`),
      };
      const { run, state } = await open(RACE, { seed: 11, listener });
      await run(...commands);
      return [steps, state()];
    };
    const straight = await heard("continue");
    expect(straight[0].length).toBeGreaterThan(20);
    expect(await heard(...Array(45).fill("step all"))).toEqual(straight);
    expect(await heard("cycle all 9", "reverse-cycle all 4", "cycle all", "continue")).toEqual(
      straight,
    );
  });

  it("takes timer faults at the same moments after a pause, a rewind and a restore", async () => {
    const { run } = await open(CONSOLE);
    const rest = async () => {
      const stops = await run("continue", "when", "continue", "when", "continue", "when");
      return stops.match(/Catchpoint.*|Moment.*/g);
    };
    await run("type abcdefg", "catch fault timer", "continue", "save file");
    const undisturbed = await rest();
    expect(undisturbed).toHaveLength(6);
    await run("reverse-continue 3", "forget");
    expect(await rest()).toEqual(undisturbed);
    await run("restore file", "cycle all", "info ports");
    expect(await rest()).toEqual(undisturbed);
  });

  describe("meets the forward stops in reverse order", () => {
    const hitsIn = (output) => output.replaceAll(" (undone)", "").match(/^\w+point \d:.*/gm) ?? [];
    const STOPS = [
      "watch write count",
      "rwatch count cpu 1",
      "break store",
      "break loop if x1 == 2",
    ];

    it.each([
      ["continue", "reverse-continue"],
      ["step all", "reverse-step all"],
      ["cycle all", "reverse-cycle all"],
      ["step all 4", "reverse-step 2"],
      ["cycle all 3", "reverse-cycle 5"],
    ])("by %s and %s", async (forwards, backwards) => {
      const { run, machine } = await open(RACE, { seed: 5 });
      await run(...STOPS);
      const met = async (command, isOver) => {
        const hits = [];
        while (!isOver()) hits.push(...hitsIn(await run(command)));
        return hits;
      };
      const ahead = await met(forwards, () => machine.next === undefined);
      expect(ahead).toHaveLength(6 + 3 + 6 + 2);
      const back = await met(backwards, () => machine.moment === 0);
      // A stop before a cycle and the stop just ahead of it fall on one moment going backwards.
      expect(back.toSorted()).toEqual(ahead.toSorted());
      for (const number of ["1:", "2:", "3:", "4:"]) {
        const own = (hits) => hits.filter((hit) => hit.includes(`point ${number}`));
        expect(own(back)).toEqual(own(ahead).toReversed());
      }
    });

    it("with a count", async () => {
      const { run, machine } = await open(RACE);
      await run("break store", "continue 2");
      const second = machine.moment;
      await run("continue 3", "reverse-continue 3");
      expect(machine.moment).toBe(second);
    });
  });

  it.each(["continue", "reverse-continue", "who 4011", "step 999999999", "goto 99999999999"])(
    "can interrupt %s and go on",
    async (command) => {
      let breaths = -Infinity;
      const onBreath = (monitor) => ++breaths === 2 && monitor.interrupt();
      const { run, state, machine } = await open(imageOf(ENDLESS), { onBreath });
      await run("goto 300000", "rwatch 7777");
      breaths = 0;
      await expect(run(command)).rejects.toThrow(Interrupted);
      const straight = imageOf(ENDLESS).machine;
      straight.run({ moment: Math.min(machine.moment, 300000) });
      straight.run({ moment: machine.moment, only: command.startsWith("step") ? 0 : undefined });
      expect(state()).toBe(stateOf(straight));
      expect(await run("step", "reverse-step")).toContain(`moment ${straight.moment}`);
    },
  );
});

describe("a long history", () => {
  it("finds a store many checkpoints back, and steps back across them", async () => {
    const { run, machine } = await open(
      imageOf(`3776 000005235007 010000755000\n${ENDLESS.replace("4000 4000", "3776")}`),
    );
    await run("step all 1000000");
    expect(await run("who 10000")).toMatch(/went from 0{12} to 0{11}5 just after moment 3,/);
    await run("reverse-step 999000");
    expect(machine.instructions).toBe(1000);
  });

  it("thins its checkpoints to a bounded size, and keeps those near the present", () => {
    const machine = imageOf(ENDLESS, { controllers: 2 }).machine;
    const checkpoints = new Checkpoints();
    for (let n = 0; n < 100; n++) {
      for (let address = 0o10000; address < machine.coreSize; address += 1024)
        machine.write(address, n);
      checkpoints.add(machine, 0, { text: "" });
      machine.run({ moment: machine.moment + 100 });
    }
    expect(checkpoints.bytes).toBeLessThanOrEqual(128 * 2 ** 20);
    expect(checkpoints.count).toBeLessThan(70);
    const before = (moment) => checkpoints.latest((point) => point.moment < moment).moment;
    expect([before(1), before(9500), before(9900), before(10000)]).toEqual([0, 9400, 9800, 9900]);
  });
});
