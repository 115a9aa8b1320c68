/** The one instruction table. Processor, assembler, disassembler and manual all come from it. */

import { Fault } from "../processor/faults.js";
import { APPENDING, BASES } from "./bases.js";
import { BOOLEAN, COMPARISONS } from "./boolean.js";
import { CONTROL, CONTROLLER } from "./control.js";
import { ADDITION, MULTIPLICATION } from "./fixed.js";
import { FLOATING } from "./floating.js";
import { define, everyTag, type Instruction, nothing, type Row } from "./instruction.js";
import { LOADS, STORES } from "./moves.js";
import { CONVERSIONS, SHIFTS } from "./shifts.js";
import { TRANSFERS } from "./transfers.js";

export type { Instruction } from "./instruction.js";

const FAMILIES: Record<string, readonly Row[]> = {
  load: LOADS,
  store: STORES,
  fixed: [...ADDITION, ...MULTIPLICATION],
  boolean: BOOLEAN,
  compare: COMPARISONS,
  shift: SHIFTS,
  conversion: CONVERSIONS,
  floating: FLOATING,
  transfer: TRANSFERS,
  control: CONTROL,
  base: BASES,
  appending: APPENDING,
  controller: CONTROLLER,
};

/** In order of opcode. */
export const INSTRUCTIONS: readonly Instruction[] = Object.entries(FAMILIES)
  .flatMap(([family, rows]) => rows.map((row) => define(family, row)))
  .sort((a, b) => a.opcode - b.opcode);

const byMnemonic = new Map(
  INSTRUCTIONS.flatMap((one) => [one.mnemonic, ...one.aliases].map((name) => [name, one] as const)),
);
const byOpcode = new Map(INSTRUCTIONS.map((one) => [one.opcode, one]));

/** Finds an instruction by its mnemonic or an alias, in lower case. */
export function instructionByMnemonic(name: string): Instruction | undefined {
  return byMnemonic.get(name);
}

export function instructionByOpcode(opcode: number): Instruction | undefined {
  return byOpcode.get(opcode);
}

/** Whether this tag in the instruction word itself raises illegal procedure. */
export function isIllegalTag(instruction: Instruction, tag: number): boolean {
  const fault: Fault = instruction.tagFaults[tag];
  return fault === Fault.IllegalInstruction;
}

function refused(fault: Fault): Instruction {
  const row = { mnemonic: "", opcode: 0, time: 0, operate: nothing, repeatable: false };
  return define("illegal", row, everyTag(fault));
}

const ILLEGAL = refused(Fault.IllegalInstruction);
/** The 635's `lbar` and `sbar`. */
const ONLY_635 = [0o230, 0o550];

/** For the processor: by bits 18-27 of the word. What is not an instruction faults on every tag. */
export const DECODED: readonly Instruction[] = Array.from({ length: 1024 }, (_, bits) => {
  if (bits & 1) return ILLEGAL;
  if (ONLY_635.includes(bits >> 1)) return refused(Fault.Compatibility635);
  return byOpcode.get(bits >> 1) ?? ILLEGAL;
});
