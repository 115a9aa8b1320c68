import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { octal } from "../../emulator/word.js";

export const FAMILIES =
  "load store add subtract muldiv compare boolean shift float float-round transfer misc changed repeat modifier faults".split(
    " ",
  );

export function vectors(family) {
  const text = gunzipSync(readFileSync(new URL(`../vectors/${family}.jsonl.gz`, import.meta.url)));
  return text.toString().trim().split("\n").map(JSON.parse);
}

export const number = (text) => parseInt(text, 8);

/** Runs one case, and gives the outcome in the form of its `final`. */
function runVector(machine, one, steps, start) {
  const { initial, final } = one;
  const [cpu] = machine.processors;
  for (const [address, word] of Object.entries(initial.memory)) {
    machine.write(number(address), number(word));
  }
  cpu.a = number(initial.a);
  cpu.q = number(initial.q);
  cpu.e = (number(initial.e) << 24) >> 24;
  cpu.x.set(initial.x.map(number));
  cpu.ir = number(initial.ir);
  start(machine, number(initial.ic), one);
  const stop = machine.run({ instructions: machine.instructions + steps, stopAtEmptyVector: true });
  return {
    ic: octal(cpu.ic, 6),
    a: octal(cpu.a, 12),
    q: octal(cpu.q, 12),
    e: octal(cpu.e & 0o377, 3),
    x: Array.from(cpu.x, (x) => octal(x, 6)),
    ir: octal(cpu.ir & 0o776000, 6),
    memory: Object.fromEntries(
      Object.keys(final.memory).map((address) => [
        address,
        octal(machine.read(number(address)), 12),
      ]),
    ),
    fault: stop.fault?.name,
  };
}

/** The names of the cases that go wrong. `machineFor` supplies the machine for each. */
export function failures(cases, machineFor, steps, start = (machine, ic) => machine.start(0, ic)) {
  const wrong = (one, n) =>
    JSON.stringify(runVector(machineFor(one, n), one, steps ?? one.steps, start)) !==
    JSON.stringify({ ...one.final, fault: one.fault });
  return cases.filter(wrong).map(({ name }) => name);
}
