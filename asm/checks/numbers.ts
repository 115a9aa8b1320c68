/** Finds a number that is written where an address goes: `lda 5` for `lda 5,dl`, `sleep 5` for `sleep =5`. */

import { Sequence, type Instruction } from "../../emulator/instructions/instruction.js";
import { Mailbox } from "../../emulator/io/gioc.js";
import { HALF_MASK } from "../../emulator/word.js";
import { quote } from "../../text/printable.js";
import type { Assembly } from "../assembly.js";
import { isDirect } from "../encoding.js";
import { TEXT_SECTION, type SourcePosition } from "../formats/object.js";
import type { Address } from "../operands/address.js";
import type { Statement } from "../source/reader.js";

interface Use {
  instruction: Instruction;
  number: number;
  text: string;
  position: SourcePosition;
  macro?: Statement;
}

/** Where a bare program with no `org` is placed. */
const BARE_ORIGIN = 0o4000;
/** In `sta 2,x1` the register holds the address, and so small a number is an offset from it. */
const SMALL_OFFSET = 8;

export class NumberCheck {
  private readonly uses: Use[] = [];
  /** The numbered words that the program stores in. */
  private readonly written = new Set<number>();
  /** From here up, any word may be written: by an indexed store, or by the GIOC. */
  private writtenFrom = Infinity;
  private halts = false;

  constructor(private readonly assembly: Assembly) {}

  note(instruction: Instruction, { offset, tag, base, section }: Address, text: string): void {
    const { access, mnemonic, sequence, tagIsData, words } = instruction;
    if (mnemonic === "cioc") this.writtenFrom = Math.min(this.writtenFrom, Mailbox.ConnectWord);
    if (mnemonic === "dis") this.halts = true;
    if (base !== undefined || section !== undefined || isDirect(tag)) return;
    if (access === "write" || access === "alter") {
      // A pair or a block is aligned, whatever the low bits of its address.
      if (tag === 0 || tagIsData) for (let n = 0; n < words; n++) this.written.add(offset ^ n);
      else if (offset >= SMALL_OFFSET) this.writtenFrom = Math.min(this.writtenFrom, offset);
    }
    // `5,n` says that the address is meant, and `**` that it is filled in later.
    if (/^$|,|^\*\*$/.test(text)) return;
    const macro = this.assembly.reader.frame.caller;
    const isPassed = /^eap[0246]$/.test(mnemonic) && macro?.arguments?.has(text);
    // `tra 0` and `stx1 0` are another way to write `**`.
    const isSlip =
      access === "read"
        ? words <= 2
        : offset !== 0 && (access !== "none" || sequence === Sequence.Transfer);
    if (isSlip || isPassed)
      this.uses.push({
        instruction,
        number: offset,
        text,
        position: this.assembly.position,
        macro,
      });
  }

  check(): void {
    const { state, layout, linkage } = this.assembly;
    // A program that stops with `dis` is run with --bare, unless it is part of a supervisor.
    const isBare = state.header.bare || (this.halts && !state.header.mode);
    // What exports nothing cannot run under the supervisor.
    if (!isBare && linkage.definitions.size === 0) return;
    // A bare program may use any word of core, but has no reason to read one that nothing fills.
    const start = layout.absolute ? layout.cells[TEXT_SECTION].findIndex(Boolean) : BARE_ORIGIN;
    const isUnfilled = (word: number): boolean =>
      word < Math.min(start, this.writtenFrom) && !this.written.has(word);
    for (const use of this.uses) {
      if (
        !isBare ||
        (isUnfilled(use.number) &&
          (takesConstant(use.instruction) || use.instruction.sequence === Sequence.Transfer))
      )
        this.assembly.slip(describe(use, isBare ? "core" : "this procedure"), use.position);
    }
  }
}

function takesConstant({ access, illegalModifiers }: Instruction): boolean {
  return access === "read" && !illegalModifiers.includes("du");
}

function describe({ instruction, number, text, macro }: Use, place: string): string {
  const { mnemonic, access, words, sequence } = instruction;
  const word = `word ${number & HALF_MASK} of ${place}`;
  const isDecimal = /^[-+]?\d+$/.test(text);
  const literal = isDecimal ? `=${text}` : `=v36/${text}`;
  const isArgument = macro?.arguments?.has(text);
  const written = quote(isArgument ? text : `${mnemonic} ${text}`);
  const subject = isArgument
    ? `the argument ${written}`
    : macro
      ? `${written}, in the macro ${quote(macro.name)},`
      : written;
  if (sequence === Sequence.Transfer) return `${subject} goes to ${word}; jump to a label`;
  if (access === "write" || access === "alter")
    return `${subject} stores in ${word}, which cannot be written; use a temp, or a label in a shared block`;

  let cure = literal;
  if (/^(?:d?f|du?f|uf)/.test(mnemonic)) cure = `=${number}.0${words === 2 ? "d0" : ""}`;
  else if (words === 2) cure = `=${number}L`;
  else if (/x\d$|^adb/.test(mnemonic)) cure = isArgument ? `(${text},du)` : `${text},du`;
  else if (!isArgument && takesConstant(instruction) && number >= 0 && number <= HALF_MASK)
    cure = `${text},dl`;
  return isArgument
    ? `${subject} is an address, ${word}; for the number ${number}, write ${quote(cure)}`
    : `${subject} reads ${word}; for the number ${number}, write ${quote(`${mnemonic} ${cure}`)}`;
}
