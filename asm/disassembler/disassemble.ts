import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import { MODIFIER_NAMES } from "../../emulator/processor/modifiers.js";
import { field, HALF, octal, upper } from "../../emulator/word.js";
import {
  BASE_BIT,
  EXTENSION_BIT,
  INHIBIT_BIT,
  instructionIn,
  isDirect,
  isSelfRelative,
  OFFSET_LIMIT,
  REPEAT_CONDITIONS,
  REPEATS,
} from "../encoding.js";
import { LINK_SECTION, type Link, type ObjectSegment } from "../formats/object.js";

export interface Statement {
  operation: string;
  operand: string;
}

/** Gives the label of an address in the instruction's own segment, if it has one. */
export type Labeller = (address: number) => string | undefined;

/**
 * One word as ALM: an instruction, or `oct` if it is none. Numbers are decimal, as ALM reads them.
 * The inhibit bit is a statement of its own in ALM, and is not shown.
 */
export function disassemble(word: number, labelAt?: Labeller): string {
  const label = hasAddress(word) ? labelAt?.(upper(word)) : undefined;
  const { operation, operand } = decode(word, label) ?? octalStatement(word);
  return `${operation} ${operand}`;
}

export function octalStatement(word: number): Statement {
  return { operation: "oct", operand: octal(word, 12) };
}

/** Whether an instruction's address field names a word of its own segment, and is no mere number. */
export function hasAddress(word: number): boolean {
  const instruction = instructionIn(word);
  if (!instruction || word & BASE_BIT || REPEATS.has(instruction.mnemonic)) return false;
  if (instruction.tagIsData) return true;
  const tag = word & 0o77;
  if (isDirect(tag) || isSelfRelative(tag)) return false;
  // `0,x1` takes its whole address from the register.
  if (upper(word) === 0 && tag !== 0) return false;
  return instruction.access !== "none" || instruction.family === "transfer";
}

/** The instruction in a word, if ALM can write it. `address` stands for the number in its address field. */
export function decode(word: number, address?: string): Statement | undefined {
  const instruction = instructionIn(word);
  if (!instruction || word & EXTENSION_BIT) return undefined;
  const { mnemonic, aliases, tagIsData } = instruction;
  if (REPEATS.has(mnemonic)) return decodeRepeat(word, mnemonic);
  const operation = aliases.find((alias) => BASE_NAMES.includes(alias.slice(-2))) ?? mnemonic;
  return { operation, operand: operandText(word, address, tagIsData) };
}

export function operandText(word: number, address?: string, tagIsData = false): string {
  const tag = word & 0o77;
  const suffix = tagIsData ? `,${octal(tag, 2)}` : modifierText(tag);
  if (word & BASE_BIT) {
    const offset = field(word, 3, 17);
    const number = offset < OFFSET_LIMIT ? offset : offset - 2 * OFFSET_LIMIT;
    return `${BASE_NAMES[field(word, 0, 2)]}|${address ?? number}${suffix}`;
  }
  const number = upper(word);
  // Just below 2^18, a number is far more often a small negative one.
  return `${address ?? (number < HALF - 1024 ? number : number - HALF)}${suffix}`;
}

export function modifierText(tag: number): string {
  return tag === 0 ? "" : `,${MODIFIER_NAMES[tag] ?? octal(tag, 2)}`;
}

function decodeRepeat(word: number, mnemonic: string): Statement | undefined {
  const abc = field(word, 8, 10);
  const [operation] =
    [...REPEATS].find(([, form]) => form.mnemonic === mnemonic && form.abc === abc) ?? [];
  if (!operation || (word & (INHIBIT_BIT | BASE_BIT)) !== INHIBIT_BIT) return undefined;
  const conditions = REPEAT_CONDITIONS.filter((_, i) => field(word, 11 + i, 11 + i) === 1);
  return { operation, operand: [field(word, 0, 7), word & 0o77, ...conditions].join(",") };
}

/** What a link points to, as an ALM operand. */
export function linkText(
  { sections }: ObjectSegment,
  { target, symbol, addend, tag }: Link,
): string {
  let prefix: string;
  if ("base" in target) prefix = BASE_NAMES[target.base];
  else if ("segment" in target) prefix = `<${target.segment}>`;
  else if (target.section > LINK_SECTION) prefix = `<${sections[target.section].name}>`;
  else prefix = `<*${sections[target.section].kind}>`;
  const offset = addend > 0 ? `+${addend}` : addend < 0 ? addend : "";
  return `${prefix}|${symbol === undefined ? addend : `[${symbol}]${offset}`}${modifierText(tag)}`;
}
