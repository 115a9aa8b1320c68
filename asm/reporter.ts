import {
  diagnosticAt,
  suggestion,
  type Diagnostic,
  type SourceLocation,
} from "../text/diagnostic.js";
import type { SourcePosition } from "./formats/object.js";
import { COST, LIMITS } from "./limits.js";
import type { SecondReadings } from "./second-readings.js";
import type { Reader } from "./source/reader.js";

/** Thrown to give up on a statement whose error has been reported. One serves for all. */
export const ABANDON = new Error("statement abandoned");
/** Thrown when there are too many errors to go on. */
export const GIVE_UP = new Error("assembly abandoned");

/** How many names may be compared in all, looking for ones that were meant. */
const SUGGESTION_BUDGET = 300_000;

/** Collects diagnostics. Only the second pass reports, so they come once and in source order. */
export class Reporter {
  readonly diagnostics: Diagnostic[] = [];
  listening = false;
  errors = 0;
  /** Whether the current statement follows a semicolon that was inside a comment. */
  afterComment = false;
  /** The errors in first readings, which are not shown because the second will be tried. */
  private excused = 0;
  private warnings = 0;
  private compared = 0;
  private readonly seen = new Set<string>();

  constructor(
    private readonly reader: Reader,
    private readonly readings: SecondReadings,
  ) {}

  /** `where` is an offset in the current line, or a place noted earlier. */
  error(message: string, where: number | SourceLocation = this.reader.statementStart): void {
    if (!this.listening) return;
    const { onTrial } = this.reader;
    if (onTrial && this.readings.fail(onTrial)) {
      this.errors++;
      this.excused++;
      return;
    }
    const trap = "a semicolon ends a comment, so what follows it is read as a statement: ";
    if (!this.add("error", this.afterComment ? trap + message : message, where)) return;
    if (++this.errors - this.excused < LIMITS.diagnostics) return;
    this.add("error", `stopping after ${LIMITS.diagnostics} errors`, where);
    throw GIVE_UP;
  }

  warning(message: string, where: number | SourceLocation = this.reader.statementStart): void {
    if (!this.listening || this.warnings === LIMITS.diagnostics) return;
    if (this.add("warning", message, where)) this.warnings++;
  }

  /** A warning about an earlier statement, which goes among the others in source order. */
  warningAt(message: string, position: SourcePosition): void {
    const warning = diagnosticAt(this.reader, position, message, "warning");
    const key = `${warning.path}:${warning.line}:${warning.column} ${message}`;
    if (this.warnings === LIMITS.diagnostics || this.seen.has(key)) return;
    this.seen.add(key);
    this.warnings++;
    const next = this.diagnostics.findIndex(
      ({ path, line }) => path === warning.path && line > warning.line,
    );
    this.diagnostics.splice(next < 0 ? Infinity : next, 0, warning);
  }

  /** Reports an error and gives up on the statement. */
  fail(message: string, where: number | SourceLocation = this.reader.scanner.at): never {
    this.error(message, where);
    throw ABANDON;
  }

  /** The end of a message that offers the nearest of some names, while time for that remains. */
  suggest(name: string, candidates: () => Iterable<string>): string {
    if (this.compared > SUGGESTION_BUDGET) return "";
    const names = [...candidates()];
    this.compared += names.length + 1;
    return suggestion(name, names);
  }

  /** A diagnostic at a place in the current passage. */
  describe(
    severity: Diagnostic["severity"],
    message: string,
    where: number | SourceLocation,
  ): Diagnostic {
    const place = typeof where === "number" ? this.reader.place(where) : where;
    return { severity, message, ...place, chain: this.reader.chain() };
  }

  /** A `dup` or a repetition would otherwise say the same thing many times. */
  private add(
    severity: Diagnostic["severity"],
    message: string,
    where: number | SourceLocation,
  ): boolean {
    const diagnostic = this.describe(severity, message, where);
    const places = [diagnostic, ...diagnostic.chain].map((p) => `${p.path}:${p.line}:${p.column}`);
    const key = `${places.join()} ${message}`;
    if (this.seen.has(key)) {
      this.reader.charge(key.length + COST.repeatedDiagnostic);
      return false;
    }
    this.seen.add(key);
    this.diagnostics.push(diagnostic);
    return true;
  }
}
