import { describe, expect, it } from "vitest";
import { fromHalves, lower, upper } from "../../emulator/word.js";
import * as rig from "./rig.js";

const { DATA, SLAVE, EXECUTE_ONLY, MASTER, OPEN, SLAVE_ACCESS, WRITE, SMALL, UNPAGED } = rig;
const { USED, WRITTEN, DESCRIPTORS, descriptor, paged, runAs, whole } = rig;
const TABLE = 0o2100;

/** Tries a statement on `2|word`, where there is a `drl`. Gives the mode that it ends in, or "no". */
function attempt(from, access, statement, word, pageBits) {
  const source = `${statement} p,*; drl; even; p: its 2,${word}`;
  const { fault } = runAs(OPEN | from, source, (machine) => {
    machine.load(0o6000, [rig.instruction("drl"), rig.instruction("drl")]);
    machine.write(TABLE, fromHalves(0o6000 / 64, pageBits));
    const [address, bits] = pageBits ? [TABLE, SMALL] : [0o6000, SMALL | UNPAGED];
    return { 2: descriptor(address, 0, bits | access) };
  });
  if (fault.name === "derail") return fault.mode;
  expect(fault).toMatchObject({ cause: "access violation", pbr: 1, ic: 0o4000, stage: "operand" });
  return "no";
}

const cells = (from, access, pageBits) =>
  [
    ["lda", 1],
    ["sta", 1],
    ["aos", 1],
    ["tra", 0],
    ["tra", 1],
  ]
    .map(([statement, word]) => attempt(from, access, statement, word, pageBits))
    .join(" ");

describe("the access table: read, write, alter, transfer to word 0, to word 1", () => {
  it.each([
    [DATA | OPEN, "slave slave slave no no"],
    [DATA | SLAVE_ACCESS, "slave no no no no"],
    [SLAVE | OPEN, "slave slave slave slave slave"],
    [SLAVE | SLAVE_ACCESS, "slave no no slave slave"],
    [EXECUTE_ONLY | OPEN, "no no no slave no"],
    [MASTER | OPEN, "no no no master no"],
    ...[DATA, SLAVE, EXECUTE_ONLY, MASTER].map((kind) => [kind | WRITE, "no no no no no"]),
  ])("from slave mode to access %i", (access, expected) => {
    expect(cells(SLAVE, access)).toBe(expected);
    expect(cells(SLAVE, access, OPEN | MASTER)).toBe(expected);
  });

  it.each([
    [DATA, "master master master no no"],
    [SLAVE, "master master master slave slave"],
    [EXECUTE_ONLY, "master master master slave slave"],
    [MASTER, "master master master master master"],
  ])("from master mode to class %i", (access, expected) => {
    // A slave procedure with no slave access can be entered, but is refused its second fetch.
    expect(cells(MASTER, access)).toBe(expected);
  });

  it("lets an execute-only procedure use its own segment", () => {
    const source = "lda w; tra on; on: sta w; drl; w: dec 1";
    expect(runAs(OPEN | EXECUTE_ONLY, source).fault.name).toBe("derail");
    expect(runAs(SLAVE_ACCESS | EXECUTE_ONLY, source).fault).toMatchObject({ ic: 0o4002 });
  });

  it("lets a PTW restrict but never permit", () => {
    expect(cells(SLAVE, SLAVE | OPEN, SLAVE_ACCESS | MASTER)).toBe("slave no no slave slave");
    expect(cells(SLAVE, SLAVE | OPEN, OPEN | DATA)).toBe("slave slave slave no no");
    expect(cells(SLAVE, MASTER | OPEN, OPEN | SLAVE)).toBe("no no no no no");
    expect(cells(SLAVE, EXECUTE_ONLY | OPEN, OPEN | DATA)).toBe("no no no no no");
  });

  it("binds returns and tss to word 0, and leaves the link register alone on a refusal", () => {
    const segments = { 2: whole(OPEN | MASTER) };
    const target = "; even; p: its 2,5";
    expect(runAs(OPEN | SLAVE, "rtcd p" + target, segments).fault).toMatchObject({
      cause: "access violation",
      stage: "return",
      tbr: 2,
      ca: 5,
    });
    expect(runAs(MASTER, "tss p,*" + target, segments).fault.cause).toBe("access violation");
    expect(runAs(OPEN | SLAVE, "tsx3 p,*" + target, segments).cpu.x[3]).toBe(0);
    expect(runAs(OPEN | SLAVE, "tze p,*; drl" + target, segments).fault.name).toBe("derail");
  });
});

describe("descriptors", () => {
  const faultOf = (sdw, word = 0, ptw = 0) =>
    runAs(MASTER, `lda p,*; drl; even; p: its 2,${word}`, (machine) => {
      machine.write(TABLE, ptw);
      return { 2: sdw };
    }).fault;

  it("raise directed faults and illegal descriptor, from the SDW or the PTW", () => {
    for (let n = 0; n < 8; n++) {
      expect(faultOf(n << 3)).toMatchObject({ number: 16 + n, source: "SDW", tbr: 2 });
    }
    const table = descriptor(TABLE, 0, DATA);
    expect(faultOf(table, 0, 0o30)).toMatchObject({ name: "directed fault 3", source: "PTW" });
    for (const kind of [5, 6, 7]) {
      expect(faultOf(kind).name).toBe("illegal descriptor");
      expect(faultOf(table, 0, kind).name).toBe("illegal descriptor");
    }
  });

  it("bound a segment in blocks of either size, even in master mode", () => {
    expect(faultOf(descriptor(0, 1, UNPAGED | SMALL | DATA), 127).name).toBe("derail");
    expect(faultOf(descriptor(0, 1, UNPAGED | SMALL | DATA), 128).cause).toBe("out of bounds");
    expect(faultOf(descriptor(0, 1, UNPAGED | DATA), 2047).name).toBe("derail");
    expect(faultOf(descriptor(0, 1, DATA), 2048).cause).toBe("out of bounds");
    expect(runAs(MASTER, "lda p,*; even; p: its 64,0").fault.cause).toBe("out of bounds");
  });

  it("find a word in a large page, whose PTW's low four bits are ignored", () => {
    const { cpu } = runAs(MASTER, "lda p,*; drl; even; p: its 2,1024+70", (machine) => {
      machine.write(TABLE + 1, fromHalves(0o20000 / 64 + 0o17, OPEN | MASTER));
      machine.write(0o20000 + 70, 645);
      return { 2: descriptor(TABLE, 1, DATA) };
    });
    expect(cpu.a).toBe(645);
  });

  it("set the used and written bits, each by one cycle and only once", () => {
    const source = "lda p,*; sta p,*; sta p,*; sta q,*; drl; even; p: its 2,3072; q: its 2,3136";
    const { machine, cycles } = runAs(MASTER, source, (m) => ({ 2: paged(m, TABLE, DATA) }));
    const onTable = cycles.filter(({ kind }) => kind === "PTW");
    expect(onTable.map(({ access, after }) => [access, after[0] & (USED | WRITTEN)])).toEqual([
      ["read", 0],
      ["write", USED],
      ["read", USED],
      ["write", USED | WRITTEN],
      ["read", 0],
      ["write", USED],
      ["write", USED | WRITTEN],
    ]);
    expect(lower(machine.read(TABLE + 50))).toBe(OPEN | MASTER);
  });

  it("may themselves be paged", () => {
    const source = `ldbr d; lda p,*; lda q,*; even; p: its 65,w; q: its 128,0; w: dec 645
      d: oct ${descriptor(TABLE, 2, SMALL).toString(8)}`;
    const { machine, cpu, run } = rig.load(source);
    machine.write(TABLE + 1, fromHalves(0o3000 / 64, DATA));
    machine.write(0o3001, whole(DATA));
    const before = rig.stateOf(machine);
    expect(machine.walkTables(descriptor(TABLE, 2, SMALL), 65, 7)).toMatchObject({
      steps: [{ address: TABLE + 1 }, { kind: "SDW", address: 0o3001 }],
      address: 7,
    });
    expect(machine.walkTables(descriptor(TABLE, 2, SMALL), 128, 7).fault).toBe("directed fault 0");
    expect(rig.stateOf(machine)).toEqual(before);
    expect(run().fault).toMatchObject({ name: "directed fault 0", source: "descriptor PTW" });
    expect([cpu.a, lower(machine.read(TABLE + 1))]).toEqual([645, USED | DATA]);
  });
});

describe("the associative memory", () => {
  const segments = Object.fromEntries([2, 3, 4, 5].map((n) => [n, whole(DATA)]));
  const touch = (numbers) => numbers.map((n) => `eabbb ${n}; lda bp|0`).join(";");
  const sdwsRead = ({ cycles }) =>
    cycles.filter(({ kind }) => kind === "SDW").map(({ address }) => address - DESCRIPTORS);

  it("replaces the least recently used register", () => {
    const source = touch([2, 3, 2, 4, 2, 3, 4]) + "; dis";
    const reads = (associativeRegisters) =>
      sdwsRead(runAs(MASTER, source, segments, { associativeRegisters }));
    expect(reads(16)).toEqual([1, 2, 3, 4]);
    expect(reads(3)).toEqual([1, 2, 3, 4, 3, 4]);
    expect(reads(0)).toHaveLength(7 + 8);
  });

  it.each([
    ["nop", 1],
    ["cam", 2],
    ["sdbr d; ldbr d", 2],
  ])("after a descriptor changes and %s, finds word %i", (clear, expected) => {
    const moved = descriptor(64, 15, UNPAGED | DATA).toString(8);
    const source = `eabbb 2; lda bp|old; lda =o${moved}; sta ${DESCRIPTORS + 2}; ${clear}
      lda bp|old; dis; d: dec 0; old: dec 1; bss ,63; dec 2`;
    expect(runAs(MASTER, source, segments).cpu.a).toBe(expected);
  });

  it("is stored by sam and zam, and loaded by lam", () => {
    const source = `${touch([2, 3])}; zam one; sam all; lam made; ${touch([9])}; dis
      even; made: vfd 18/64,o18/601,18/9,o18/400000; one: bss ,2; sixtyfour; all: bss ,32`;
    const { machine, word, stop, cpu } = runAs(MASTER, source, segments);
    const stored = (i) => [word("all", 2 * i), word("all", 2 * i + 1)];
    expect(stored(1)).toEqual([whole(DATA), fromHalves(2, 0o400000 | (13 << 12))]);
    expect(stored(2)).toEqual([whole(DATA), fromHalves(3, 0o400000 | (14 << 12))]);
    expect([upper(stored(0)[1]), stored(3), word("one", 1)]).toEqual([1, [0, 0], 0]);
    expect([stop.reason, cpu.a]).toEqual(["halted", machine.read(64 * 64)]);
  });
});

describe("base registers", () => {
  const pointer = (cpu, n) => [cpu.segmentOf(n), cpu.offsetOf(n)];

  it("pair an internal base with the external one that it names", () => {
    const { cpu, word } = rig.run(`eapbp p,*; eaplb p,*; adbbp 3,du; stpbp s; stplb s+2
      lbrap =o000007500000; sbrap s+4; dis; even; p: its 9,100; s: bss ,5`);
    expect([2, 3, 5, 0].map((n) => pointer(cpu, n)).join(" ")).toBe("9,103 9,0 9,0 9,7");
    expect([0, 1, 2, 3].map((i) => word("s", i))).toEqual(
      [9, 103, 9, 0].map((n, i) => fromHalves(n, i & 1 ? 0 : 0o43)),
    );
    expect(word("s", 4)).toBe(0o000007500000);
  });

  it("take their control fields from ldcf, and move together by stb and ldb", () => {
    const { cpu } = rig.run(`ldcf c; eabsb 5; stb all; eabsb 6; ldb all; dis
      even; c: oct 700040040040,040040040060; eight; all: bss ,8`);
    expect([...cpu.baseControl]).toEqual([0o70, 4, 4, 4, 4, 4, 4, 6]);
    expect(pointer(cpu, 0)).toEqual([5, 0]);
  });

  it.each(["eapsp 1", "eapsb 1", "eabsb 1", "adbsb 1,du", "lbrsb z", "tsbsp z"])(
    "refuse %s in slave mode when sb is locked",
    (statement) => {
      const source = `lbrsb =o000003060000; tra p,*; even; p: its 2,go; go: ${statement}; z: dis`;
      const { fault, cpu, at } = runAs(MASTER, source, { 2: whole(OPEN | SLAVE) });
      expect(fault).toMatchObject({ cause: "locked base", stage: "operand", ic: at("go") });
      expect(pointer(cpu, 6)).toEqual([3, 0]);
      expect(runAs(MASTER, source, { 2: whole(MASTER) }).stop.reason).toBe("halted");
    },
  );

  it("are skipped by ldb when locked, and cannot be locked in slave mode", () => {
    const source = `lbrsb =o000003060000; tra p,*; go: ldb all; drl; even; p: its 2,go
      eight; all: dup 8; oct 000011060000; dupend`;
    const { cpu } = runAs(MASTER, source, { 2: whole(OPEN | SLAVE) });
    expect([...cpu.baseAddress]).toEqual([9, 9, 9, 9, 9, 9, 9, 3]);
    expect([...cpu.baseControl]).toEqual([4, 4, 4, 4, 4, 4, 4, 6]);
  });

  it("link a call by tsb, and by stcd and rtcd", () => {
    const source = `tsbbp p,*; lda =-1; stcd s; tra p2,*; drl; even; p: its 2,far; p2: its 2,back
      s: bss ,2; far: tra bp|0; back: lda 0,dl; rtcd s`;
    const { fault } = runAs(OPEN | SLAVE, source, { 2: whole(OPEN | SLAVE) });
    expect(fault).toMatchObject({ name: "derail", pbr: 1, ic: 0o4004, indicators: 0o200000 });
  });
});

describe("ITS and ITB", () => {
  const segments = { 2: whole(DATA), 3: whole(DATA) };

  it("chain, index, and keep a held designator", () => {
    const source = `eax1 2; eax2 30; eabbb 3; eabbp 4; eapap p,*2; dis
      even; p: its 2,q-2,1*; q: itb bp,r-4,*; r: arg 100,1`;
    const { cpu, cycles } = runAs(MASTER, source, segments);
    expect([cpu.segmentOf(0), cpu.offsetOf(0)]).toEqual([3, 130]);
    const indirect = cycles.filter(({ kind }) => kind === "indirect").slice(1);
    expect(indirect.map(({ tbr, words }) => [tbr, words]).join(" ")).toBe("1,2 2,2 3,1");
  });

  it("are illegal at an odd address", () => {
    const { fault } = rig.run("lda p,*; odd; p: oct 43");
    expect(fault).toMatchObject({ cause: "illegal opcode or modifier", stage: "indirect" });
  });

  it("use a signed offset from a base, which appends even in absolute mode", () => {
    const dbr = descriptor(DESCRIPTORS, 0, UNPAGED | SMALL).toString(8);
    const { machine, cpu, run } = rig.load(`ldbr =o${dbr}; eabbb 2; eabbp 9; lda bp|-4; dis`);
    machine.write(DESCRIPTORS + 2, descriptor(0o6000, 0, UNPAGED | DATA));
    machine.write(0o6005, 645);
    run();
    expect([cpu.a, cpu.modeName]).toEqual([645, "absolute"]);
  });
});
