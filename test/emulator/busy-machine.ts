import { Machine } from "../../emulator/machine.js";
import { fromHalves } from "../../emulator/word.js";
import { CODE, END, generator, TALLIES, writeRandomProgram } from "./random-program.js";
import * as rig from "./rig.js";

const { instruction, descriptor, paged, whole, DATA, MASTER, OPEN, SLAVE, EXECUTE_ONLY } = rig;
const [HANDLER, CHORES, CONSTANTS, SAVED, TABLE] = [0o3000, 0o3100, 0o3200, 0o3700, 0o2100];

/**
 * A random machine that runs a random program for ever, while everything that could upset a shortcut
 * goes on: timers, alarms, connects, and changes to code and tables by processors and the GIOC.
 */
export function busyMachine(seed, options = {}) {
  const random = generator(seed);
  const { below, pick } = random;
  const machine = new Machine({
    cpus: pick([1, 1, 1, 2, 2, 3, 4, 7]),
    seed: pick([null, below(1000)]),
    wordsPerController: 32768,
    controllers: 4,
    interleave: pick([1, 1, 2, 4]),
    priority: pick(["oldest", "oldest", "oldest", "strict"]),
    associativeRegisters: pick([16, 16, 8, 6, 5, 0]),
    timer: pick(["clock", "clock", "cycles"]),
    sample: pick(["pair", "every"]),
    ...options,
  });
  const constants = [];
  const constant = (...words) => CONSTANTS + constants.push(words[0], words[1] ?? 0) - 2;
  const inCode = () => CODE + 1 + below(20);
  const backToCode = constant(fromHalves(1, 0o43), fromHalves(CODE, 0));
  const absolute = below(3) === 0;

  // Faults step over their instruction, but mme goes to do a few chores, and one of them each time.
  for (let at = 0; at < 320; at += 2) {
    const resumes = [3, 6, 25, 26].includes(at / 2) || at >= 64;
    const pair = [instruction("scu", SAVED), instruction("rcu", SAVED)];
    machine.load(at, resumes && below(2) ? pair : [instruction("nop"), instruction("nop")]);
  }
  for (const fault of [1, 28, 29, 31]) machine.write(2 * fault + 1, instruction("tra", HANDLER));
  const controlPair = constant(inCode() * 4096 + 6, 3 * 2 ** 33);
  const chores = [
    () => [instruction("ldt", constant((1 + below(40)) * 4096))],
    () => [instruction("rccl"), instruction("adl", below(300), 7), instruction("lacl")],
    () => [instruction("cioc", constant(1 + below(3)))],
    () => [
      instruction("lda", constant(2 ** 33)),
      instruction("smic", machine.controllerAddress(1)),
    ],
    () => [instruction("lda", inCode()), instruction("sta", inCode())],
    () => [instruction("aos", inCode())],
    () => [instruction("cam")],
    () => [instruction("lda", constant(0o40)), instruction("ersa", TABLE + 0o52)],
    () => [instruction("lda", constant(2 ** 18)), instruction("ersa", TABLE + 0o52)],
    () => [instruction("lda", constant(0o1000)), instruction("ersa", TABLE + 0o52)],
    () => [instruction("ldt", constant(8 * 4096)), instruction("dis")],
    () => [
      instruction("lda", constant(2 * 2 ** 24 + controlPair)),
      instruction("sta", 0o1400),
      instruction("cioc", constant(0)),
    ],
  ];
  machine.load(HANDLER, [instruction("tra", CHORES)]);
  machine.load(CHORES, [
    ...Array.from({ length: 1 + below(5) }, () => pick(chores)()).flat(),
    absolute ? instruction("tra", CODE) : instruction("tra", backToCode, 0o20),
  ]);

  // The program goes round several times for each visit to the chores.
  const [counter, lock] = [constant(0), constant(0)];
  writeRandomProgram(
    machine,
    random,
    4 + below(24),
    [
      instruction("lda", inCode()),
      instruction(pick(["sta", "nop", "nop"]), inCode()),
      instruction("lda", 1, 3),
      instruction(pick(["ersa", "nop"]), 1, 4),
      instruction("adq", 2, 7),
      instruction("aos", counter),
      instruction("lda", counter),
      instruction("cana", pick([1, 7, 31]), 7),
      instruction("tnz", CODE, pick([0, 0o200])),
      instruction("mme"),
    ],
    [
      (y) => [instruction(pick(["sreg", "stt", "stb"]), y)],
      (y) => [instruction("sreg", y), instruction("lreg", y)],
      (y) => [instruction("stb", y), instruction("ldb", y)],
      (y) => [
        instruction("sbr2", y),
        instruction("lbr2", constant(0o40000)),
        instruction("lda", 2 << 15, 0o100),
        instruction("lbr2", y),
      ],
      (y) => [instruction("rccl"), instruction("staq", y)],
      (y) => [instruction("stcd", y & ~1), instruction("rtcd", y & ~1)],
      (y) => [instruction("stc2", y), instruction("tra", y, 0o51)],
      () => [instruction("tsx7", 2, 4), instruction("tra", 2, 4), instruction("tra", 0, 0o17)],
      () => [
        instruction("lda", constant(2 ** 18), 0),
        instruction("ora", (2 << 15) | (64 * below(60)), 0o100),
      ],
      () => [instruction(pick(["stac", "aos", "szn", "stz"]), lock)],
      () => [instruction("ldt", (1 + below(60)) << 12, 7)],
      () => [
        instruction("eax0", 0o2000 * below(256)),
        instruction("rpt", 0, 0),
        instruction("gtb", 0, 0o14),
      ],
    ],
  );
  machine.load(CONSTANTS, constants);
  machine.system.gioc.tape = Array.from({ length: 50 }, () => [machine.read(inCode())]);

  const access = OPEN | pick([SLAVE, SLAVE, MASTER, EXECUTE_ONLY]);
  const segments = {
    1: below(4) ? paged(machine, TABLE, access) : whole(access),
    2: pick([descriptor(TABLE, 63, rig.SMALL | OPEN | DATA), whole(OPEN | DATA)]),
  };
  paged(machine, TABLE, access);
  for (const { number } of machine.processors) {
    rig.enter(machine, segments, 1, CODE, number);
    if (absolute) machine.write(0o1501 + 8 * number, instruction("tra", CODE));
    else if (number > 0 && below(4) > 0) giveOwnData(machine, number, access, random);
  }
  return machine;
}

/** Maps most of a processor's operands to a copy of its own, so that it can run ahead through them. */
function giveOwnData(machine, cpu, access, { below }) {
  const own = 0o20000 * cpu * 2;
  const [descriptors, table] = [own, own + 64];
  machine.write(descriptors + 1, descriptor(table, 63, rig.SMALL | access));
  machine.write(descriptors + 2, descriptor(table, 63, rig.SMALL | OPEN | DATA));
  paged(machine, table, access);
  for (let page = TALLIES; page < END; page += 64) {
    if (below(8) === 0) continue;
    machine.load(own + page, machine.core.slice(page, page + 64));
    machine.write(table + page / 64, fromHalves((own + page) / 64, OPEN | MASTER));
  }
  machine.write(0o1504 + 8 * cpu, descriptor(descriptors, 0, rig.UNPAGED | rig.SMALL));
}
