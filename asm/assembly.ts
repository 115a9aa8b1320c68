import type { AssembleOptions } from "./assemble.js";
import { ArgumentCheck } from "./checks/arguments.js";
import { FrameCheck } from "./checks/frames.js";
import { JumpCheck } from "./checks/jumps.js";
import { NumberCheck } from "./checks/numbers.js";
import { FRAME_HEADER } from "./encoding.js";
import { Layout, type Cell, type Counter } from "./layout.js";
import { LIMITS, LimitError } from "./limits.js";
import { Linkage } from "./linkage.js";
import type { Listing } from "./listing.js";
import { TEXT_SECTION, type ObjectSegment, type SourcePosition } from "./formats/object.js";
import { LiteralPool } from "./operands/literal.js";
import { Reporter } from "./reporter.js";
import type { SecondReadings } from "./second-readings.js";
import type { SourceLocation } from "../text/diagnostic.js";
import type { Macro, MacroContext } from "./source/macro.js";
import { Reader } from "./source/reader.js";
import { SymbolTable } from "./symbols.js";

/** Reads its operand at the scanner and assembles one statement. It runs in both passes. */
export type Operation = (assembly: Assembly) => void;

/** What each pass starts afresh. */
class PassState {
  previousCounter?: Counter;
  /** The open `shared` block: where it began, and the counter to go back to. */
  sharedBlock?: { place: SourceLocation; outer: Counter; outerPrevious?: Counter };
  inhibit = false;
  /** Whether `slips off` is in force. */
  deliberate = false;
  ended = false;
  /** Whether the next statement follows a semicolon in a comment that a quote mark opened. */
  inComment = false;
  /** Whether there has been an entry, call or save, whose words depend on the mode. */
  hasSequences = false;
  /** The end of the temporaries declared so far. */
  frameEnd = FRAME_HEADER;
  wordCount = 0;
  /** The odd bases that instructions above have loaded with a segment number. */
  readonly segmentBases = new Set<number>();
  readonly macros = new Map<string, Macro>();
  readonly header: Partial<Pick<ObjectSegment, "name" | "mode" | "rings" | "bare">> = {};

  constructor(
    public counter: Counter,
    readonly macroContext: MacroContext,
  ) {}
}

/**
 * The state of one assembly. Both passes read the whole source: the first to find the value of
 * each name and the size of each counter, the second to make the words and report errors.
 */
export class Assembly {
  readonly reader = new Reader();
  readonly scanner = this.reader.scanner;
  readonly reporter: Reporter;
  readonly symbols = new SymbolTable(this);
  readonly layout = new Layout();
  readonly literals = new LiteralPool(this);
  readonly linkage = new Linkage(this);
  readonly jumps = new JumpCheck(this);
  readonly numbers = new NumberCheck(this);
  readonly arguments = new ArgumentCheck(this);
  readonly frames = new FrameCheck(this);
  /** The number of each include file that has been looked for, or why there is none. */
  readonly includes = new Map<string, number | string>();
  listing?: Listing;
  pass = 0;
  state: PassState;
  /** The end of all the temporaries, once the first pass has found it. */
  frameEnd = FRAME_HEADER;
  firstWord?: number;
  /** Whether the current statement has a label. */
  labelled = false;
  /** The include file of each of the supervisor's macros. Only an unknown operation asks for it. */
  libraryMacros?: Map<string, string>;
  /** The statements that were assembled under `slips off`. */
  private readonly deliberate = new Set<SourcePosition>();
  private statementPosition?: SourcePosition;

  constructor(
    readonly options: AssembleOptions,
    readonly readings: SecondReadings,
  ) {
    this.reporter = new Reporter(this.reader, readings);
    this.state = this.freshState();
  }

  get finalPass(): boolean {
    return this.pass === 2;
  }

  /** The counter in use. */
  get counter(): Counter {
    return this.state.counter;
  }

  /** Where the current statement is. */
  get position(): SourcePosition {
    return (this.statementPosition ??= this.reader.position());
  }

  beginPass(): void {
    this.pass++;
    this.frameEnd = this.state.frameEnd;
    this.state = this.freshState();
    this.reporter.listening = this.finalPass;
    this.reader.rewind();
  }

  beginStatement(): void {
    this.statementPosition = undefined;
    this.labelled = false;
  }

  /** Past the labels, a statement's position is that of its operation. */
  beginOperation(name: string, at: number): void {
    this.statementPosition = undefined;
    this.reader.beginOperation(name, at);
  }

  /** Assembles a word of the current statement. */
  emit(
    word: number,
    form: Cell["form"],
    addresses: Pick<Cell, "upper" | "lower" | "throughLink"> = {},
  ): void {
    const { counter } = this;
    if (!this.finalPass) {
      this.jumps.note({ statement: this.reader.statement });
      return this.reserveWord(counter);
    }
    const { upper, lower, throughLink } = addresses;
    const cell = { word, form, upper, lower, throughLink, position: this.position };
    if (this.state.deliberate) this.deliberate.add(cell.position);
    if (counter.section === TEXT_SECTION) this.firstWord ??= counter.address;
    if (this.layout.cells[counter.section][counter.address]) {
      this.reporter.warning("this replaces a word that was assembled earlier, because of an org");
    }
    this.listing?.word(counter.address, cell);
    this.emitIn(counter, cell);
  }

  /** Assembles a word under one of the assembler's own counters. */
  emitIn(counter: Counter, cell: Cell): void {
    if (this.finalPass) this.layout.cells[counter.section][counter.address] = cell;
    this.reserveWord(counter);
  }

  /** Warns of a likely slip in the statement that made a word, unless the program says that it is meant. Returns whether it did. */
  slip(message: string, position: SourcePosition | undefined): boolean {
    if (!position || this.deliberate.has(position)) return false;
    this.reporter.warningAt(message, position);
    return true;
  }

  private reserveWord(counter: Counter): void {
    counter.moveTo(counter.location + 1);
    if (++this.state.wordCount > LIMITS.words) throw new LimitError("words", LIMITS.words);
  }

  private freshState(): PassState {
    return new PassState(this.layout.text, {
      commandArguments: this.options.arguments ?? [],
      freshNames: 0,
      expansionNames: 0,
      charge: (characters) => this.reader.charge(characters),
    });
  }
}
