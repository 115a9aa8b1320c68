import { describe, expect, it } from "vitest";
import { INSTRUCTIONS, isIllegalTag } from "../../emulator/instructions/table.js";
import { Machine } from "../../emulator/machine.js";
import { decodeSnapshot } from "../../emulator/processor/scu.js";
import { fromHalves } from "../../emulator/word.js";
import { enter, instruction, load, MASTER, OPEN, run, runAs, SLAVE, whole } from "./rig.js";

const ILLEGAL = "illegal opcode or modifier";

/** The faults and interrupts that a run takes. */
function taken(rig, limits) {
  const faults = [];
  rig.machine.observer = { fault: (_, fault) => void faults.push(fault) };
  rig.run(limits);
  return faults;
}

const ignore = (machine, vector) => machine.load(vector, [instruction("nop"), instruction("nop")]);

describe("faults that a program causes", () => {
  it.each([
    ["mme", 1, "operand"],
    ["drl", 2, "operand"],
    ["mme2", 4, "operand"],
    ["mme3", 5, "operand"],
    ["mme4", 7, "operand"],
    ["lda 0,f1", 8, "not begun"],
    ["lda w,*; w: arg 0,f2", 14, "indirect"],
    ["lda w,*n; w: arg 0,f3", 15, "indirect"],
    ["oct 230000", 9, "not begun"],
    ["oct 550000", 9, "not begun"],
    ["oct 235400", 10, "not begun"],
    ["sta w,*; w: arg 0,du", 10, "indirect"],
    ["lda w,ci; w: oct 44", 10, "indirect"],
    ["rccl 32768", 13, "operand"],
    ["lca =o400000000000", 25, "complete"],
    ["div 0,dl", 26, "complete"],
    ["w: lda w,*", 28, "indirect"],
    ["w: xec w", 28, "not begun"],
    ["inhibit on; tra *", 28, "not begun"],
    ["lda 200000", 29, "operand"],
  ])("%s raises fault %i at the stage %s", (source, number, stage) => {
    expect(run(source).fault).toMatchObject({ number, stage, ic: 0o4000, vector: 2 * number });
  });

  it("raises illegal procedure for each opcode that is not in the table, and each illegal tag", () => {
    const machine = new Machine({ cpus: 1 });
    const causeOf = (code) => {
      machine.load(0o4000, [fromHalves(0o5000, code), 0]);
      machine.start(0, 0o4000);
      const stop = machine.run({ instructions: machine.instructions + 1, stopAtEmptyVector: true });
      return stop.fault?.cause;
    };
    const known = new Set([...INSTRUCTIONS.map(({ opcode }) => opcode), 0o230, 0o550]);
    expect(known.size).toBe(405);
    for (let opcode = 0; opcode < 512; opcode++) {
      if (!known.has(opcode)) expect(causeOf(opcode << 9)).toBe(ILLEGAL);
    }
    const named = { du: [3], dl: [7], ci: [0o50], sc: [0o52, 0o45] };
    for (const one of INSTRUCTIONS.filter(({ tagIsData }) => !tagIsData)) {
      const tags = [0o23, 0o27, 0o41, 0o42, 0o43, ...one.illegalModifiers.flatMap((m) => named[m])];
      const wrong = tags.filter((tag) => causeOf((one.opcode << 9) | tag) !== ILLEGAL);
      const listed = [...Array(64).keys()].filter((tag) => isIllegalTag(one, tag));
      expect([wrong, listed.length]).toEqual([[], tags.length]);
    }
  });

  it("refuses just the privileged instructions in slave mode", () => {
    const privileged =
      "cioc sdbr zam rsw ldbr rmcm lam smic lacl ldcf cam smcm sam rcu dis ldt scu";
    expect(INSTRUCTIONS.filter((one) => one.privileged).map((one) => one.mnemonic)).toEqual(
      privileged.split(" "),
    );
    for (const name of privileged.split(" ")) {
      expect(runAs(OPEN | SLAVE, `${name} 0`).fault.cause).toBe("privileged instruction");
    }
  });

  it.each([
    "rpt 2; tra 0,1",
    "rpt 2; lda 0",
    "rpt 2; lda 0,x0",
    "rpt 2; ldx0 0,1",
    "rpt 2; eapbp 0,1",
    "rpl 2; sta 0,1",
    "vfd 8/2,10/0,o9/560,9/0",
  ])("cannot repeat: %s", (source) => {
    expect(run(source).fault).toMatchObject({ cause: ILLEGAL, stage: "not begun" });
  });

  it("leaves a linkage fault ready to be mended and tried again", () => {
    const rig = load(`lda link,*; dis; link: arg 0,f2; w: dec 645
      fix: eaq w; stq link; rcu s; eight; s: bss ,6`);
    rig.machine.load(28, [instruction("scu", rig.at("s")), instruction("tra", rig.at("fix"))]);
    expect(taken(rig)).toMatchObject([{ name: "fault tag 2", ca: rig.at("link"), tag: 0o20 }]);
    expect(rig.cpu.a).toBe(645);
  });

  it("steps scr backwards through characters", () => {
    const { cpu, word, at } = run(`lda t,scr; ldq t,scr; dis
      s: aci "abcdefgh"; t: vfd 18/s+1,12/0,o6/41`);
    expect(String.fromCharCode(cpu.a, cpu.q)).toBe("ed");
    expect(word("t")).toBe(fromHalves(at("s"), 0o243));
  });
});

describe("vectors", () => {
  it("store the six words as documented", () => {
    const rig = load("nop; inhibit on; mme2 100,1; eight; s: bss ,6", { cpus: 3 });
    rig.machine.load(8, [instruction("scu", rig.at("s")), instruction("dis")]);
    rig.machine.processors[2].x[1] = 1;
    enter(rig.machine, { 5: whole(MASTER) }, 5, 0o4000, 2);
    rig.run({ only: 2 });
    expect([0, 1, 2, 3, 4, 5].map((i) => rig.word("s", i))).toEqual([
      0o000005400000, 0o000145314011, 0o000005200200, 0o004001000000, 0o000000011000,
      0o000144004211,
    ]);
  });

  it("go on in the old mode, after the faulting instruction, if they do not transfer", () => {
    const rig = load("mme; lda 1,dl; drl");
    ignore(rig.machine, 2);
    enter(rig.machine, { 1: whole(OPEN | SLAVE) }, 1, 0o4000);
    expect(rig.run().fault).toMatchObject({ name: "derail", mode: "slave", ic: 0o4002 });
  });

  it("raise trouble for a fault inside the pair, and keep the first snapshot", () => {
    const rig = load("mme");
    rig.machine.load(2, [instruction("drl"), instruction("nop")]);
    expect(rig.run().fault).toMatchObject({ name: "trouble", during: "master mode entry 1" });
    expect(decodeSnapshot(rig.cpu.snapshot).number).toBe(1);
    expect(rig.run({ instructions: 100, stopAtEmptyVector: false }).reason).toBe("limit");
  });

  it("are found from each processor's own base", () => {
    const rig = load("drl", { cpus: 2, faultBases: [0, 1024] });
    expect([rig.run().fault.vector, rig.run().fault.vector]).toEqual([4, 1028]);
  });

  it("cannot hang the host with an rcu that restores itself, or a closed port", () => {
    const source = "rcu s; eight; s: zero; vfd 18/s,3/3,15/0; zero; oct 200; rcu s; zero";
    expect(run(source).fault.name).toBe("lockup");
    const closed = load("smcm 0; nop; nop");
    expect(taken(closed).map(({ name }) => name)).toEqual(["operation not complete", "trouble"]);
    expect(closed.cpu.waiting).toBe(true);
  });

  it("come from ret, which can leave absolute mode but not enter it", () => {
    expect(run("ret w; on: drl; w: zero on,128").fault.mode).toBe("absolute");
    expect(run("ret w; on: drl; w: zero on,0").fault).toMatchObject({ stage: "return" });
    expect(runAs(MASTER, "ret w; on: drl; w: zero on,128").fault.mode).toBe("master");
  });
});

describe("the operator", () => {
  it.each([
    ["execute", 27],
    ["startup", 30],
  ])("breaks into an instruction with %s", (button, number) => {
    const rig = load("inhibit on; w: lda w,*");
    rig.run({ memoryCycles: 10 });
    rig.machine.press(button, 0);
    expect(rig.run().fault).toMatchObject({ number, stage: "indirect" });
    expect(rig.machine.memoryCycles).toBe(11);
  });

  it("sets the data switches", () => {
    const rig = load("rsw; dis");
    rig.machine.setDataSwitches(0o645);
    rig.run();
    expect(rig.cpu.a).toBe(0o645);
  });

  it.each([
    ["lda w", "parity", 0o1000],
    ["ldi 256,dl; lda w", undefined, 0o1400],
    ["stq w; lda w", undefined, 0],
  ])("spoils the parity of a word for %s", (statements, name, indicators) => {
    const rig = load(`${statements}; dis; org 2100; w: dec 1`);
    rig.machine.injectParityError(rig.at("w"));
    expect([rig.run().fault?.name, rig.cpu.ir & 0o1400]).toEqual([name, indicators]);
  });

  it("cannot have the parity mask changed in slave mode", () => {
    expect(runAs(OPEN | SLAVE, "ldi 256,dl; drl").cpu.ir).toBe(0);
  });
});

describe("sampling", () => {
  const takenAt = (source, access = MASTER) => {
    const rig = load(source);
    enter(rig.machine, { 1: whole(access) }, 1, 0o4000);
    rig.run({ instructions: 2 });
    rig.machine.press("shutdown", 0);
    const { ic, stage } = rig.run().fault;
    return `${ic - 0o4000} ${stage}`;
  };

  it("follows odd words, transfers and repeat passes, but not inhibited ones or xed", () => {
    expect(takenAt("nop; nop; nop; nop")).toBe("2 fetch");
    expect(takenAt("tra *+5; bss ,4; nop")).toBe("5 fetch");
    expect(takenAt("inhibit on; nop; nop; inhibit off; nop; nop")).toBe("4 fetch");
    expect(takenAt("inhibit on; nop; nop; inhibit off; nop; nop", OPEN | SLAVE)).toBe("2 fetch");
    expect(takenAt("nop; rpt 3; lda 0,1")).toBe("2 not begun");
    expect(takenAt("xed p; nop; even; p: nop; nop")).toBe("2 fetch");
    expect(takenAt("inhibit on; dis")).toBe("1 fetch");
  });

  it("takes shutdown, timer and connect in that order, and then interrupts", () => {
    const rig = load("inhibit on; ldt 0,dl; lda =o400000000000; smic 0; cioc =1; dis; tra *-1");
    for (const vector of [0, 6, 12, 64]) {
      rig.machine.load(vector, [instruction("nop"), instruction("tra", 0o4004)]);
    }
    rig.machine.press("shutdown", 0);
    expect(taken(rig).map(({ name }) => name)).toEqual([
      "shutdown",
      "timer runout",
      "connect",
      "interrupt cell 0",
    ]);
  });

  it("refetches an odd word that the processor itself has changed, but not one that another has", () => {
    const source = "lda new; nop; sta odd; odd: ldq 1,dl; dis; new: ldq 2,dl";
    expect(run(source).cpu.q).toBe(2);
    const rig = load("nop; odd: ldq 1,dl; dis");
    rig.run({ instructions: 1 });
    rig.machine.write(rig.at("odd"), instruction("ldq", 2, 7));
    rig.run();
    expect(rig.cpu.q).toBe(1);
  });
});
