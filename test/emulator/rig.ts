import { createHash } from "node:crypto";
import { assemble } from "../../asm/assemble.js";
import { bareImage } from "../../asm/formats/bare.js";
import { instructionByMnemonic } from "../../emulator/instructions/table.js";
import { Machine } from "../../emulator/machine.js";
import { fromHalves } from "../../emulator/word.js";

/** Assembles a bare program into a small machine, and starts every processor. */
export function load(text, options = {}) {
  const { object, diagnostics } = assemble({ path: "test.alm", text }, {});
  if (!object) throw new Error(diagnostics.map((d) => `${d.line}: ${d.message}`).join("\n"));
  const { runs, starts, offset } = bareImage(object);
  const machine = new Machine({ cpus: 1, wordsPerController: 32768, ...options });
  for (const run of runs) machine.load(run.offset, run.words);
  machine.processors.forEach((_, n) => machine.start(n, starts[n] ?? starts.at(-1)));
  const at = (label) => object.symbols.find(({ name }) => name === label).value + offset;
  const word = (label, plus = 0) => machine.read(at(label) + plus);
  const run = (limits = {}) =>
    machine.run({ instructions: machine.instructions + 2e6, stopAtEmptyVector: true, ...limits });
  return { machine, cpu: machine.processors[0], at, word, run };
}

/** Loads and runs. `fault` is the fault that found no vector, if one did. */
export function run(text, options = {}) {
  const rig = load(text, options);
  const stop = rig.run();
  return { ...rig, stop, fault: stop.fault };
}

export function instruction(mnemonic, address = 0, tag = 0) {
  return fromHalves(address, (instructionByMnemonic(mnemonic).opcode << 9) | tag);
}

// The lower half of a descriptor, written out here so that the tests do not rely on the emulator's.
export const [DATA, SLAVE, EXECUTE_ONLY, MASTER] = [1, 2, 3, 4];
export const [SLAVE_ACCESS, WRITE, UNPAGED, SMALL] = [0o20, 0o40, 0o200, 0o400];
export const [WRITTEN, USED] = [0o1000, 0o2000];
export const OPEN = SLAVE_ACCESS | WRITE;
export const DESCRIPTORS = 0o2000;

export function descriptor(address, bound, bits) {
  return fromHalves(address / 64, (bound << 9) | bits);
}

/** An unpaged segment over the first 16K of core, so that a label is also its word number. */
export function whole(access) {
  return descriptor(0, 15, UNPAGED | access);
}

/** The same in 64-word pages, with the page table at `table`. */
export function paged(machine, table, access, pageBits = OPEN | MASTER) {
  for (let page = 0; page < 64; page++) machine.write(table + page, fromHalves(page, pageBits));
  return descriptor(table, 63, SMALL | access);
}

/** Gives the machine segments by number, and has a processor transfer to `segment|word`. */
export function enter(machine, segments, segment, word, cpu = 0) {
  for (const [number, sdw] of Object.entries(segments)) machine.write(DESCRIPTORS + +number, sdw);
  const stub = 0o1500 + 8 * cpu;
  machine.load(stub, [
    instruction("ldbr", stub + 4),
    instruction("tra", stub + 2, 0o20),
    fromHalves(segment, 0o43),
    fromHalves(word, 0),
    descriptor(DESCRIPTORS, 0, UNPAGED | SMALL),
  ]);
  machine.start(cpu, stub);
}

/** Runs a program as segment 1 of the given class, from its first word. */
export function runAs(access, text, segments = {}, options = {}) {
  const rig = load(text, options);
  const more = typeof segments === "function" ? segments(rig.machine) : segments;
  enter(rig.machine, { 1: whole(access), ...more }, 1, 0o4000);
  const cycles = record(rig.machine);
  const stop = rig.run();
  return { ...rig, stop, fault: stop.fault, cycles };
}

/** A list that fills with the machine's memory cycles. */
export function record(machine) {
  const cycles = [];
  machine.observer = { cycle: (cycle) => void cycles.push(cycle) };
  return cycles;
}

/** All of a machine's state, in a form that is quick to compare. */
export function stateOf(machine) {
  const { state, pages, output, input } = machine.snapshot();
  const hash = createHash("md5");
  pages.forEach((page, n) => page?.some(Boolean) && hash.update(`${n}`).update(page));
  return { state, core: hash.digest("hex"), output, input };
}
