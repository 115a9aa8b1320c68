/** Address translation for display. It reads the tables in core, and changes nothing. */

import { Fault, faultCause, faultName } from "./processor/faults.js";
import {
  boundOf,
  CLASS_NAMES,
  classOf,
  Descriptor,
  descriptorFault,
  inBounds,
  isPaged,
  locate,
  locateInPage,
  pageShift,
} from "./processor/descriptors.js";
import { lower, upper } from "./word.js";

export interface WalkStep {
  readonly kind: "descriptor PTW" | "SDW" | "PTW";
  /** Where the table word is, and what it holds. */
  readonly address: number;
  readonly word: number;
}

export interface TableWalk {
  readonly steps: readonly WalkStep[];
  /** Physical; null if the walk ends in a fault. Access is not checked. */
  readonly address: number | null;
  /** Such as "directed fault 0" or "out of bounds". */
  readonly fault: string | null;
}

/** `dbr` is as `sdbr` stores it. */
export function walkTables(
  core: ArrayLike<number>,
  dbr: number,
  segment: number,
  word: number,
): TableWalk {
  const steps: WalkStep[] = [];
  let fault = Fault.None;

  const read = (kind: WalkStep["kind"], address: number): number => {
    if (fault !== Fault.None) return 0;
    steps.push({ kind, address, word: core[address] });
    fault = descriptorFault(lower(core[address]));
    return core[address];
  };
  const present = (address: number): number => {
    if (fault === Fault.None && address >= core.length) fault = Fault.OperationNotComplete;
    return address;
  };
  const find = (descriptor: number, index: number, kind: WalkStep["kind"]): number => {
    const control = lower(descriptor);
    if (fault === Fault.None && !inBounds(control, index)) fault = Fault.OutOfBounds;
    const address = present(locate(upper(descriptor), control, index));
    if (!isPaged(control)) return address;
    return present(locateInPage(upper(read(kind, address)), control, index));
  };

  const address = find(read("SDW", find(dbr, segment, "descriptor PTW")), word, "PTW");
  if (fault === Fault.None) return { steps, address, fault: null };
  return { steps, address: null, fault: faultCause(fault) ?? faultName(fault) };
}

/** The fields of an SDW, a PTW or the DBR. Each kind has only some of them. */
export interface DecodedDescriptor {
  /** Physical, of the segment, page table or page. */
  readonly address: number;
  readonly bound: number;
  readonly pageSize: number;
  readonly paged: boolean;
  readonly used: boolean;
  readonly written: boolean;
  readonly writePermit: boolean;
  readonly slaveAccess: boolean;
  readonly class: string;
  /** The fault that any reference through it raises. */
  readonly fault: string | null;
}

export function decodeDescriptor(word: number): DecodedDescriptor {
  const control = lower(word);
  const fault = descriptorFault(control);
  return {
    address: upper(word) * 64,
    bound: boundOf(control),
    pageSize: 1 << pageShift(control),
    paged: isPaged(control),
    used: (control & Descriptor.Used) !== 0,
    written: (control & Descriptor.Written) !== 0,
    writePermit: (control & Descriptor.WritePermit) !== 0,
    slaveAccess: (control & Descriptor.SlaveAccess) !== 0,
    class: CLASS_NAMES[classOf(control)],
    fault: fault === Fault.None ? null : faultName(fault),
  };
}
