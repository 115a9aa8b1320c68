/** Fetches, and the ways from one unit to the next. */

import type { Instruction } from "../../../instructions/instruction.js";
import type { Processor } from "../../../processor/processor.js";
import { jitter } from "../../../processor/sequence.js";
import { Executing, Mode, Need, Phase, Repeat } from "../../../processor/terms.js";
import { Time } from "../../../timing.js";
import { lower } from "../../../word.js";
import { ENTRIES, keyOf } from "../entries.js";
import { Next } from "../exits.js";
import { hasRight } from "../rights.js";
import { RUN } from "../run.js";
import { Entry } from "../terms.js";
import { leave, leaveAtFetch } from "./leaving.js";
import { conclude } from "./operands.js";
import { cycle, isInCore, translates } from "./references.js";

/** Makes a fetch, if it brings the words that the region was made from. So stores into code need no watching. */
export function fetch(cpu: Processor): void {
  cpu.ca = RUN.unit.ic;
  cpu.address = cpu.ca + RUN.offset;
  if (
    RUN.now >= RUN.limit ||
    !bringsUnit(cpu) ||
    (RUN.ahead && !hasRight(cpu.address >> 1, false))
  ) {
    leaveAtFetch(cpu);
  }
  cycle(cpu, Phase.Fetch);
  RUN.now += Time.Fetch;
}

function bringsUnit(cpu: Processor): boolean {
  const { even, odd, patched } = RUN.unit;
  const { words, address } = cpu;
  if (!patched) return Object.is(words[address & ~1], even) && Object.is(words[address | 1], odd);
  cpu.even = words[address & ~1];
  cpu.odd = words[address | 1];
  return lower(cpu.even) === lower(even) && lower(cpu.odd) === lower(odd);
}

/** From an odd instruction to the request for the next pair. */
export function advance(cpu: Processor): void {
  cpu.tbr = cpu.pbr;
  cpu.ca = (cpu.ic + 1) & 0o777777;
  locateFetch(cpu, true, Next.Advance);
  if (cpu.repeat === Repeat.None) sample(cpu);
  if (cpu.mode !== Mode.Absolute) RUN.now += Time.AssociativeSearch;
  requestFetch(cpu);
}

export function transfer(cpu: Processor, instruction: Instruction, fixed: boolean): void {
  // A return has operated already, on its operand.
  const returns = instruction.phase === Phase.Return;
  const next = returns ? Next.Return : Next.UseAddress;
  // A region is of one mode and one segment.
  if (cpu.mode === Mode.Absolute ? cpu.appended : cpu.tbr !== cpu.pbr) leave(cpu, next);
  locateFetch(cpu, fixed, next);
  if (cpu.mode !== Mode.Absolute) RUN.now += Time.AssociativeSearch;
  if (!returns) {
    instruction.operate(cpu);
    conclude(cpu, instruction);
  }
  cpu.executing = Executing.None;
  sample(cpu);
  requestFetch(cpu);
}

/** After a transfer that could have gone anywhere. `entry` is the region's first. */
export function findLabel(cpu: Processor, entry: number): void {
  RUN.label = ENTRIES[keyOf(cpu.address)] ^ entry;
  if (RUN.label >> Entry.LabelBits !== 0) leaveAtFetch(cpu);
}

/** `fixed` says that the instruction alone decides CA. */
function locateFetch(cpu: Processor, fixed: boolean, next: Next): void {
  if (cpu.mode === Mode.Absolute) {
    cpu.address = cpu.ca;
    if (!isInCore(cpu)) leave(cpu, next);
    return;
  }
  if (fixed && cpu.ca >> 6 === cpu.ic >> 6) cpu.address = cpu.ca + RUN.offset;
  else if (translates(cpu, Need.Execute) && isInCore(cpu)) RUN.page = RUN.found;
  else leave(cpu, next);
  cpu.associative.touch(RUN.page);
}

/** No signal waits while a region runs, so a sample only puts off a lockup. */
export function sample(cpu: Processor): void {
  if (!cpu.inhibited) RUN.sampledAt = RUN.now;
}

function requestFetch(cpu: Processor): void {
  if (cpu.jitter !== 0) RUN.now += jitter(cpu);
  if (cpu.address - cpu.ca !== RUN.offset) leaveAtFetch(cpu);
}
