/** The vectors, rewritten to reach their operands through bases and to run paged in slave mode. */

import { DECODED } from "../../emulator/instructions/table.js";
import { Machine } from "../../emulator/machine.js";
import { fromHalves, lower, octal, upper } from "../../emulator/word.js";
import { generator } from "./random-program.js";
import { descriptor, DESCRIPTORS, instruction, OPEN, SLAVE, UNPAGED, WRITE } from "./rig.js";
import { failures, number } from "./vectors.js";

const [HALF, BASE_FLAG, ABSOLUTE] = [0o777777, 0o100, 0o200];
const [STUB, PAGE_TABLE] = [0o1500, 0o3000];

/** The pages are shuffled, above all that absolute mode can reach. */
const physical = (word) => 2 ** 18 + (((word >> 10) * 77 + 5) & 0o377) * 1024 + (word & 0o1777);
const rowOf = (word) => DECODED[lower(word) >> 8];
const wordsOf = ({ memory }) => new Map(Object.entries(memory).map((entry) => entry.map(number)));

const scratch = new Machine({ cpus: 1, interpret: true });

/** The addresses of the instructions that a vector runs, those of `xec` and `xed` included. */
function instructionsIn(vector, words) {
  const ic = number(vector.initial.ic);
  const { mnemonic, repeats } = rowOf(words.get(ic));
  if (repeats) return mnemonic === "rpd" ? [ic + 1, ic + 2] : [ic + 1];
  if (vector.steps === 1) return [ic];
  const run = new Set([words.get(ic)]);
  for (let steps = 1; steps < vector.steps; steps++) {
    failures([vector], () => scratch, steps);
    run.add(scratch.processors[0].instructionWord);
  }
  return [...words.keys()].filter((address) => run.has(words.get(address)));
}

/** Splits each address into a base's word and an offset, neither of them zero. */
export function throughBases(vector, seed) {
  const { below } = generator(seed * 0x9e3779b1);
  const [before, after] = [vector.initial, vector.final].map(wordsOf);
  const change = (address, how) => {
    for (const words of [before, after])
      if (words.has(address)) words.set(address, how(words.get(address)));
  };
  const x = vector.final.x.map(number);
  const bases = [0, 2, 0, 2, 0, 2, 0, 2];
  const first = rowOf(before.get(number(vector.initial.ic)));
  const addresses = instructionsIn(vector, before);
  const words = addresses.map((address) => before.get(address));

  const firstBase = 2 * below(4);
  words.forEach((word, n) => {
    const base = (firstBase + 2 * n) & 7;
    let offset;
    do offset = below(2 ** 15) - 2 ** 14;
    while (offset === 0 || (bases[base] = (upper(word) - offset) & HALF) === 0);
    const y = (base << 15) | (offset & 0o77777);
    change(addresses[n], () => fromHalves(y, lower(word) | BASE_FLAG));
    if (!first.repeats) return;
    // In a repeat the index register, and so each link, counts from the base.
    const index = lower(word) & 7;
    const fromBase = (address) => (address - bases[base]) & HALF;
    x[index] = fromBase(x[index]);
    if (first.mnemonic !== "rpl") return;
    const links = new Map();
    const aligned = (address) => address & HALF & -rowOf(word).words;
    let at = aligned(upper(word) + number(vector.initial.x[index]));
    for (; upper(before.get(at) ?? 0) !== 0 && !links.has(at); at = aligned(links.get(at)))
      links.set(at, upper(before.get(at)));
    for (const [at, link] of links) change(at, (old) => fromHalves(fromBase(link), lower(old)));
  });

  // These store the indicator of absolute mode.
  if (words.some((word) => /^(sti|stc1)$/.test(rowOf(word).mnemonic))) {
    for (const [address, word] of after)
      if (word !== before.get(address)) after.set(address, word - (word & ABSOLUTE));
  }
  const paged = (words) =>
    Object.fromEntries(Array.from(words, ([at, word]) => [octal(physical(at)), octal(word, 12)]));
  return {
    ...vector,
    bases,
    steps: vector.steps + 1,
    initial: { ...vector.initial, memory: paged(before) },
    final: { ...vector.final, x: x.map((value) => octal(value, 6)), memory: paged(after) },
  };
}

/** The same vector, running on to a `drl`. A limit of one instruction is too tight for the fast path. */
export function runningOn(vector) {
  if (vector.fault) return vector;
  const end = octal(physical(number(vector.final.ic)));
  const memory = { ...vector.initial.memory, [end]: octal(instruction("drl")) };
  return { ...vector, fault: "derail", initial: { ...vector.initial, memory } };
}

/** Segment 1, where a vector starts, cannot be written. Segment 2, of the bases, has the same pages. */
export function pagedMachine(options) {
  const machine = new Machine({ cpus: 1, controllers: 4, ...options });
  for (let page = 0; page < 256; page++)
    machine.write(PAGE_TABLE + page, descriptor(physical(page * 1024), 0, OPEN | SLAVE));
  const sdws = [OPEN - WRITE, OPEN].map((access) => descriptor(PAGE_TABLE, 255, access | SLAVE));
  machine.load(DESCRIPTORS + 1, sdws);
  Object.assign(machine.processors[0], { dbrAddress: DESCRIPTORS / 64, dbrControl: UNPAGED });
  return machine;
}

/** Takes one instruction, and leaves the associative memory warm, as a region needs it. */
export function startInSlaveMode(machine, ic, { bases }) {
  machine.processors[0].baseAddress.set(bases);
  machine.load(STUB, [instruction("tra", STUB + 2, 0o20), 0, fromHalves(1, 0o43), ic * 2 ** 18]);
  machine.start(0, STUB);
}
