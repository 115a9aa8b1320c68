/** The statements that declare what other segments may use: entries, gates and names. */

import { HALF_MASK } from "../../emulator/word.js";
import type { Assembly, Operation } from "../assembly.js";
import { checkFit } from "../checks/fit.js";
import { GATE_LIMITS, LINK_SECTION, TEXT_SECTION } from "../formats/object.js";
import type { Definition, Gate, GateParameter, ObjectSegment } from "../formats/object.js";
import { numberIn } from "../operands/expression.js";
import {
  eachName,
  endOperand,
  expect,
  expected,
  expectName,
  takeComma,
  takeSeparator,
} from "../operands/syntax.js";
import { quote } from "../../text/printable.js";
import { locationOf, resolve, sectionOf, UNKNOWN } from "../value.js";
import { savingPrologue } from "./calls.js";

const PARAMETER_KINDS = { r: "read", w: "write", p: "pointer" } as const;

/** What a segment is, and what it offers to others. */
export const EXPORT_OPERATIONS: Record<string, Operation> = {
  name(assembly) {
    const { header } = assembly.state;
    const name = expectName(assembly, "the segment's name");
    if ((header.name ??= name) !== name) {
      assembly.reporter.error(`the segment is already named ${quote(header.name)}`);
    }
    endOperand(assembly);
  },

  bare({ state }) {
    state.header.bare = true;
  },
  mastermode: (assembly) => protect(assembly, "master"),
  executeonly: (assembly) => protect(assembly, "execute-only"),

  rings(assembly) {
    const { header } = assembly.state;
    if (header.rings) assembly.reporter.error("a segment has only one rings statement");
    const [write, read = write, call = read] = ringNumbers(assembly, 3);
    header.rings = { write, read, call };
    endOperand(assembly);
  },

  entry(assembly) {
    eachName(assembly, (name, at) =>
      exportEntry(assembly, name, at, entryPoint(assembly, name, at)),
    );
    endOperand(assembly);
  },

  gate(assembly) {
    const { at } = assembly.scanner;
    const name = expectName(assembly, "the gate's label");
    const gate: Gate = { parameters: gateParameters(assembly) };
    if (takeComma(assembly)) gate.limit = numberIn(assembly, "a gate's limit", 0, 63);
    exportEntry(assembly, name, at, entryPoint(assembly, name, at), gate);
    endOperand(assembly);
  },

  /** An entry that is given its stack frame. Operands after the size served a debugger. */
  ext_entry(assembly) {
    const { at } = assembly.scanner;
    const name = expectName(assembly);
    takeComma(assembly);
    exportEntry(assembly, name, at, savingPrologue(assembly, entryPoint(assembly, name, at)));
  },

  segdef(assembly) {
    eachName(assembly, (name, at) => {
      const value = assembly.symbols.lookup(name, at);
      if (value.from?.kind === "external" || value.from?.kind === "frame") {
        assembly.reporter.error(`${quote(name)} is not a place in this segment`, at);
      }
      checkFit(assembly, value, 18, at);
      const section = sectionOf(value) ?? TEXT_SECTION;
      addDefinition(assembly, { name, section, offset: resolve(value) & HALF_MASK }, at);
    });
    endOperand(assembly);
  },
};

/** Defines a name as the current location. Every label of a shared block is exported. */
export function defineLabel(assembly: Assembly, name: string, at: number): void {
  const { section, address: offset } = assembly.counter;
  assembly.symbols.define(name, "label", locationOf(assembly.counter), at);
  if (!assembly.finalPass) assembly.jumps.note({ labelled: true });
  assembly.arguments.noteLabel();
  if (section > LINK_SECTION && assembly.finalPass) {
    assembly.linkage.definitions.set(name, { name, section, offset });
  }
}

/** Reads up to `most` ring numbers, none below the one before. */
export function ringNumbers(assembly: Assembly, most: number): number[] {
  const rings: number[] = [];
  do {
    if (assembly.scanner.atFieldEnd) expected(assembly, "a ring number");
    rings.push(numberIn(assembly, "this ring", rings.at(-1) ?? 0, 63, { early: true }));
  } while (rings.length < most && takeSeparator(assembly));
  return rings;
}

function protect({ state, reporter }: Assembly, mode: ObjectSegment["mode"]): void {
  if ((state.header.mode ?? mode) !== mode) {
    reporter.fail("a procedure cannot be both mastermode and executeonly");
  }
  if (state.hasSequences && !state.header.mode) {
    reporter.error("this must come before the entries, calls and saves, which it changes");
  }
  state.header.mode = mode;
}

function entryPoint({ symbols, reporter }: Assembly, name: string, at: number): number {
  const value = symbols.lookup(name, at);
  if (value.from !== UNKNOWN && sectionOf(value) !== TEXT_SECTION) {
    reporter.error(`an entry must be a label in the text, and ${quote(name)} is not`, at);
  }
  return resolve(value);
}

function exportEntry(
  assembly: Assembly,
  name: string,
  at: number,
  entry: number,
  gate?: Gate,
): void {
  assembly.state.hasSequences = true;
  const offset = resolve(assembly.linkage.entryStub(entry));
  addDefinition(
    assembly,
    { name, section: LINK_SECTION, offset, entry, ...(gate && { gate }) },
    at,
  );
}

function addDefinition(assembly: Assembly, definition: Definition, at: number): void {
  if (!assembly.finalPass) return;
  const { definitions } = assembly.linkage;
  const known = definitions.get(definition.name);
  if (!known) definitions.set(definition.name, definition);
  else if ((known.entry === undefined) !== (definition.entry === undefined)) {
    assembly.reporter.warning(
      `${quote(definition.name)} is both an entry and a segdef; it is exported as an entry`,
      at,
    );
    if (definition.entry === undefined) return;
    // Entries stay in the order of their stubs.
    definitions.delete(definition.name);
    definitions.set(definition.name, definition);
  } else if (known.entry !== definition.entry || known.gate || definition.gate) {
    assembly.reporter.error(
      `${quote(definition.name)} is already exported; one entry, gate or segdef is enough`,
      at,
    );
  }
}

function gateParameters(assembly: Assembly): GateParameter[] {
  const { scanner, reporter } = assembly;
  const parameters: GateParameter[] = [];
  if (!scanner.take("(") || scanner.take(")")) return parameters;
  do {
    const { at } = scanner;
    const text =
      scanner.match(/list|[rwp]\d+/iy) || expected(assembly, "a parameter: rN, wN, pN or list");
    const letter = text[0].toLowerCase();
    const kind =
      letter === "r" || letter === "w" || letter === "p" ? PARAMETER_KINDS[letter] : "list";
    const words = kind === "list" ? 0 : Number(text.slice(1));
    const optional = scanner.take("?");
    if (kind !== "list" && (words < 1 || words > GATE_LIMITS[kind])) {
      reporter.error(`the N of ${letter}N must be from 1 to ${GATE_LIMITS[kind]}`, at);
    }
    if (!optional && parameters.at(-1)?.optional) {
      reporter.error("only the last parameters can be optional", at);
    }
    if (parameters.push({ kind, words, optional }) > GATE_LIMITS.parameters) {
      reporter.fail(`a gate has at most ${GATE_LIMITS.parameters} parameters`, at);
    }
  } while (takeComma(assembly));
  expect(assembly, ")");
  return parameters;
}
