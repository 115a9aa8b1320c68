import { field, HALF_MASK, lower, octal, toWord, upper } from "../emulator/word.js";
import type { Assembly } from "./assembly.js";
import { linkText } from "./disassembler/disassemble.js";
import { BASE_BIT } from "./encoding.js";
import type { Cell, Counter } from "./layout.js";
import {
  LINK_SECTION,
  TEXT_SECTION,
  type ObjectSegment,
  type SourcePosition,
} from "./formats/object.js";
import { printable } from "../text/printable.js";
import { resolve, sectionOf, type Value } from "./value.js";

type Detail = "on" | "off" | "object";

/** Where the line number ends. The source starts two columns on, at a tab stop. */
const NUMBER_END = 38;
const WORD_END = 31;

/** The listing, in ALM's columns. The second pass tells it of each statement and word. */
export class Listing {
  private readonly rows: string[] = [];
  /** The row of the current line, until another row follows it. */
  private open?: { left: string; right: string; hasWord: boolean };
  /** The last line listed of each passage. */
  private readonly listed = new WeakMap<object, number>();
  private readonly details: Detail[] = [];

  constructor(private readonly assembly: Assembly) {}

  /** Lists the lines that have been read, among them those that held no statement. */
  catchUp(): void {
    const { frame } = this.assembly.reader;
    const { file, lines, macro, index } = frame;
    for (let next = (this.listed.get(frame) ?? -1) + 1; next <= index; next++) {
      this.listed.set(frame, next);
      if (macro && this.detail !== "on") continue;
      this.flush();
      const number = macro ? "" : lineLabel({ file, line: next + 1 });
      const right = `${number.padStart(NUMBER_END - WORD_END)}  ${printable(lines[next])}`;
      this.open = { left: "", right, hasWord: false };
    }
  }

  label(): void {
    this.note(`    ${octal(this.assembly.counter.address, 6)}`);
  }

  /** Shows the value that a statement gives to a name. */
  value(value: Value): void {
    const word = toWord(resolve(value));
    this.note((word > HALF_MASK ? octal(word, 12) : octal(word, 6)).padStart(WORD_END - 1), true);
  }

  word(offset: number, cell: Cell): void {
    if (this.hidden) return;
    if (this.open && !this.open.hasWord) {
      Object.assign(this.open, { left: wordColumns(offset, cell), hasWord: true });
    } else {
      this.flush();
      this.rows.push(wordColumns(offset, cell));
    }
  }

  showExpansions(setting: Detail | "restore"): void {
    if (setting === "restore") this.details.pop();
    else this.details.push(setting);
  }

  format(object: ObjectSegment): string {
    const { layout } = this.assembly;
    this.flush();
    const files = object.files.map(
      ({ path }, n) => `${n === 0 ? "source" : `include ${n}`}: ${path}`,
    );
    const links = new Map(object.links.map((link) => [link.offset, linkText(object, link)]));
    const stubs = new Map(
      object.definitions
        .filter(({ entry }) => entry !== undefined)
        .map(({ offset, name }) => [offset, name]),
    );
    const parts = [
      [`ASSEMBLY LISTING OF SEGMENT ${object.name}`, ...files].map(printable),
      this.rows,
      titled("TRANSFER VECTOR", this.wordsUnder(layout.vector)),
      titled("LITERALS", this.wordsUnder(layout.literals)),
      titled("ENTRY SEQUENCES", this.wordsUnder(layout.stubs, new Map([...links, ...stubs]))),
      titled("DEFINITIONS", definitions(object)),
      titled("LINKS", this.wordsUnder(layout.links, links)),
      titled("CROSS REFERENCE", this.crossReference(object)),
    ];
    return `${parts
      .filter((part) => part.length > 0)
      .map((part) => part.join("\n"))
      .join("\n\n")}\n`;
  }

  private get detail(): Detail {
    return this.details.at(-1) ?? "on";
  }

  private get hidden(): boolean {
    return this.detail === "off" && this.assembly.reader.frame.macro !== undefined;
  }

  /** The first word of a line takes the place of any note. */
  private note(left: string, replacesLabel = false): void {
    const { open } = this;
    if (!open || open.hasWord || (this.assembly.reader.frame.macro && this.detail !== "on")) return;
    if (open.left === "" || (replacesLabel && open.left.length < WORD_END - 1)) {
      open.left += left.slice(open.left.length);
    }
  }

  private flush(): void {
    if (this.open) this.rows.push((this.open.left.padEnd(WORD_END) + this.open.right).trimEnd());
    this.open = undefined;
  }

  private wordsUnder({ section, origin, size }: Counter, remarks?: Map<number, string>): string[] {
    const cells = this.assembly.layout.cells[section].slice(origin, origin + size);
    return cells.flatMap((cell, i) => {
      const remark = remarks?.get(origin + i) ?? "";
      return (wordColumns(origin + i, cell).padEnd(NUMBER_END + 2) + remark).trimEnd();
    });
  }

  private crossReference(object: ObjectSegment): string[] {
    const names = [...this.assembly.symbols.names].sort(([a], [b]) => (a < b ? -1 : 1));
    return names.map(([name, { kind, value, position, references = [] }]) => {
      const section = sectionOf(value);
      const where = section === undefined ? kind : sectionName(object, section);
      const number = kind === "external" ? "" : octal(toWord(resolve(value)), 6);
      const uses = [...new Set(references.map(lineLabel))].join(" ");
      const lines = `${lineLabel(position).padStart(7)}:  ${uses}`;
      return `${number.padStart(12)}  ${where.padEnd(9)} ${name.padEnd(31)} ${lines}`.trimEnd();
    });
  }
}

function titled(title: string, rows: string[]): string[] {
  return rows.length === 0 ? [] : [title, "", ...rows];
}

function lineLabel({ file, line }: Pick<SourcePosition, "file" | "line">): string {
  return file === 0 ? String(line) : `${file}-${line}`;
}

function sectionName({ sections }: ObjectSegment, section: number): string {
  return section > LINK_SECTION ? sections[section].name : sections[section].kind;
}

function definitions(object: ObjectSegment): string[] {
  return object.definitions.map(({ name, section, offset, entry, gate }) => {
    const kind = entry === undefined ? "" : `${gate ? "gate" : "entry"} at text|${octal(entry, 6)}`;
    const place = `${sectionName(object, section)}|${octal(offset, 6)}`;
    return `    ${name.padEnd(31)} ${place}  ${kind}`.trimEnd();
  });
}

function wordColumns(offset: number, cell: Cell): string {
  return `    ${octal(offset, 6)}  ${relocation(cell.throughLink ? LINK_SECTION : cell.upper)}${relocation(cell.lower)}  ${digits(cell)}`;
}

function relocation(section: number | undefined): string {
  if (section === undefined) return "a";
  return section === TEXT_SECTION ? "0" : section === LINK_SECTION ? "4" : "s";
}

function digits({ word, form }: Cell): string {
  const group = (first: number, last: number): string =>
    octal(field(word, first, last), (last - first + 1) / 3);
  if (form === "characters") return [0, 9, 18, 27].map((bit) => group(bit, bit + 8)).join(" ");
  if (form === "data") return ` ${octal(upper(word), 6)} ${octal(lower(word), 6)}`;
  const address = word & BASE_BIT ? `${group(0, 2)} ${group(3, 17)}` : ` ${group(0, 17)}`;
  return `${address} ${group(18, 29)} ${group(30, 35)}`;
}
