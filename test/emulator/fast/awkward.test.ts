// Code whose next instruction or next word a region has to guess.
import { describe, expect, it } from "vitest";
import { LOOPS, loopSource } from "../../bench/loops.js";
import { LONG, someOf } from "../../support.js";
import { generator } from "../random-program.js";
import { enter, load, MASTER, OPEN, paged, SLAVE, stateOf } from "../rig.js";
import { compare } from "./compare.js";

describe.each([1, 2])("on %i processors", (cpus) => {
  it.each(someOf(Object.keys(LOOPS), 2 * cpus))("is invisible in the loop '%s'", (name) => {
    const machine = compare(loopSource(name), { cpus }, { instructions: 30_001 }, undefined, 20);
    expect([machine.instructions, machine.processors[0].faults]).toEqual([30_001, 0]);
    expect(machine.compiler.regions).toBeGreaterThan(0);
  });

  it("takes no sample after executing an inhibited instruction", () => {
    const source = "l: xec t; inhibit on; t: tra l";
    expect(compare(source, { cpus }, {}, undefined, 20).processors[0].faults).toBe(1);
  });

  it.each(["xec t", "xed t"])("locks up on time once %s comes to execute itself", (self) => {
    const source = `eax1 300; l: xec t,2; sblx1 1,du; tnz l; ldq u; stq t; tra l
      even; t: xec v; nop; u: ${self}; v: adla 1,dl`;
    expect(compare(source, { cpus }, {}, undefined, 20).processors[0].faults).toBe(1);
  });
});

/** What a table may hold. X1 chooses from it; X2 and X3 stay small. */
const EXECUTED = [
  ...["adla k", "adla 3,dl", "alr 5", "aos n", "sta n", "ldaq b", "staq b+2", "cmpa k", "nop"],
  ...["adla p,*", "adla p,2*", "lda tally,id", "era tally,di", "adla links,idc", "stc2 r"],
  ...["stc1 r", "eaq 0,ic", "sreg block", "tra next", "tze next", "tmi next", "tsx7 routine"],
  ...["xec last", "xed last", "xec last,3", "xed last+1", "ret back", "eapbp k; stpbp b"],
  ...["inhibit on; adla k; inhibit off", "stcd b", "rccl", "stt n", "stq last+1", "sxl1 last"],
];
const SELDOM = ["rpt 2,1", "mme", "drl", "zero", "div 0,dl", "rtcd b", "dis"];

function tableProgram({ below, pick }) {
  const some = (count, make) => Array.from({ length: count }, make).join("; ");
  const favourites = Array.from({ length: 1 + below(40) }, () => pick(EXECUTED));
  const one = () => (below(300) === 0 ? pick(SELDOM) : pick(favourites));
  const link = (_, n) => `arg ${pick(["k", "k,3", ...Array(6).fill(`p+${n + 1},*`)])}`;
  const statement = () =>
    pick([
      "xec t,1",
      "xed t,1",
      `xec t+${below(32)}`,
      "nop",
      "adla p,2*",
      "eax4 0; rpt 3,1; adla p,4*",
      "eax4 0; eax5 0; odd; rpd 2,1,tze; adla b,4; sta b+2,5",
    ]);
  return `ldi =o4000,dl; ldt =o777000; ${pick(["", "inhibit on"])}
    l: adlx1 ${1 + 2 * below(8)},du; anx1 ${pick([1, 7, 31])},du; eax2 0,1; anx2 ${pick([0, 3])},du
    eax3 0,1; anx3 1,du; ldq fresh; stq links; ldq fresh+1; stq tally; ldq spare; stq last+1
    ${some(1 + below(6), statement)}
    inhibit off; next: nop; nop; tra l; routine: adlq 1,dl; tra 0,7
    even; t: ${some(34, one)}; even; last: adla 7,dl; alr 1; qlr 1
    p: ${some(14, link)}; arg k; k: dec 12345,678; n: dec 0; r: dec 0; spare: alr 1
    back: zero next,2064; tally: dec 0; links: dec 0; fresh: zero p,16; zero b,0
    even; b: dec 1,2,3,4,5; eight; block: bss ,8`;
}

it("is invisible whatever a table of instructions or of indirect words holds", () => {
  const runs = Number(process.env.GE645_RUNS ?? (LONG ? 200 : 20));
  let compiled = 0;
  for (let seed = 0; seed < runs; seed++) {
    const random = generator(seed * 2654435761);
    const { below, pick } = random;
    const source = tableProgram(random);
    const options = { cpus: pick([1, 1, 2, 3]), sample: pick(["pair", "every"]) };
    const access = pick([undefined, SLAVE, MASTER]);
    const [slow, fast] = [true, false].map((interpret) => {
      const rig = load(source, { ...options, interpret });
      const { machine } = rig;
      if (access) enter(machine, { 1: paged(machine, 0o2100, OPEN | access) }, 1, 0o4000);
      return rig;
    });
    fast.machine.compiler.compileEagerly(pick([1, 5, 40]));
    for (let slice = 0; slice < 4; slice++) {
      const limits = { memoryCycles: slow.machine.memoryCycles + below(12_000) };
      expect(fast.run(limits), source).toEqual(slow.run(limits));
      expect(stateOf(fast.machine), source).toEqual(stateOf(slow.machine));
    }
    if (fast.machine.instructions > 2000 && fast.machine.compiler.regions > 0) compiled++;
  }
  expect(compiled).toBeGreaterThan(runs / 3);
});

it("does not take a chain for another when processors take turns within it", () => {
  const { machine, run } = load(loopSource("126 mpf"), { cpus: 2 });
  machine.compiler.compileEagerly(200);
  run({ instructions: 400_000 });
  expect(machine.compiler.regions).toBeGreaterThan(0);
  expect(machine.compiler.regions).toBeLessThan(5);
});
