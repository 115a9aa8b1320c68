import { describe, expect, it } from "vitest";
import { install } from "../support.js";
import { enter, instruction, load, OPEN, paged, SLAVE } from "./rig.js";

/** A slave program in which `bp` points at `t`, the first word of a page, and `ap` at `u`. */
function based(body, options) {
  const rig = load(
    `eapbp t; eapap u; ${body}; drl
    mod 64; bss ,64; t: dec 1,2,4,8,16,32; u: bss ,6
    pointers: arg t+1; arg t+3; list: zero 0,0; zero 3,1; zero 0,4; zero 2,2
    eight; s: bss ,6; good: dec 0; bad: dec 0; mend: ldq good; stq bad,*; rcu s`,
    options,
  );
  enter(rig.machine, { 1: paged(rig.machine, 0o2100, OPEN | SLAVE) }, 1, 0o4000);
  return rig;
}

const outcome = ({ cpu, run }) => [run().fault.name, cpu.a, cpu.x[1], cpu.x[2]];

describe("a repeat through a base", () => {
  describe.each([
    ["keeps the base out of the register", "rpt 3,1; ada bp|1,1", 14, 4, 0],
    ["takes a negative offset", "rpt 3,1; ada ap|-5,1", 14, 2 ** 18 - 2, 0],
    ["lets the register wrap round", "rpt 3,1; ada bp|-1,1", 3, 2, 0],
    ["lets the address wrap round", "eab2 -2; eax1 t+2; rpt 2,1; ada bp|0,1; sbx1 t,du", 3, 4, 0],
    ["adds nothing for an external base", "eax1 t; rpt 2,1; ada bb|1,1; sbx1 t,du", 6, 3, 0],
    ["adds nothing to an indirect word", "rpt 2,1; ada ap|6,1*", 10, 8, 0],
    ["has a base for each of a pair", "odd; rpd 3,1; ada bp|1,1; sta ap|2,2; ada u+4", 28, 4, 5],
    ["may have one register for a pair", "odd; rpda 2,1; ada bp|1,1; ada ap|-1,1", 4, 2, 0],
    ["shows the register as data", "rpt 3,1; stx1 ap|1,1; lda u+3; arl 18", 3, 4, 0],
    ["counts links from the base", "eapbp list; rpl 9; ada bp|1,1", 7, 2, 0],
  ])("%s", (_, body, ...expected) => {
    it.each([true, false])("with interpret %s", (interpret) => {
      const rig = based(body, { interpret });
      rig.machine.compiler?.compileEagerly(1);
      expect(outcome(rig)).toEqual(["derail", ...expected]);
    });
  });

  it.each([0, 1])("goes on after a missing page in pass %i", (pass) => {
    const rig = based(`rpt 4,1; ada bp|${-pass},1`);
    const { machine, at } = rig;
    const ptw = 0o2100 + at("t") / 64;
    machine.load(at("good"), [machine.read(ptw), ptw * 2 ** 18]);
    machine.write(ptw, 0);
    machine.load(32, [instruction("scu", at("s")), instruction("tra", at("mend"))]);
    expect(outcome(rig)).toEqual(["derail", pass ? 7 : 15, 4 - pass, 0]);
    expect(rig.cpu.faults).toBe(2);
  });

  it.each(["nop; rpt 3,1; ada bp|1,1", "odd; rpd 3,1; ada bp|1,1; sta ap|2,2"])(
    "goes on from format 1, which had the base in the register, at every cycle of %s",
    (body) => {
      const expected = outcome(based(body));
      const [rig, old] = [based(body), based(body)];
      let migrated = 0;
      while (rig.cpu.faults === 0) {
        old.machine.restore(rig.machine.snapshot());
        const { x, repeat } = old.cpu;
        if (repeat && x[1]) x[1] += rig.at("t");
        if (repeat && x[2]) x[2] += rig.at("u");
        migrated += +(x[1] !== rig.cpu.x[1]);
        old.machine.restore({ ...old.machine.snapshot(), format: 1 });
        expect(outcome(old)).toEqual(expected);
        rig.machine.run({ moment: rig.machine.moment + 1 });
      }
      expect(migrated).toBeGreaterThan(4);
    },
  );

  it("finds a key in a table, under the supervisor", () => {
    const installation = install(` include multics; entry main; temp x
      main: save; eapbp pairs; eax7 0; lda 20,dl; rpt 3,2,tze; cmpa bp|0,7; ldq bp|-1,7; stq x
      print (key 20 has value ^d),x
      return
      pairs: dec 10,111,20,222,30,333`);
    installation.machine.run();
    expect(installation.machine.takeOutput()).toContain("key 20 has value 222");
  });
});
