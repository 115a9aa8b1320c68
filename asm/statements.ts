/** One pass over the source: reads each statement's labels and name, and runs its operation. */

import { INSTRUCTIONS } from "../emulator/instructions/table.js";
import type { Assembly, Operation } from "./assembly.js";
import { REPEATS } from "./encoding.js";
import { expected } from "./operands/syntax.js";
import { CALL_OPERATIONS } from "./operations/calls.js";
import { CONTROL_OPERATIONS, libraryWith } from "./operations/control.js";
import { DATA_OPERATIONS } from "./operations/data.js";
import { defineLabel, EXPORT_OPERATIONS } from "./operations/exports.js";
import { machineOperation } from "./operations/instructions.js";
import { whyMissing } from "./operations/later-machines.js";
import { LOCATION_OPERATIONS } from "./operations/location.js";
import { callMacro, MACRO_OPERATIONS } from "./operations/macros.js";
import { NAMING_OPERATIONS } from "./operations/names.js";
import { isProse } from "./prose.js";
import { quote } from "../text/printable.js";
import { ABANDON } from "./reporter.js";

export const PSEUDO_OPERATIONS: Record<string, Operation> = {
  ...CALL_OPERATIONS,
  ...CONTROL_OPERATIONS,
  ...DATA_OPERATIONS,
  ...EXPORT_OPERATIONS,
  ...LOCATION_OPERATIONS,
  ...MACRO_OPERATIONS,
  ...NAMING_OPERATIONS,
};

/** Machine instructions join the pseudo-operations here as they are first met. */
const operations = new Map(Object.entries(PSEUDO_OPERATIONS));

/** Reads the source from start to end. Returns whether it held any statement. */
export function runPass(assembly: Assembly): boolean {
  const { reader, reporter, state } = assembly;
  let found = false;
  while (!state.ended) {
    if (reader.nextStatement()) found = statement(assembly) || found;
    else {
      closePassage(assembly);
      if (reader.depth === 1) break;
      reader.leave();
      skipRemark(assembly);
    }
  }
  if (state.ended) {
    closePassage(assembly);
    warnOfStatementsAfterEnd(assembly);
  }
  if (state.sharedBlock)
    reporter.error("this shared block has no sharedend", state.sharedBlock.place);
  assembly.linkage.endPass();
  return found;
}

/** Assembles one statement and moves to its end. Returns whether there was more than a comment. */
function statement(assembly: Assembly): boolean {
  const { scanner, reporter } = assembly;
  const isEmpty = scanner.atFieldEnd;
  const { inComment } = assembly.state;
  if (
    inComment &&
    !isEmpty &&
    isProse(
      assembly,
      (name) => isOperation(assembly, name) || isOperation(assembly, name.toLowerCase()),
    )
  ) {
    scanner.skipStatement();
    assembly.state.inComment = reporter.afterComment = scanner.peek() === ";";
    return false;
  }
  const { errors } = reporter;
  assembly.beginStatement();
  assembly.listing?.catchUp();
  try {
    if (!isEmpty) labelsAndOperation(assembly);
  } catch (error) {
    if (error !== ABANDON) throw error;
  }
  assembly.listing?.catchUp();
  if (reporter.errors > errors) {
    // What is left may be operand, not comment; but prose that failed once goes on being prose.
    const { afterComment } = reporter;
    skipRemark(assembly);
    reporter.afterComment = assembly.state.inComment || (afterComment && scanner.peek() === ";");
  } else {
    // Prose can happen to assemble, as "; return to the caller" does.
    if (
      reporter.afterComment &&
      !isEmpty &&
      (assembly.state.ended || scanner.sees(/[ \t]*[A-Za-z]/y))
    ) {
      reporter.warning("a semicolon ends a comment, so this is assembled as a statement");
    }
    skipRemark(assembly);
  }
  return !isEmpty;
}

/** Moves to the end of the statement, noting whether a semicolon cuts its comment short. */
function skipRemark({ scanner, reporter, state }: Assembly): void {
  scanner.skipBlanks();
  const { at, text } = scanner;
  scanner.skipStatement();
  const cut = scanner.peek() === ";";
  reporter.afterComment = cut && scanner.at > at;
  // The comment goes on past an empty statement, and past one that has words after it.
  const goesOn =
    state.inComment && (scanner.at > at || /;\s*$/.test(text.slice(Math.max(at - 8, 0), at)));
  state.inComment = cut && (goesOn || text.slice(at, scanner.at).includes('"'));
}

function labelsAndOperation(assembly: Assembly): void {
  const { scanner, state } = assembly;
  for (;;) {
    const { at } = scanner;
    const name = scanner.name() || expected(assembly, "a label or an operation");
    const runsOn = !scanner.atFieldEnd;
    scanner.skipBlanks();
    if (scanner.peek() === ":" && (runsOn || !isOperation(assembly, name))) {
      scanner.at++;
      defineLabel(assembly, name, at);
      assembly.labelled = true;
      assembly.listing?.label();
      scanner.skipBlanks();
      if (scanner.atFieldEnd) return;
      continue;
    }
    assembly.beginOperation(name, at);
    const macro = state.macros.get(name) ?? state.macros.get(name.toLowerCase());
    if (macro) return callMacro(assembly, macro);
    const operation = findOperation(name.toLowerCase());
    if (!operation) return reportUnknown(assembly, name);
    if (runsOn && !/["(]/.test(scanner.peek())) expected(assembly, `a blank after ${name}`);
    return operation(assembly);
  }
}

function isOperation({ state }: Assembly, name: string): boolean {
  return state.macros.has(name) || findOperation(name.toLowerCase()) !== undefined;
}

function findOperation(name: string): Operation | undefined {
  let operation = operations.get(name);
  if (!operation && (operation = machineOperation(name))) operations.set(name, operation);
  return operation;
}

function reportUnknown(assembly: Assembly, name: string): void {
  const { scanner, reporter, reader, state } = assembly;
  // Most likely it was meant to be an instruction, so what follows keeps its place.
  assembly.emit(0, "instruction");
  if (!reporter.listening) return;
  const missing = whyMissing(name.toLowerCase());
  if (missing) return reporter.error(missing);
  const unknown = `${quote(name)} is not an instruction, a pseudo-operation or a macro`;
  if (reporter.afterComment) return reporter.error(unknown);
  const next = scanner.name().toLowerCase();
  if (["equ", "bool", "set"].includes(next)) {
    return reporter.error(`${unknown}; to define it, write '${next} ${name},value'`);
  }
  if (reader.statementStart === 0 && isOperation(assembly, next)) {
    return reporter.error(`${unknown}; a label needs a colon after it`);
  }
  const library = libraryWith(assembly, name);
  if (library) {
    return reporter.error(
      `${quote(name)} is one of the supervisor's macros; put 'include ${library}' at the top of the file`,
    );
  }
  const known = (): string[] => [
    ...state.macros.keys(),
    ...INSTRUCTIONS.flatMap(({ mnemonic, aliases }) => [mnemonic, ...aliases]),
    ...REPEATS.keys(),
    ...Object.keys(PSEUDO_OPERATIONS),
  ];
  reporter.error(unknown + reporter.suggest(name, known));
}

function closePassage({ reader, reporter }: Assembly): void {
  const { dup, conditional } = reader.frame;
  reporter.afterComment = false;
  if (dup) reporter.error("this dup has no dupend", dup.place);
  if (conditional) reporter.error("this conditional has no ifend", conditional);
}

function warnOfStatementsAfterEnd({ reader, scanner, reporter }: Assembly): void {
  while (reader.nextLine()) {
    scanner.skipBlanks();
    if (scanner.sees(/[A-Za-z_.]/y)) {
      return reporter.warning(
        "this and what follows come after 'end', and are ignored",
        scanner.at,
      );
    }
  }
}
