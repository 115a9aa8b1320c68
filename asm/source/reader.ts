/** Feeds the assembler its lines, from a stack of files and macro expansions. */

import type { ChainLink, SourceLocation } from "../../text/diagnostic.js";
import { LIMITS, LimitError } from "../limits.js";
import type { SourceFile, SourcePosition } from "../formats/object.js";
import { splitLines } from "./lines.js";
import { Scanner } from "./scanner.js";

export interface Source {
  path: string;
  text: string;
}

/** Lines to read: a file, or the expansion of a macro that is defined in `file`. */
export interface Passage {
  file: number;
  lines: string[];
  /** For an expansion: the macro, and the line of `file` that each line came from. */
  macro?: { name: string; lineNumbers: number[] };
}

/** One use of an operation or a macro. */
export interface Statement {
  name: string;
  /** The macro call that it came from, if any. */
  caller?: Statement;
  depth: number;
  /** Of a macro call. */
  arguments?: ReadonlySet<string>;
}

interface Frame extends Passage {
  caller?: Statement;
  /** The place in the current statement whose first reading is being tried; see `SecondReadings`. */
  onTrial?: string;
  /** The line being read. */
  index: number;
  /** While an inner frame is being read: where its statement starts, and its operand ends. */
  statementStart: number;
  operandEnd: number;
  /** An open `dup`: where it repeats from, and how many more times. */
  dup?: { index: number; at: number; left: number; place: SourceLocation };
  /** A conditional that was true and has not met its `ifend`. */
  conditional?: SourceLocation;
}

/** The most links of a chain that a diagnostic shows, half from each end. */
const CHAIN_SHOWN = 8;

/** Delivers the lines of a source, with those of its include files and macros in their places. */
export class Reader {
  readonly scanner = new Scanner();
  readonly files: SourceFile[] = [];
  /** Where the statement being read starts in its line. */
  statementStart = 0;
  statement?: Statement;
  private frames: Frame[] = [];
  private statements = 0;
  private characters = 0;
  private readonly fileSize = { characters: 0, lines: 0 };

  get frame(): Frame {
    return this.frames[this.frames.length - 1];
  }

  get depth(): number {
    return this.frames.length;
  }

  /** Adds a file to the object's list, if it is new, and returns its number. */
  addFile({ path, text }: Source): number {
    const known = this.files.findIndex((file) => file.path === path);
    if (known >= 0) return known;
    const lines = splitLines(text);
    if ((this.fileSize.characters += text.length) > LIMITS.sourceCharacters) {
      throw new LimitError("characters", LIMITS.sourceCharacters);
    }
    if ((this.fileSize.lines += lines.length) > LIMITS.sourceLines) {
      throw new LimitError("lines", LIMITS.sourceLines);
    }
    return this.files.push({ path, lines }) - 1;
  }

  /** Goes to the start of the first file, for a new pass. */
  rewind(): void {
    this.frames = [];
    this.statements = this.characters = 0;
    this.enter({ file: 0, lines: this.files[0].lines });
  }

  /** Reads a passage next. The scanner must be past the operand that asked for it. */
  enter({ file, lines, macro }: Passage): void {
    if (this.depth > LIMITS.nesting) {
      throw new LimitError("macro calls and include files inside one another", LIMITS.nesting);
    }
    if (this.depth > 0) {
      this.frame.statementStart = this.statementStart;
      this.frame.operandEnd = this.scanner.at;
    }
    const caller = macro ? this.statement : this.frames.at(-1)?.caller;
    this.frames.push({ file, lines, macro, caller, index: -1, statementStart: 0, operandEnd: 0 });
    this.scanner.text = "";
    this.scanner.at = 0;
  }

  /** Returns to the end of the operand that opened the current passage. */
  leave(): void {
    this.frames.pop();
    this.seek(this.frame.index, this.frame.operandEnd);
  }

  /** Moves to the next line of the current passage, if it has one. */
  nextLine(): boolean {
    const { index, lines } = this.frame;
    if (index + 1 >= lines.length) return false;
    this.seek(index + 1, 0);
    this.charge(this.scanner.text.length + 1);
    return true;
  }

  /** Moves from the end of a statement to the next one in the current passage, if it has one. */
  nextStatement(): boolean {
    this.frame.onTrial = undefined;
    if (!this.scanner.take(";") && !this.nextLine()) return false;
    this.scanner.skipBlanks();
    this.statementStart = this.scanner.at;
    if (++this.statements > LIMITS.statements) {
      throw new LimitError("statements, with macros and dups expanded", LIMITS.statements);
    }
    return true;
  }

  beginOperation(name: string, at: number): void {
    this.statementStart = at;
    this.statement = { name, caller: this.frame.caller, depth: this.depth };
  }

  /** Names a place in the current line, telling one expansion of a macro from another. */
  placeKey(at: number): string {
    const key = this.frames
      .map((frame) => `${frame.index}:${frame === this.frame ? at : frame.statementStart}`)
      .join();
    this.charge(key.length);
    return key;
  }

  /** The innermost place on trial that led to the current statement. */
  get onTrial(): string | undefined {
    return this.frames.findLast((frame) => frame.onTrial)?.onTrial;
  }

  seek(index: number, at: number): void {
    this.frame.index = index;
    this.scanner.text = this.frame.lines[index];
    this.scanner.at = at;
  }

  /** Counts text read or generated against the limit on expansion. */
  charge(characters: number): void {
    if ((this.characters += characters) > LIMITS.expandedCharacters) {
      throw new LimitError("characters, with macros and dups expanded", LIMITS.expandedCharacters);
    }
  }

  /** Whether the file is being read already, outside any macro. */
  isIncluding(file: number): boolean {
    return this.frames.some((frame) => frame.file === file && !frame.macro);
  }

  /** The current line's number in its file. */
  get lineNumber(): number {
    return lineNumber(this.frame);
  }

  /** Where the current statement is, or the outermost macro call that it came from. */
  position(): SourcePosition {
    const firstMacro = this.frames.findIndex((frame) => frame.macro);
    const frame = firstMacro < 0 ? this.frame : this.frames[firstMacro - 1];
    const start = firstMacro < 0 ? this.statementStart : frame.statementStart;
    return { file: frame.file, line: lineNumber(frame), column: start + 1 };
  }

  place(at: number, frame = this.frame): SourceLocation {
    const { path } = this.files[frame.file];
    const source = frame.lines[frame.index] ?? "";
    return { path, line: Math.max(lineNumber(frame), 1), column: at + 1, source };
  }

  /** The macro calls and includes that led to the current line, innermost first. */
  chain(): ChainLink[] {
    const links: ChainLink[] = [];
    const omitted = this.depth - 1 - CHAIN_SHOWN;
    for (let i = this.depth - 1; i > 0; i--) {
      const { macro, file } = this.frames[i];
      const outer = this.frames[i - 1];
      let message = macro
        ? `in the macro '${macro.name}', called here`
        : `in ${this.files[file].path}, included here`;
      if (omitted > 0 && links.length === CHAIN_SHOWN / 2 - 1) {
        message += ` (${omitted} more levels are not shown)`;
        i -= omitted;
      }
      links.push({ ...this.place(outer.statementStart, outer), message });
    }
    return links;
  }
}

function lineNumber({ macro, index }: Frame): number {
  return macro ? macro.lineNumbers[Math.max(index, 0)] : index + 1;
}
