/** The appending unit: from TBR and CA to a physical address, a table word at a time. */

import { Fault } from "./faults.js";
import { Time } from "../timing.js";
import { lower, or, upper } from "../word.js";
import { type AssociativeRegister, Stored } from "./associative.js";
import { store } from "./cycle.js";
import {
  combineAccess,
  Descriptor,
  descriptorFault,
  inBounds,
  isPaged,
  locate,
  locateInPage,
  modeOf,
  pageOf,
  permits,
  rightsFor,
} from "./descriptors.js";
import { raise, stageOf } from "./fault.js";
import type { Processor } from "./processor.js";
import { transfer } from "./sequence.js";
import { Mode, Need, Phase, Source } from "./terms.js";

/** Starts a reference to TBR|CA, and parks the processor at its first memory cycle. */
export function refer(cpu: Processor, purpose: Phase, need: Need): void {
  if (cpu.appended) append(cpu, purpose, need);
  else reach(cpu, purpose, cpu.ca, Mode.Absolute);
}

function append(cpu: Processor, purpose: Phase, need: Need): void {
  cpu.time += Time.AssociativeSearch;
  const register = cpu.associative.use(cpu.tbr, cpu.ca, rightsFor(need, cpu.mode));
  if (register !== null) reach(cpu, purpose, register.offset + cpu.ca, cpu.mode);
  else referCarefully(cpu, purpose, need);
}

/** The reference misses, changes the mode, or needs more than a register's rights to decide. */
function referCarefully(cpu: Processor, purpose: Phase, need: Need): void {
  const register = cpu.associative.search(cpu.tbr, cpu.ca);
  if (register !== null) cpu.associative.touch(register);
  cpu.purpose = purpose;
  cpu.need = need;
  if (register?.isPtw) usePage(cpu, register);
  else walkFrom(cpu, register);
}

/** The address is known and the reference is allowed. */
function reach(cpu: Processor, purpose: Phase, address: number, mode: Mode): void {
  if (purpose >= Phase.Target) return transfer(cpu, purpose, address, mode);
  if (purpose === Phase.Fetch) cpu.mode = mode;
  cpu.phase = purpose;
  cpu.address = address;
}

function refuse(cpu: Processor, fault: Fault, source: Source): void {
  raise(cpu, fault, stageOf(cpu.purpose), source);
}

function isAllowed(cpu: Processor, access: number): boolean {
  const slave = cpu.mode === Mode.Slave || (cpu.need & Need.AsSlave) !== 0;
  return permits(access, cpu.need, slave, cpu.tbr === cpu.pbr, cpu.ca);
}

function usePage(cpu: Processor, page: AssociativeRegister): void {
  const fault = descriptorFault(page.control);
  if (fault !== Fault.None) refuse(cpu, fault, Source.Ptw);
  else if (!isAllowed(cpu, page.control)) refuse(cpu, Fault.AccessViolation, Source.Ptw);
  else if (cpu.need & Need.Write && !(page.control & Stored.Written)) {
    const sdw = cpu.associative.sdwOf(cpu.tbr);
    if (sdw) cpu.associative.touch(sdw);
    walkFrom(cpu, sdw);
  } else reach(cpu, cpu.purpose, page.offset + cpu.ca, modeOf(page.control));
}

function walkFrom(cpu: Processor, sdw: AssociativeRegister | null): void {
  if (sdw) {
    if (acceptSdw(cpu, sdw.address, sdw.control)) useSdw(cpu);
  } else if (inBounds(cpu.dbrControl, cpu.tbr)) {
    cpu.phase = isPaged(cpu.dbrControl) ? Phase.DescriptorPtw : Phase.Sdw;
    cpu.address = locate(cpu.dbrAddress, cpu.dbrControl, cpu.tbr);
  } else refuse(cpu, Fault.OutOfBounds, Source.None);
}

function acceptSdw(cpu: Processor, address: number, control: number): boolean {
  let fault = descriptorFault(control);
  if (fault === Fault.None) {
    if (!inBounds(control, cpu.ca)) fault = Fault.OutOfBounds;
    else if (!isAllowed(cpu, control)) fault = Fault.AccessViolation;
    else {
      cpu.sdwAddress = address;
      cpu.sdwControl = control;
      return true;
    }
  }
  refuse(cpu, fault, Source.Sdw);
  return false;
}

function useSdw(cpu: Processor): void {
  const address = locate(cpu.sdwAddress, cpu.sdwControl, cpu.ca);
  if (!isPaged(cpu.sdwControl)) return reach(cpu, cpu.purpose, address, modeOf(cpu.sdwControl));
  cpu.phase = Phase.Ptw;
  cpu.address = address;
}

export function readSdw(cpu: Processor): void {
  const sdw = cpu.words[cpu.address];
  cpu.time += Time.TableCycle;
  if (!acceptSdw(cpu, upper(sdw), lower(sdw))) return;
  const kept = cpu.sdwControl & Stored.EvenMask & ~Stored.Written;
  cpu.associative.enter(cpu.tbr, false, cpu.sdwAddress, kept);
  useSdw(cpu);
}

/** Reads a PTW of the descriptor segment or of the segment itself. */
export function readPtw(cpu: Processor): void {
  const ptw = cpu.words[cpu.address];
  cpu.time += Time.TableCycle;
  cpu.ptwAddress = upper(ptw);
  cpu.ptwControl = lower(ptw);
  const fault = descriptorFault(cpu.ptwControl);
  if (cpu.phase === Phase.DescriptorPtw) {
    if (fault !== Fault.None) refuse(cpu, fault, Source.DescriptorPtw);
    else useDescriptorPtw(cpu);
  } else if (fault !== Fault.None) refuse(cpu, fault, Source.Ptw);
  else if (isAllowed(cpu, combineAccess(cpu.sdwControl, cpu.ptwControl))) usePtw(cpu);
  else refuse(cpu, Fault.AccessViolation, Source.Ptw);
}

/** Sets the used or the written bit, and nothing else: another port may have changed the word. */
export function markPtw(cpu: Processor): void {
  const bit = cpu.phase === Phase.PtwWritten ? Descriptor.Written : Descriptor.Used;
  store(cpu, cpu.address, or(cpu.words[cpu.address], bit));
  cpu.time += Time.TableCycle;
  cpu.ptwControl |= bit;
  if (cpu.phase === Phase.DescriptorUsed) useDescriptorPtw(cpu);
  else usePtw(cpu);
}

function useDescriptorPtw(cpu: Processor): void {
  if (cpu.ptwControl & Descriptor.Used) {
    cpu.phase = Phase.Sdw;
    cpu.address = locateInPage(cpu.ptwAddress, cpu.dbrControl, cpu.tbr);
  } else cpu.phase = Phase.DescriptorUsed;
}

function usePtw(cpu: Processor): void {
  const { sdwControl, ptwAddress, ptwControl, ca } = cpu;
  const written = (ptwControl & Descriptor.Written) !== 0;
  if (!(ptwControl & Descriptor.Used)) cpu.phase = Phase.PtwUsed;
  else if (cpu.need & Need.Write && !written) cpu.phase = Phase.PtwWritten;
  else {
    const control =
      (pageOf(sdwControl, ca) << Descriptor.BoundShift) |
      (sdwControl & Descriptor.SmallPages) |
      (written ? Stored.Written : 0) |
      combineAccess(sdwControl, ptwControl);
    cpu.associative.enter(cpu.tbr, true, ptwAddress, control);
    reach(cpu, cpu.purpose, locateInPage(ptwAddress, sdwControl, ca), modeOf(control));
  }
}
