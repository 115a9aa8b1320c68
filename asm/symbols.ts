import type { Assembly } from "./assembly.js";
import { COST, LIMITS, LimitError } from "./limits.js";
import type { SourcePosition } from "./formats/object.js";
import { ForwardNames } from "./forward-names.js";
import { quote } from "../text/printable.js";
import { UNKNOWN, UNKNOWN_VALUE, type Value } from "./value.js";

export interface Name {
  kind: "label" | "constant" | "variable" | "temp" | "external";
  value: Value;
  /** The latest pass to have reached its definition. */
  pass: number;
  position: SourcePosition;
  /** Kept only for a listing. */
  references?: SourcePosition[];
}

const LONGEST_NAME = 31;

/** The names that a program defines. */
export class SymbolTable {
  readonly names = new Map<string, Name>();
  readonly forward = new ForwardNames((name) => this.names.get(name)?.value);
  /** The names that the first pass needed while they still waited for a later one. */
  private readonly neededTooSoon = new Set<string>();
  private readonly defaults = new Set<string>();

  constructor(private readonly assembly: Assembly) {}

  define(name: string, kind: Name["kind"], value: Value, at: number): void {
    const { pass, reporter, reader } = this.assembly;
    reader.charge(COST.definition);
    const known = this.names.get(name);
    if (name.length > LONGEST_NAME) {
      reporter.error(`the name ${quote(name)} is longer than ${LONGEST_NAME} characters`, at);
    }
    if (!known) {
      if (this.names.size === LIMITS.names) throw new LimitError("names", LIMITS.names);
      this.names.set(name, { kind, value, pass, position: this.assembly.position });
      this.forward.defined(name);
    } else if (known.pass < pass || (kind === "variable" && known.kind === kind)) {
      // After an error the passes may well differ; with none, the words would be wrong unnoticed.
      if (kind === "label" && known.value.number !== value.number && reporter.errors === 0) {
        reporter.error(
          `${quote(name)} moved between the passes: a statement above it depends on a name that is defined later`,
          at,
        );
      }
      known.pass = pass;
      known.value = value;
    } else if (kind !== known.kind || !isRestatement(known, value, this.assembly.position)) {
      if (this.defaults.has(name)) this.assembly.readings.suspect(`.default ${name}`);
      const { file, line } = known.position;
      const first = `${reader.files[file].path}:${line}`;
      const twice = `${quote(name)} is defined twice; the first time is at ${first}`;
      const samePlace = value.from === known.value.from && value.number === known.value.number;
      const harmless =
        kind === "label" &&
        known.kind === kind &&
        samePlace &&
        line !== this.assembly.position.line;
      if (harmless) reporter.warning(twice, at);
      else reporter.error(twice, at);
    }
  }

  /** If the program turns out to define the name further on, it is assembled again without this. */
  defineDefault(name: string, value: Value, at: number): void {
    if (this.isDefinedAbove(name) || this.assembly.readings.has(`.default ${name}`)) return;
    this.defaults.add(name);
    this.define(name, "constant", value, at);
  }

  /** The value of a name. One that is needed `early`, by the first pass, must be defined above. */
  lookup(name: string, at: number, early = false): Value {
    const { pass, reporter, listing } = this.assembly;
    const known = this.names.get(name);
    if (!known) {
      if (reporter.listening) reporter.error(`${quote(name)} is not defined${this.hint(name)}`, at);
      return UNKNOWN_VALUE;
    }
    if (early && this.forward.isUnsettled(known.value)) this.neededTooSoon.add(name);
    if (early && known.pass < pass) return this.tooLate(name, known, at);
    if (early && pass > 1 && this.neededTooSoon.has(name)) {
      const why =
        "depends on a name that is defined further on, and the first pass needs its value";
      reporter.error(`${quote(name)} ${why}`, at);
      return UNKNOWN_VALUE;
    }
    if (listing) (known.references ??= []).push(this.assembly.position);
    return known.value;
  }

  /** The value of a name in the operand of `equ`, `bool` or `set`, in the second pass. */
  lookupToEquate(name: string, at: number): Value {
    const known = this.names.get(name);
    if (known && !this.isDefinedAbove(name)) {
      if (known.kind === "variable") return this.tooLate(name, known, at);
      if (this.forward.isUnsettled(known.value)) {
        const why = "its definition goes in a circle, or uses a name that is not defined";
        this.assembly.reporter.error(`${quote(name)} has no value: ${why}`, at);
      }
    }
    return this.lookup(name, at);
  }

  /** Whether this pass has met the name's definition. */
  isDefinedAbove(name: string): boolean {
    return this.names.get(name)?.pass === this.assembly.pass;
  }

  private tooLate(name: string, { position }: Name, at: number): Value {
    this.assembly.reporter.error(
      `${quote(name)} must be defined before this statement, not at line ${position.line}: ` +
        "the first pass needs its value",
      at,
    );
    return UNKNOWN_VALUE;
  }

  private hint(name: string): string {
    const near = this.assembly.reporter.suggest(name, () => this.names.keys());
    if (near !== "" || !this.assembly.scanner.sees(/[ \t]+[A-Za-z]/y)) return near;
    return `; if it starts a comment, put a quote mark (") before it`;
  }
}

/** Include files often give a constant or an external name again, and `a: bss a,1` is harmless. */
function isRestatement(known: Name, value: Value, { file, line, column }: SourcePosition): boolean {
  const { kind, position, value: old } = known;
  if (kind === "external") return JSON.stringify(value) === JSON.stringify(old);
  if (value.from === UNKNOWN || old.from === UNKNOWN) return true;
  if (value.number !== old.number || value.from !== old.from) return false;
  return (
    kind === "constant" ||
    (position.file === file && position.line === line && position.column < column)
  );
}
