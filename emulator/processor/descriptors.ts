import { Fault } from "./faults.js";
import { Mode, Need } from "./terms.js";

/**
 * The DBR, an SDW and a PTW each have an address divided by 64 in the upper half, and these bits in
 * the lower. Every position is recalled, not documented; correct them here, and in the
 * supervisor's include files.
 */
export const enum Descriptor {
  /** Bits 19-26 of the DBR or an SDW: the highest page or block. */
  BoundShift = 9,
  BoundMask = 0o377,
  /** Bits 25 and 26 of a PTW. */
  Used = 0o2000,
  Written = 0o1000,
  /** Bit 27: pages or blocks of 64 words, not 1024. */
  SmallPages = 0o400,
  /** Bit 28. */
  Unpaged = 0o200,
  /** Bits 30 and 31. */
  WritePermit = 0o40,
  SlaveAccess = 0o20,
  /** Bits 30-32, when the class is 0. */
  DirectedShift = 3,
  /** Bits 33-35. */
  ClassMask = 0o7,
  AccessMask = 0o77,
  /** The DBR keeps bits 0-28. */
  DbrMask = 0o777600,
}

export const enum Class {
  DirectedFault = 0,
  Data = 1,
  SlaveProcedure = 2,
  ExecuteOnly = 3,
  MasterProcedure = 4,
}

export const CLASS_NAMES: readonly string[] = [
  "directed fault",
  "data",
  "slave procedure",
  "execute-only",
  "master procedure",
  ...Array<string>(3).fill("illegal"),
];

// In what follows, `control` is the lower half of a descriptor and `address` the upper.

export function classOf(control: number): Class {
  return control & Descriptor.ClassMask;
}

export function boundOf(control: number): number {
  return (control >> Descriptor.BoundShift) & Descriptor.BoundMask;
}

export function isPaged(control: number): boolean {
  return (control & Descriptor.Unpaged) === 0;
}

export function pageShift(control: number): number {
  return control & Descriptor.SmallPages ? 6 : 10;
}

export function pageOf(control: number, word: number): number {
  return word >> pageShift(control);
}

export function inBounds(control: number, word: number): boolean {
  return pageOf(control, word) <= boundOf(control);
}

/** Where the word is, if the segment is unpaged; otherwise where its PTW is. */
export function locate(address: number, control: number, word: number): number {
  return address * 64 + (isPaged(control) ? pageOf(control, word) : word);
}

/** Where a word is, given the address in its PTW and the control bits of its segment. */
export function locateInPage(address: number, control: number, word: number): number {
  const within = (1 << pageShift(control)) - 1;
  return ((address * 64) & ~within) | (word & within);
}

/** The fault that an SDW or PTW raises whatever the reference. */
export function descriptorFault(control: number): Fault {
  const kind = classOf(control);
  if (kind > Class.MasterProcedure) return Fault.IllegalDescriptor;
  if (kind !== Class.DirectedFault) return Fault.None;
  return Fault.Directed0 + ((control >> Descriptor.DirectedShift) & 7);
}

/** By class; the lower of two prevails. */
const STRICTNESS = [0, 1, 3, 2, 4];

/** The access bits of a page. A PTW can add to its segment's restrictions but never lift one. */
export function combineAccess(sdw: number, ptw: number): number {
  const own = classOf(sdw);
  const kind = STRICTNESS[classOf(ptw)] < STRICTNESS[own] ? classOf(ptw) : own;
  const guarded = own === Class.ExecuteOnly || own === Class.MasterProcedure;
  const permits = sdw & ptw & (Descriptor.WritePermit | Descriptor.SlaveAccess);
  return (guarded && kind !== own ? permits & ~Descriptor.SlaveAccess : permits) | kind;
}

/** The access table. `own` says that TBR equals PBR. */
export function permits(
  access: number,
  need: Need,
  slave: boolean,
  own: boolean,
  word: number,
): boolean {
  const kind = classOf(access);
  if (need & Need.Execute && kind === Class.Data) return false;
  if (!slave) return true;
  if (!(access & Descriptor.SlaveAccess)) return false;
  const open = kind <= Class.SlaveProcedure || (kind === Class.ExecuteOnly && own);
  if (need & Need.Execute) return open || word === 0;
  return open && (!(need & Need.Write) || (access & Descriptor.WritePermit) !== 0);
}

/** A set of rights has four bits for each mode: the needs that can be met in it. */
export function rightsFor(need: Need, mode: Mode): number {
  return need << (mode << 2);
}

const MODES = [Mode.Slave, Mode.Master, Mode.Absolute];

export const WRITE_RIGHTS = MODES.reduce((all, mode) => all | rightsFor(Need.Write, mode), 0);

/** The mode in which a segment runs. */
export function modeOf(access: number): Mode {
  return classOf(access) === Class.MasterProcedure ? Mode.Master : Mode.Slave;
}

/** By access bits: what is permitted from anywhere, at any word, and with no change of mode. */
export const RIGHTS = Uint16Array.from({ length: 64 }, (_, access) => {
  let rights = 0;
  if (descriptorFault(access) !== Fault.None) return rights;
  for (const mode of MODES) {
    for (const need of [Need.Read, Need.Write, Need.Execute]) {
      if (need === Need.Execute && modeOf(access) !== mode) continue;
      if (permits(access, need, mode === Mode.Slave, false, 1)) rights |= rightsFor(need, mode);
    }
  }
  return rights;
});
