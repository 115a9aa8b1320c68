/** From TBR and CA to a memory cycle. */

import { rightsFor } from "../../../processor/descriptors.js";
import type { Processor } from "../../../processor/processor.js";
import { Need, Phase, Repeat } from "../../../processor/terms.js";
import { Time } from "../../../timing.js";
import { detour } from "../detour.js";
import { exitCode, Next } from "../exits.js";
import { refuseRegion } from "../intrinsics.js";
import { note } from "../journal.js";
import { hasRight } from "../rights.js";
import { Count, RUN } from "../run.js";
import { leave } from "./leaving.js";

export function isInCore(cpu: Processor): boolean {
  const { length } = cpu.words;
  return (!cpu.appended && length >= 2 ** 18) || cpu.address < length;
}

/** Whether the hinted register has the address, and the rights for it. */
export function translates(cpu: Processor, need: Need): boolean {
  RUN.found = cpu.associative.hinted(cpu.tbr, cpu.ca);
  cpu.address = RUN.found.offset + cpu.ca;
  return RUN.found.permits(cpu.tbr, cpu.ca, rightsFor(need, cpu.mode));
}

/** A store near the fetched odd word is left to the interpreter. */
export function isAdmitted(cpu: Processor, need: Need): boolean {
  const writes = (need & Need.Write) !== 0;
  const prefetched = !(cpu.ic & 1) || cpu.repeat !== Repeat.None;
  if (writes && prefetched && (cpu.address | 1) === RUN.unit.prefetched) return false;
  return !RUN.ahead || hasRight(cpu.address >> 1, writes);
}

/** Finds the address of a word of data, or leaves. The search's time is the caller's to add. */
export function locate(cpu: Processor, need: Need, next: Next): void {
  if (!cpu.appended) {
    cpu.address = cpu.ca;
    if (!isInCore(cpu) || !isAdmitted(cpu, need)) leave(cpu, next);
  } else if (translates(cpu, need) && isInCore(cpu) && isAdmitted(cpu, need)) {
    cpu.associative.touch(RUN.found);
  } else if (RUN.walks) walkTables(cpu, next);
  else leave(cpu, next);
}

function walkTables(cpu: Processor, next: Next): void {
  RUN.exit = exitCode(cpu, next);
  RUN.left = RUN.unit;
  if (!detour(cpu)) refuseRegion();
  RUN.now -= Time.AssociativeSearch;
  // The walk may have taken the register of the running pair.
  if (!hasCodePage(cpu)) leave(cpu, next);
}

function hasCodePage(cpu: Processor): boolean {
  const { page } = RUN;
  return (
    page.permits(cpu.pbr, cpu.ic, rightsFor(Need.Execute, cpu.mode)) && page.offset === RUN.offset
  );
}

export function cycle(cpu: Processor, phase: Phase): void {
  RUN.counts += Count.Cycle;
  if (RUN.ahead) note(cpu, phase, RUN.now);
}

export function searchAndCycle(cpu: Processor, phase: Phase): void {
  if (cpu.appended) RUN.now += Time.AssociativeSearch;
  cycle(cpu, phase);
}
