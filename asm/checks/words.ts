/** What the checks that follow the assembled code need to know of one word. */

import { Tag } from "../../emulator/processor/modifiers.js";
import { HALF_MASK, upper } from "../../emulator/word.js";
import { BASE_BIT, instructionIn } from "../encoding.js";
import type { Cell } from "../layout.js";

export function mnemonicOf(cell?: Cell): string {
  return (cell?.form === "instruction" && instructionIn(cell.word)?.mnemonic) || "";
}

/** The word of its own section that an instruction names, if no register or pointer comes into it. */
export function targetOf(cells: Cell[], offset: number): number | undefined {
  const { word, upper: section } = cells[offset];
  if (word & BASE_BIT) return undefined;
  const tag: Tag = word & 0o77;
  if (tag === Tag.ic) return (offset + upper(word)) & HALF_MASK;
  return tag === Tag.n && section !== undefined ? upper(word) : undefined;
}
