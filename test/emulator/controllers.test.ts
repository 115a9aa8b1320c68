import { describe, expect, it } from "vitest";
import { CLOCK_START } from "../../emulator/memory/clock.js";
import { Machine } from "../../emulator/machine.js";
import { enter, instruction, load, MASTER, OPEN, record, run, SLAVE, whole } from "./rig.js";

/** In a machine from the rig, controller n starts here. */
const K = 32768;

describe("ports", () => {
  const grants = (options) => {
    const rig = load("tra *", { cpus: 4, ...options });
    const cycles = record(rig.machine);
    rig.run({ memoryCycles: 8 });
    return cycles.map(({ port, start, wait }) => `${port}@${start}+${wait}`).join(" ");
  };

  it("grant the oldest request first, and simultaneous ones by port", () => {
    expect(grants({})).toBe(
      "1@0+0 2@1000+1000 3@2000+2000 4@3000+3000 1@4000+1800 2@5000+1800 3@6000+1800 4@7000+1800",
    );
  });

  it("under strict priority never reach the highest port", () => {
    expect(grants({ priority: "strict" })).toBe(
      "1@0+0 2@1000+1000 3@2000+2000 1@3000+800 2@4000+800 3@5000+800 1@6000+800 2@7000+800",
    );
  });

  it("of different controllers work at once", () => {
    const rig = load(`org 2048; start0: tra *; org ${K}; start1: tra *`, { cpus: 2 });
    rig.run({ instructions: 100 });
    expect(rig.machine.processors.map(({ portWait }) => portWait)).toEqual([0, 0]);
  });

  it("interleave pairs across controllers", () => {
    const owners = (interleave, from) => {
      const machine = new Machine({ interleave, controllers: 4 });
      return Array.from({ length: 10 }, (_, i) => machine.controllerOf(from + i)).join("");
    };
    expect([owners(1, 0), owners(2, 0), owners(2, 2 ** 18), owners(4, 2 ** 18)]).toEqual([
      "0000000000",
      "0011001100",
      "2233223322",
      "0011223300",
    ]);
    const machine = new Machine({ cpus: 5, interleave: 2 });
    const all = [0, 1, 2, 3, 4, 5];
    expect(all.map((n) => machine.controllerOf(machine.controllerAddress(n)))).toEqual(all);
  });

  it("serve nobody between the read and the rewrite of stac", () => {
    const rig = load("lda 1,dl; stac w; dis; w: dec 0", { cpus: 3 });
    const cycles = record(rig.machine);
    rig.run();
    const alters = cycles.filter(({ access }) => access === "alter");
    expect(alters.map(({ before, after }) => `${before}>${after}`)).toEqual(["0>1", "1>1", "1>1"]);
    for (const alter of alters) {
      expect(cycles[cycles.indexOf(alter) + 1].start).toBeGreaterThanOrEqual(alter.start + 2000);
    }
    expect(rig.machine.processors.map(({ ir }) => ir)).toEqual([0o400000, 0, 0]);
  });

  it.each([
    ["staq p", "limit"],
    ["sta p; stq p+1", "fault"],
  ])("with %s, a reader of the pair stops for: %s", (store, reason) => {
    const source = `start0: ada 1,dl; adq 1,dl; ${store}; tra start0
      start1: ldaq p; stq t; cmpa t; tze start1; drl; even; p: dec 0,0; t: dec 0`;
    expect(load(source, { cpus: 2, seed: 1 }).run({ instructions: 5000 }).reason).toBe(reason);
  });

  it("let another port in between the indirect word and the operand", () => {
    const rig = load("start0: lda p,*; dis; start1: aos w; dis; p: arg w; w: dec 5", { cpus: 2 });
    const { machine } = rig;
    machine.grant(0, 2);
    expect(machine.request(0)).toEqual({
      kind: "operand",
      access: "read",
      address: rig.at("w"),
      words: 1,
    });
    machine.grant(1, 2);
    rig.run();
    expect(rig.cpu.a).toBe(6);
  });

  it("under strict priority let spinning processors starve the lock's holder", () => {
    const source = `org 2048; start0: start1: start2: start3: lda 1,dl; spin: stac lock; tnz spin
      start4: stz lock; dis; lock: dec 1`;
    const finished = (priority) => {
      const rig = load(source, { cpus: 5, priority });
      rig.run({ time: 1e6 });
      return rig.machine.processors[4].waiting;
    };
    expect([finished("oldest"), finished("strict")]).toEqual([true, false]);
  });
});

describe("interrupts and connects", () => {
  it.each([0, 1, 2, 3])("reach processor %i alone, once", (target) => {
    const source = `start0: lda =o040000000001; smic ${target * K}; start1: dis; tra *-1`;
    const rig = load(source, { cpus: 4 });
    const vector = 64 * (target + 1) + 2 * 19;
    rig.machine.load(vector, [instruction("nop"), instruction("nop")]);
    expect(rig.run().reason).toBe("halted");
    expect(rig.machine.processors.map(({ faults }) => faults)).toEqual(
      [0, 1, 2, 3].map((n) => +(n === target)),
    );
  });

  it("stay pending while masked, and come lowest cell and controller first", () => {
    const rig = load(`inhibit on; ldaq =o000000000017000000000017L; smcm 0; rmcm 0; staq got
      lda =o300000000000; smic 0; smic ${K}; inhibit off; nop; nop; nop
      ldaq =o777777000017777777000017L; smcm 0; nop; nop; nop; dis; even; got: bss ,2`);
    for (let at = 64; at < 192; at++) rig.machine.write(at, instruction("nop"));
    const seen = [];
    rig.machine.observer = { fault: (_, { vector }) => void seen.push(vector) };
    rig.run({ instructions: 14 });
    expect([rig.machine.controllers[0].isSet(1), rig.word("got")]).toEqual([true, 0o17]);
    rig.run();
    expect(seen).toEqual([130, 132, 66, 68]);
  });

  it.each(["rmcm 0", "smcm 0", `lacl ${K}`])("%s is refused to processor 1", (statement) => {
    const { fault } = run(`start0: dis; start1: ${statement}`, { cpus: 2 });
    expect(fault).toMatchObject({ name: "illegal memory command", processor: 1 });
  });

  it("merge when connects are not yet taken, and are refused to a disabled port", () => {
    const rig = load("inhibit on; cioc =1; cioc =1; inhibit off; nop; nop; nop; nop; dis");
    rig.machine.load(12, [instruction("nop"), instruction("nop")]);
    rig.run();
    expect(rig.cpu.faults).toBe(1);
    expect(run("lda 14,dl; smcm 0; cioc =3").fault.name).toBe("illegal memory command");
    expect(run("start0: cioc =2; start1: dis", { cpus: 2 }).fault).toMatchObject({
      name: "connect",
      processor: 1,
    });
  });
});

describe("clocks", () => {
  it("count microseconds from 1901", () => {
    const { cpu } = run("rccl 0; dis");
    expect(cpu.a * 2 ** 36 + cpu.q).toBe(CLOCK_START + 1);
    expect(new Date(Date.UTC(1901, 0) + CLOCK_START / 1000).toISOString()).toBe(
      "1967-12-01T12:00:00.000Z",
    );
  });

  it("ring the alarm once, and cost nothing to wait for", () => {
    const rig = load("rccl 0; adl =60000000; lacl 0; dis; dis");
    rig.machine.load(64, [instruction("nop"), instruction("nop")]);
    expect(rig.run({ stopWhenIdle: true })).toEqual({ reason: "idle", due: 60e9 + 1000 });
    expect(rig.run({ stopWhenIdle: true }).reason).toBe("halted");
    expect([rig.cpu.faults, rig.machine.instructions]).toEqual([1, 7]);
    expect(run("lacl 0; dis").fault.name).toBe("interrupt cell 0");
  });

  it("go on working after a sleep of decades", () => {
    const source = "lda 60000,dl; lacl 0; dis; eax1 -999; on: adlx1 1,du; tnz on; rccl 0; dis";
    const rig = load(source);
    rig.machine.load(64, [instruction("nop"), instruction("nop")]);
    expect([rig.run().reason, rig.cpu.a, rig.cpu.x[1]]).toEqual(["halted", 60000, 0]);
  });

  it("run the timer out at 64 kHz, ending a dis", () => {
    const { fault, machine, cpu } = run("ldt =v24/640,12/0; stt w; dis; w: dec 0");
    expect([fault.name, Math.round(machine.time / 1e5), cpu.timer.value]).toEqual([
      "timer runout",
      100,
      0,
    ]);
    expect(machine.read(0o4003)).toBe(640 * 4096);
  });

  it("hold a runout in master mode, and cancel it on ldt", () => {
    const source = (reload) => `ldt 4096,dl; eax1 -50; wait: adlx1 1,du; tnz wait; ${reload}
      tra p,*; even; p: its 2,on; on: nop; nop; drl`;
    const outcome = (reload) => {
      const rig = load(source(reload));
      enter(rig.machine, { 1: whole(MASTER), 2: whole(OPEN | SLAVE) }, 1, 0o4000);
      const { name, pbr } = rig.run().fault;
      return [name, pbr];
    };
    expect(outcome("nop")).toEqual(["timer runout", 2]);
    expect(outcome("ldt 1000,du")).toEqual(["derail", 2]);
  });

  it("count memory cycles if asked, and then stand still in dis", () => {
    const source = "ldt =v24/100,12/0; lda 0; lda 0; stt w; dis; w: dec 0";
    const { stop, word } = run(source, { timer: "cycles" });
    expect([stop.reason, word("w") / 4096]).toEqual(["halted", 96]);
    const rig = load("ldt =v24/100,12/0; tra p,*; on: tra *; even; p: its 2,on", {
      timer: "cycles",
    });
    enter(rig.machine, { 1: whole(MASTER), 2: whole(OPEN | SLAVE) }, 1, 0o4000);
    expect([rig.run().fault.name, rig.cpu.memoryCycles]).toEqual(["timer runout", 6 + 100 + 1]);
  });
});
