/** The base registers, the DBR and the associative memory: what the 645 added to the 635. */

import { Character, characterOf } from "../processor/characters.js";
import { Fault } from "../processor/faults.js";
import { Tag } from "../processor/modifiers.js";
import type { AssociativeRegister } from "../processor/associative.js";
import { Descriptor } from "../processor/descriptors.js";
import type { Processor } from "../processor/processor.js";
import { BaseControl, Mode } from "../processor/terms.js";
import { fromHalves, lower, upper } from "../word.js";
import {
  baseRows,
  loadingControls,
  privileged,
  READ_PAIR,
  READ_WORD,
  readBlock,
  type Row,
  row,
  STORE_PAIR,
  STORE_WORD,
  storeBlock,
  unrepeatable,
  WORD_ADDRESS,
} from "./instruction.js";
import { storedIndicators } from "./moves.js";

function isLocked(cpu: Processor, n: number): boolean {
  return (cpu.baseControl[n] & BaseControl.Locked) !== 0 && cpu.mode === Mode.Slave;
}

function setAddress(cpu: Processor, n: number, address: number): void {
  if (isLocked(cpu, n)) cpu.raised = Fault.LockedBase;
  else cpu.baseAddress[n] = address & 0o777777;
}

/** An external base takes only the segment. */
export function loadPointer(cpu: Processor, n: number, segment: number, word: number): void {
  const external = cpu.segmentBase(n);
  if (isLocked(cpu, n) || isLocked(cpu, external)) cpu.raised = Fault.LockedBase;
  else {
    cpu.baseAddress[n] = word;
    cpu.baseAddress[external] = segment;
  }
}

/** Slave mode cannot lock a base. */
function loadBase(cpu: Processor, n: number, word: number): void {
  const loadable =
    cpu.mode === Mode.Slave ? BaseControl.All & ~BaseControl.Locked : BaseControl.All;
  cpu.baseAddress[n] = upper(word);
  cpu.baseControl[n] = (lower(word) >> 12) & loadable;
}

function storedBase(cpu: Processor, n: number): number {
  return fromHalves(cpu.baseAddress[n], cpu.baseControl[n] << 12);
}

function loadControlFields(cpu: Processor): void {
  for (let n = 0; n < 8; n++) {
    const character = characterOf(n < 4 ? cpu.y : cpu.y2, Character.NineBit | (n & 3));
    cpu.baseControl[n] = (character >> 3) & BaseControl.All;
  }
}

export const BASES: readonly Row[] = [
  ...baseRows("eap", [0o350, 0o370], WORD_ADDRESS, 1.3, (n) => (cpu) => {
    loadPointer(cpu, n, cpu.tbr, cpu.ca);
  }),
  ...baseRows("eab", [0o310, 0o330], WORD_ADDRESS, 1.3, (n) => (cpu) => setAddress(cpu, n, cpu.ca)),
  ...baseRows(
    "adb",
    [0o050, 0o150],
    { ...READ_WORD, illegalModifiers: ["dl", "ci", "sc"] },
    1.8,
    (n) => (cpu) => setAddress(cpu, n, cpu.baseAddress[n] + upper(cpu.y)),
  ),
  ...baseRows("lbr", [0o760, 0o764], loadingControls(READ_WORD), 1.8, (n) => (cpu) => {
    if (isLocked(cpu, n)) cpu.raised = Fault.LockedBase;
    else loadBase(cpu, n, cpu.y);
  }),
  ...baseRows("sbr", [0o540, 0o544], STORE_WORD, 2.5, (n) => (cpu) => (cpu.y = storedBase(cpu, n))),
  ...baseRows("stp", [0o250, 0o650], STORE_PAIR, 3.0, (n) => (cpu) => {
    cpu.y = fromHalves(cpu.segmentOf(n), Tag.its);
    cpu.y2 = fromHalves(cpu.offsetOf(n), 0);
  }),
  row("ldb", 0o173, loadingControls(readBlock(8)), 4.8, (cpu) => {
    const n = cpu.ca & 6;
    if (!isLocked(cpu, n)) loadBase(cpu, n, cpu.y);
    if (!isLocked(cpu, n + 1)) loadBase(cpu, n + 1, cpu.y2);
  }),
  row("stb", 0o254, storeBlock(8), 7.5, (cpu) => {
    cpu.y = storedBase(cpu, cpu.ca & 6);
    cpu.y2 = storedBase(cpu, (cpu.ca & 6) + 1);
  }),
  row("ldcf", 0o512, privileged(READ_PAIR), 1.9, loadControlFields),
  row("stcd", 0o357, unrepeatable(STORE_PAIR), 3.0, (cpu) => {
    cpu.y = fromHalves(cpu.pbr, Tag.its);
    cpu.y2 = fromHalves(cpu.ic + 2, storedIndicators(cpu));
  }),
];

function storeAssociative(cpu: Processor, register: AssociativeRegister | undefined): void {
  cpu.y = cpu.associative.evenWord(register);
  cpu.y2 = cpu.associative.oddWord(register);
}

export const APPENDING: readonly Row[] = [
  row("ldbr", 0o232, privileged(READ_WORD), 1.8, (cpu) => {
    cpu.dbrAddress = upper(cpu.y);
    cpu.dbrControl = cpu.y & Descriptor.DbrMask;
    cpu.associative.clear();
  }),
  row("sdbr", 0o154, privileged(STORE_WORD), 2.5, (cpu) => (cpu.y = cpu.dbr)),
  row("cam", 0o532, { ...privileged(WORD_ADDRESS), aliases: ["clam"] }, 1.8, (cpu) => {
    cpu.associative.clear();
  }),
  row("sam", 0o557, privileged(storeBlock(32)), 28.5, (cpu) => {
    const { registers } = cpu.associative;
    const n = (cpu.ca & 31) >> 1;
    storeAssociative(cpu, n < registers.length ? registers[n] : undefined);
  }),
  row("zam", 0o157, privileged(STORE_PAIR), 3.0, (cpu) => {
    storeAssociative(cpu, cpu.associative.oldest());
  }),
  row("lam", 0o257, privileged(READ_PAIR), 1.9, (cpu) => cpu.associative.load(cpu.y, cpu.y2)),
];
