import fc from "fast-check";
import { expect, it } from "vitest";
import { LONG } from "../support.js";
import { CODE, END, generator, writeRandomProgram } from "./random-program.js";
import { DATA, enter, instruction, load, OPEN, paged, SLAVE, WRITE } from "./rig.js";

/** Saves everything, mends the page, and resumes here or, if `move` is set, on processor 1. */
const HANDLERS = `
        org     0
        scu     saved;  tra     save            " shutdown, which stands for any interrupt
        scu     final;  tra     end             " mme
        org     12
        ldbr    dbr;    tra     resume          " connect
        org     20
        nop;            nop                     " illegal procedure: step over it
        org     32
        scu     saved;  tra     save            " missing page
        org     50
        scu     own;    rcu     own             " overflow
        scu     own;    rcu     own             " divide check
        org     512
        inhibit on
save:   sreg    registers; stb bases; sdbr dbr
        lda     good;   sta     bad,*
        szn     move;   tze     resume
        cioc    port
start0: dis
resume: ldb     bases;  lreg    registers; rcu saved
end:    sreg    final+8; stb    final+16; dis; tra *-1
good:   dec     0
bad:    arg     good
move:   dec     0
port:   dec     2
dbr:    dec     0
        eight
saved:  bss     ,8
own:    bss     ,8
registers: bss  ,8
bases:  bss     ,8
final:  bss     ,24`;

// With no associative registers every reference reads its PTW, so each one can be made to fault.
function blankRig(sample) {
  const rig = load(HANDLERS, { cpus: 2, associativeRegisters: 0, sample });
  rig.machine.run();
  return { ...rig, blank: rig.machine.snapshot() };
}

function finish({ machine, at, word }) {
  expect(machine.run({ instructions: machine.instructions + 5000 }).reason).toBe("halted");
  const registers = machine.core.subarray(at("final") + 8, at("final") + 24);
  const memory = machine.core.subarray(CODE, END);
  const bytes = Buffer.from(memory.buffer, memory.byteOffset, memory.byteLength);
  return `${word("final", 3)} ${registers} ${bytes.toString("latin1")}`;
}

function disturbEverywhere(rig, seed, stages) {
  const { machine, at, word, blank } = rig;
  machine.restore(blank);
  writeRandomProgram(machine, generator(seed), 14, [instruction("mme")]);
  const segments = {
    1: paged(machine, 0o2100, OPEN | SLAVE),
    2: paged(machine, 0o2200, OPEN | DATA),
  };
  // A stray store must not reach the handlers or the tables.
  for (let page = 0; page < CODE / 64; page++) {
    for (const table of [0o2100, 0o2200])
      machine.write(table + page, machine.read(table + page) - WRITE);
  }
  enter(machine, segments, 1, CODE);
  machine.run({ instructions: machine.instructions + 2 });
  let here = machine.snapshot();
  const undisturbed = finish(rig);

  const disturb = (how, move) => {
    machine.restore(here);
    machine.write(at("move"), move);
    how();
    if (finish(rig) !== undisturbed) throw new Error(`differs when disturbed at ${here.state}`);
    if (word("saved", 2) !== 0) stages.add((word("saved", 1) >> 15) & 7);
  };
  for (let n = 0; ; n++) {
    machine.restore(here);
    if (machine.grant(0).reason === "waiting") return;
    here = machine.snapshot();
    const { kind, access, address } = machine.request(0) ?? {};
    if (kind === "PTW" && access === "read") {
      const removePage = () => {
        machine.load(at("good"), [machine.read(address), address * 2 ** 18]);
        machine.write(address, 0);
      };
      for (const move of [0, 1]) disturb(removePage, move);
    } else if (kind === "SDW" || kind === "operand") {
      if (machine.processors[0].modeName === "slave")
        disturb(() => machine.press("shutdown", 0), n & 1);
    }
  }
}

it.each(["pair", "every"])(
  "ends the same wherever a missing page or an interrupt breaks in, on either processor (%s)",
  (sample) => {
    const rig = blankRig(sample);
    const stages = new Set();
    const property = fc.property(fc.noShrink(fc.integer()), (seed) =>
      disturbEverywhere(rig, seed, stages),
    );
    fc.assert(property, { seed: 645, numRuns: Number(process.env.GE645_RUNS ?? (LONG ? 40 : 5)) });
    expect([...stages].sort()).toEqual([0, 1, 2, 3]);
  },
);

it("completes a return in the new ring without reading its operand again", () => {
  const rig = load(`rtcd p; on: drl; even; p: its 2,on; eight; s: bss ,6
    mend: lda 1025; sta 1026; stz p; rcu s`);
  rig.machine.load(32, [instruction("scu", rig.at("s")), instruction("tra", rig.at("mend"))]);
  enter(rig.machine, { 1: paged(rig.machine, 0o2100, OPEN | SLAVE) }, 1, CODE);
  expect(rig.run().fault).toMatchObject({ name: "derail", pbr: 2, mode: "slave" });
});
