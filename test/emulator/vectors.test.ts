import { describe, expect, it } from "vitest";
import { Machine } from "../../emulator/machine.js";
import { pagedMachine, startInSlaveMode, throughBases } from "./based-vectors.js";
import { run } from "./rig.js";
import { failures, FAMILIES, vectors } from "./vectors.js";

it("passes every vector made by DPS8M", () => {
  const cases = FAMILIES.flatMap(vectors);
  expect(cases).toHaveLength(17_290 + 126);
  const machine = new Machine({ cpus: 1, interpret: true });
  expect(failures(cases, () => machine)).toEqual([]);
});

it("passes them all through bases, paged and in slave mode", () => {
  const cases = FAMILIES.flatMap(vectors).map(throughBases);
  const machine = pagedMachine({ interpret: true });
  expect(failures(cases, () => machine, undefined, startInSlaveMode)).toEqual([]);
});

it.each([
  [2 ** 33 - 1, 8, 2 ** 36 - 8 - 64e9],
  [2 ** 33, 0, 0],
  [9e9, 0, 8 * (9e9 - 2 ** 33)],
])("bcd, which converts only numbers below 2^33, takes from %d the digit %d", (a, digit, rest) => {
  const { cpu } = run(`lda n; bcd d; dis; n: dec ${a}; d: dec 8000000000`);
  expect([cpu.q, cpu.a]).toEqual([digit, rest]);
});

const [ZERO, NEGATIVE, CARRY, OVERFLOW, RUNOUT] = [0o400000, 0o200000, 0o100000, 0o40000, 0o2000];

describe("where DPS8M and the manual disagree, follows the manual", () => {
  it.each(["arl", "qrl"])("%s by 64 or more leaves zero", (shift) => {
    const { cpu } = run(`lda =-1; ldq =-1; ${shift} 65; dis`);
    expect(shift === "arl" ? cpu.a : cpu.q).toBe(0);
  });

  it("shifting all ones out to the left sets carry", () => {
    expect(run("lda =-1; als 36; dis").cpu.ir).toBe(ZERO | CARRY);
    expect(run("lda =-1; als 35; dis").cpu.ir).toBe(NEGATIVE);
    expect(run("lda =-1; ldq =-1; lls 72; dis").cpu.ir).toBe(ZERO | CARRY);
  });

  it("cmpaq of two negatives sets carry as an unsigned comparison does", () => {
    expect(run("ldaq =-1L; cmpaq =-2L; dis").cpu.ir).toBe(CARRY);
    expect(run("ldaq =-2L; cmpaq =-1L; dis").cpu.ir).toBe(NEGATIVE);
  });

  it.each(["fad =1.0", "fsb =1.0", "fmp =3.0", "dfad =1d0", "dfsb =1d0", "dfmp =3d0", "fneg"])(
    "%s takes no notice of an overflow that is already on",
    (statement) => {
      const [off, on] = [0, OVERFLOW].map(
        (ir) => run(`fld =2.5; ldi ${ir},dl; ${statement}; dis`).cpu,
      );
      expect([on.a, on.q, on.e, on.ir]).toEqual([off.a, off.q, off.e, off.ir | OVERFLOW]);
    },
  );

  it("x and -x have equal magnitudes", () => {
    expect(run("fld =1.5; fcmg =-1.5; dis").cpu.ir).toBe(ZERO);
    expect(run("dfld =-1.5d0; dfcmg =1.5d0; dis").cpu.ir).toBe(ZERO);
  });

  it.each(["fdv =0.0", "fdi =0.0", "dfdv =0d0", "dfdi =0d0"])("0/0 by %s is refused", (divide) => {
    expect(run(`fld =0.0; ${divide}; dis`).fault.name).toBe("divide check");
  });

  it("dvf divides by -1, refuses to divide it, and takes zero from the quotient alone", () => {
    expect(run("lda =o200000000000; dvf =o400000000000; dis").cpu.a).toBe(0o600000000000);
    expect(run("lda =o400000000000; dvf =o300000000000; dis").fault.name).toBe("divide check");
    const { cpu } = run("ldq 2,dl; dvf =o300000000000; dis");
    expect([cpu.a, cpu.q, cpu.ir]).toEqual([0, 1, ZERO]);
  });

  it("div divides the most negative number by one", () => {
    const { cpu, stop } = run("ldq =o400000000000; div 1,dl; dis");
    expect([stop.reason, cpu.q]).toEqual(["halted", 0o400000000000]);
  });

  it("sd turns tally runout off", () => {
    expect(run(`ldi ${RUNOUT},dl; nop t,sd; dis; t: vfd 18/100,12/5,6/1`).cpu.ir).toBe(0);
  });

  it("a conditional transfer steps its tally word before it decides", () => {
    const { stop } = run("ttf t,id; dis; no: drl; t: vfd 18/no,12/1,6/0");
    expect(stop.reason).toBe("halted");
  });

  it("an overflow fault in a repeat leaves the index register at the operand", () => {
    const { cpu, fault, at } = run("lda =o377777777777; rpt 3,1,tov; ada one,1; one: dec 1");
    expect([fault.name, cpu.x[1]]).toEqual(["overflow", at("one")]);
  });

  it("a repeat that ends on overflow clears tally runout, and on its last pass sets it", () => {
    const source = "ldi 2048,dl; lda =o377777777777; rpt 3,0,tov; ada one,1; dis; one: dec 1";
    const { cpu } = run(source);
    expect([cpu.x[0] >> 10, cpu.ir & (OVERFLOW | RUNOUT)]).toEqual([2, OVERFLOW]);
    expect(run("rpt 1,0,tze; lda z,1; dis; z: dec 0").cpu.ir).toBe(ZERO | RUNOUT);
  });
});
