/** Writes a section's words as ALM statements, making up the labels that they need. */

import { isIllegalTag } from "../../emulator/instructions/table.js";
import { field, lower, octal, upper } from "../../emulator/word.js";
import { decode, hasAddress, octalStatement, operandText, type Statement } from "./disassemble.js";
import { BASE_BIT, EXTENSION_BIT, INHIBIT_BIT, instructionIn, OFFSET_LIMIT } from "../encoding.js";
import { LINKAGE_HEADER } from "../layout.js";
import { LINK_SECTION, TEXT_SECTION } from "../formats/object.js";

/** What is known of a word besides its bits. */
export interface Word {
  word: number;
  /** The sections that its halves are addresses in. */
  upper?: number;
  lower?: number;
  /** Unknown in a core image. */
  isInstruction?: boolean;
  /** The operand of an instruction that goes through a link. */
  operand?: string;
  remark?: string;
}

/** Writes words as lines of ALM, and keeps their labels. */
export class SourceWriter {
  private readonly lines: string[] = [];
  /** For each section, the names at each offset. */
  private readonly labels: Map<number, string[]>[];
  private readonly names = new Set<string>();
  /** Names that lie outside their section, so that no label can stand for them. */
  private readonly equates: string[] = [];
  private inhibit = false;

  constructor(private readonly lengths: number[]) {
    this.labels = lengths.map(() => new Map<number, string[]>());
  }

  name(section: number, offset: number, name: string): void {
    if (this.names.has(name)) return;
    this.names.add(name);
    if (!this.holds(section, offset)) this.equates.push(`${name},${this.address(section, offset)}`);
    else if (!this.labels[section].get(offset)?.push(name))
      this.labels[section].set(offset, [name]);
  }

  hasLabels(section: number): boolean {
    return this.labels[section].size > 0;
  }

  unusedName(wanted: string): string {
    let name = wanted;
    for (let n = 2; this.names.has(name); n++) name = `${wanted}.${n}`;
    return name;
  }

  /** An expression for an address, with a label made up from its octal offset if it has none. */
  address(section: number, offset: number): string {
    const first = section === LINK_SECTION ? LINKAGE_HEADER : 0;
    const place = this.holds(section, offset) ? offset : first;
    const labels = this.labels[section];
    if (!labels.has(place))
      this.name(section, place, this.unusedName(("LK"[section] ?? "S") + octal(place)));
    const distance = offset - place;
    return `${labels.get(place)?.[0]}${distance > 0 ? "+" : ""}${distance || ""}`;
  }

  /** Makes up the labels that the words will need, before any line is written. */
  nameTargets(words: Map<number, Word>): void {
    for (const [offset, word] of words) this.statement(word, offset, TEXT_SECTION);
  }

  line(operation: string, operand = "", label = "", comment = ""): void {
    const padding = comment && "\t".repeat(Math.max(3 - (operand.length >> 3), 1));
    this.lines.push(`${label}\t${operation}\t${operand}${padding}${comment}`.trimEnd());
  }

  comment(text: string): void {
    this.lines.push(`" ${text}`);
  }

  section(
    section: number,
    words: Map<number, Word>,
    { absolute = false, start = 0, end = -1 },
  ): void {
    const labels = this.labels[section];
    const offsets = [...new Set([...words.keys(), ...labels.keys(), ...(end < 0 ? [] : [end])])];
    let location = absolute ? -1 : start;
    for (const offset of offsets.sort((a, b) => a - b)) {
      if (offset < start || (end >= 0 && offset > end)) continue;
      if (offset > location && absolute)
        this.line("org", String(offset), "", `" ${octal(offset, 6)}`);
      else if (offset > location) this.line("bss", `,${offset - location}`);
      const word = offset === end ? undefined : words.get(offset);
      const names = (labels.get(offset) ?? []).map((name) => `${name}:`);
      if (word) this.word(word, offset, section, names);
      else for (const name of names) this.lines.push(name);
      location = word ? offset + 1 : offset;
    }
  }

  finish(): string {
    for (const equate of this.equates) this.line("equ", equate);
    this.line("end");
    return `${this.lines.join("\n")}\n`;
  }

  private holds(section: number, offset: number): boolean {
    const first = section === LINK_SECTION ? LINKAGE_HEADER : 0;
    return offset >= first && offset <= Math.max(this.lengths[section], first);
  }

  private word(word: Word, offset: number, section: number, names: string[]): void {
    const { operation, operand, remark } = this.statement(word, offset, section);
    const inhibit = (word.word & INHIBIT_BIT) !== 0;
    if (!/^(oct|zero|rp.*)$/.test(operation) && inhibit !== this.inhibit) {
      this.inhibit = inhibit;
      this.line("inhibit", inhibit ? "on" : "off");
    }
    const label = (names.at(-1)?.length ?? 8) < 8 ? names.pop() : "";
    for (const name of names) this.lines.push(name);
    const comment = `" ${octal(offset, 6)} ${octal(word.word, 12)} ${word.remark ?? remark ?? ""}`;
    this.line(operation, operand, label, comment);
  }

  private statement(each: Word, offset: number, section: number): Statement & { remark?: string } {
    const { word, isInstruction } = each;
    const asInstruction = isInstruction === false ? undefined : this.instruction(each, section);
    if (asInstruction && !wouldWarn(word, offset)) return asInstruction;
    const remark = asInstruction && `${asInstruction.operation} ${asInstruction.operand}`;
    // In an image, only an instruction is guessed to hold an address.
    if (isInstruction === undefined || (each.upper ?? each.lower) === undefined)
      return { ...octalStatement(word), remark };
    const half = (value: number, target?: number): string =>
      target === undefined ? String(value) : this.address(target, value);
    return {
      operation: "zero",
      operand: `${half(upper(word), each.upper)},${half(lower(word), each.lower)}`,
      remark,
    };
  }

  private instruction(each: Word, section: number): Statement | undefined {
    const { word, upper: target } = each;
    const based = (word & BASE_BIT) !== 0;
    const offset = based ? field(word, 3, 17) : upper(word);
    // Without a base, a label of a shared block would be assembled as a link.
    const plain =
      target === undefined ||
      (based ? offset < OFFSET_LIMIT : target <= LINK_SECTION || target === section);
    if (!plain || each.lower !== undefined) return undefined;
    const address = target === undefined ? undefined : this.address(target, offset);
    const isArg = each.isInstruction && field(word, 18, 26) === 0 && !(word & EXTENSION_BIT);
    const statement = isArg
      ? { operation: "arg", operand: operandText(word, address) }
      : decode(word, address);
    if (!statement) return undefined;
    // The assembler takes a bare number for a slip, unless `,n` says that an address is meant.
    const meant = hasAddress(word) && /^-?\d+$/.test(statement.operand) ? ",n" : "";
    return { ...statement, operand: each.operand ?? statement.operand + meant };
  }
}

/** Such a word is most likely data. */
function wouldWarn(word: number, offset: number): boolean {
  const instruction = instructionIn(word);
  if (!instruction) return false;
  return instruction.mnemonic === "rpd" ? offset % 2 === 0 : isIllegalTag(instruction, word & 0o77);
}
