/** How the fields of an instruction or a pointer are packed into words. */

import {
  instructionByMnemonic,
  instructionByOpcode,
  type Instruction,
} from "../emulator/instructions/table.js";
import { Kind, Tag } from "../emulator/processor/modifiers.js";
import { InstructionBit } from "../emulator/processor/terms.js";
import { field, fromHalves } from "../emulator/word.js";

export const BP = 2;
export const LP = 4;
export const SP = 6;

/** Temporaries start after the stack frame's header. */
export const FRAME_HEADER = 32;

/** Bits 27, 28 and 29 of an instruction word. */
export const EXTENSION_BIT = 0o400;
export const INHIBIT_BIT: number = InstructionBit.Inhibit;
export const BASE_BIT: number = InstructionBit.UseBase;
/** With a base, the offset is a signed 15-bit number. */
export const OFFSET_LIMIT = 0o40000;

/** A repeat's termination conditions, from bit 11 to bit 17. */
export const REPEAT_CONDITIONS: readonly string[] = [
  "tze",
  "tnz",
  "tmi",
  "tpl",
  "trc",
  "tnc",
  "tov",
];

/** Each repeat's instruction, and its A, B and C bits. */
export const REPEATS: ReadonlyMap<string, { mnemonic: string; abc: number }> = new Map([
  ["rpt", { mnemonic: "rpt", abc: 0b001 }],
  ["rptx", { mnemonic: "rpt", abc: 0b000 }],
  ["rpl", { mnemonic: "rpl", abc: 0b001 }],
  ["rplx", { mnemonic: "rpl", abc: 0b000 }],
  ["rpd", { mnemonic: "rpd", abc: 0b111 }],
  ["rpda", { mnemonic: "rpd", abc: 0b101 }],
  ["rpdb", { mnemonic: "rpd", abc: 0b011 }],
  ["rpdx", { mnemonic: "rpd", abc: 0b000 }],
]);

/** Whether the address field is itself the operand. */
export function isDirect(tag: Tag): boolean {
  return tag === Tag.du || tag === Tag.dl;
}

/** Whether the address field counts from the instruction: `ic` or `ic*`. */
export function isSelfRelative(tag: number): boolean {
  return [Tag.ic, Kind.RI + Tag.ic].includes(tag);
}

/** The instruction that a word's operation code names, if any. */
export function instructionIn(word: number): Instruction | undefined {
  return instructionByOpcode(field(word, 18, 26));
}

export function opcodeOf(mnemonic: string): number {
  const instruction = instructionByMnemonic(mnemonic);
  if (!instruction) throw new Error(`the instruction table has no ${mnemonic}`);
  return instruction.opcode;
}

export function encodeInstruction(opcode: number, address: number, tag = 0, base?: number): number {
  if (base === undefined) return fromHalves(address, (opcode << 9) | tag);
  return fromHalves((base << 15) | (address & 0o77777), (opcode << 9) | BASE_BIT | tag);
}
