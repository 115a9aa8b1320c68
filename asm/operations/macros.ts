import type { Assembly, Operation } from "../assembly.js";
import { COST, LIMITS, LimitError } from "../limits.js";
import { atOperandEnd, endOperand, expected, expectName } from "../operands/syntax.js";
import { quote } from "../../text/printable.js";
import { expand, MacroError, parseBody, splitList, type Macro } from "../source/macro.js";

export const MACRO_OPERATIONS: Record<string, Operation> = {
  macro(assembly) {
    const { reader, reporter, state } = assembly;
    const name = assembly.scanner.name();
    if (name === "") reporter.error("expected the macro's name", assembly.scanner.at);
    const { file, index } = reader.frame;
    const { lines, lineNumbers } = readBody(assembly);
    const macro: Macro = { name, file, firstLine: lineNumbers[0], body: [] };
    if (state.macros.set(name, macro).size > LIMITS.names)
      throw new LimitError("macros", LIMITS.names);
    try {
      macro.body = parseBody(lines, lineNumbers, state.macroContext);
    } catch (error) {
      if (!(error instanceof MacroError)) throw error;
      const source = reader.frame.lines[index + 1 + lineNumbers.indexOf(error.line)];
      reporter.error(error.message, { ...reader.place(error.at), line: error.line, source });
    }
  },

  ife: (assembly) => conditional(assembly, ([a = "", b = ""]) => a === b),
  ine: (assembly) => conditional(assembly, ([a = "", b = ""]) => a !== b),
  ifint: (assembly) => conditional(assembly, ([a]) => isInteger(a)),
  inint: (assembly) => conditional(assembly, ([a]) => !isInteger(a)),
  ifarg: (assembly) => conditional(assembly, ([a]) => isArgument(assembly, a)),
  inarg: (assembly) => conditional(assembly, ([a]) => !isArgument(assembly, a)),

  iftarget: (assembly) => conditional(assembly, ([a]) => isTarget(a)),
  intarget: (assembly) => conditional(assembly, ([a]) => !isTarget(a)),

  ifend({ reader, reporter }) {
    if (!reader.frame.conditional) {
      reporter.warning(
        "this ifend ends nothing: conditionals do not nest, and the first ifend ends them all",
      );
    }
    reader.frame.conditional = undefined;
  },

  ifend_exit({ reader, reporter }) {
    const { frame } = reader;
    if (!frame.macro)
      reporter.fail(
        "ifend_exit ends a macro's expansion, and this is not in one",
        reader.statementStart,
      );
    frame.conditional = frame.dup = undefined;
    reader.seek(frame.lines.length - 1, frame.lines[frame.lines.length - 1].length);
  },

  warn(assembly) {
    assembly.reporter.warning(
      argumentText(assembly, true)
        .replace(/^\((.*)\)$/, "$1")
        .slice(0, 500),
    );
  },

  maclist(assembly) {
    const { at } = assembly.scanner;
    const setting = expectName(assembly, "on, off, object or restore").toLowerCase();
    if (setting !== "on" && setting !== "off" && setting !== "object" && setting !== "restore") {
      return assembly.reporter.error(
        `maclist takes on, off, object or restore, not ${quote(setting)}`,
        at,
      );
    }
    assembly.listing?.showExpansions(setting);
  },
};

export function callMacro(assembly: Assembly, macro: Macro): void {
  const { reader, state } = assembly;
  const args = splitList(argumentText(assembly, true));
  if (assembly.finalPass && reader.statement) reader.statement.arguments = new Set(args);
  assembly.listing?.catchUp();
  reader.enter(expand(macro, args, state.macroContext));
}

/** Reads the lines up to `&end`, leaving the scanner after it. */
function readBody({ reader, scanner, reporter }: Assembly): {
  lines: string[];
  lineNumbers: number[];
} {
  const start = reader.place(reader.statementStart);
  const lines: string[] = [];
  const lineNumbers: number[] = [];
  while (reader.nextLine()) {
    const { text } = scanner;
    lineNumbers.push(reader.lineNumber);
    for (let at = text.indexOf("&"); at >= 0; at = text.indexOf("&", at + 2)) {
      if (text.slice(at + 1, at + 4).toLowerCase() !== "end") continue;
      lines.push(text.slice(0, at));
      scanner.at = reader.statementStart = at + "&end".length;
      return { lines, lineNumbers };
    }
    lines.push(text);
  }
  scanner.at = scanner.text.length;
  return reporter.fail("this macro has no &end", start);
}

/** Reads a list of arguments. Parentheses protect blanks, quote marks and semicolons. */
function argumentText(assembly: Assembly, continues: boolean): string {
  const { scanner, reader, reporter } = assembly;
  let text = "";
  let start = scanner.at;
  let depth = 0;
  for (let opened = start; ;) {
    if (depth > 0 ? scanner.peek() === "" : scanner.atFieldEnd) {
      reader.charge(COST.term);
      text += scanner.text.slice(start, scanner.at);
      const afterComma =
        continues &&
        /,[ \t]*$/.test(scanner.text.slice(Math.max(start, scanner.at - 80), scanner.at));
      if (afterComma) scanner.skipBlanks();
      if (afterComma && lineEndsInComma(assembly) && reader.nextLine()) {
        scanner.skipBlanks();
        opened = reader.statementStart = scanner.at;
      } else if (depth > 0) reporter.fail("this parenthesis is never closed", opened);
      else if (!afterComma || scanner.atFieldEnd) return text;
      start = scanner.at;
    } else if (depth === 0 && scanner.peek() === ")" && atOperandEnd(scanner)) {
      text += scanner.text.slice(start, scanner.at);
      endOperand(assembly);
      return text;
    } else {
      if (scanner.peek() === "(" && depth++ === 0) opened = scanner.at;
      else if (scanner.peek() === ")" && --depth < 0) expected(assembly, "a '(' before this ')'");
      scanner.at++;
    }
  }
}

/** In an expansion, a comma before an empty last argument does not continue the line. */
function lineEndsInComma({ scanner, reader }: Assembly): boolean {
  if (!scanner.sees(/$|"[^;]*$/y)) return false;
  const { macro, file } = reader.frame;
  if (!macro) return true;
  const written = reader.files[file].lines[reader.lineNumber - 1];
  reader.charge(written.length);
  return written.split('"', 1)[0].trimEnd().endsWith(",");
}

function isInteger(text = ""): boolean {
  return /^[+-]?\d+$/.test(text);
}

/** Of the machines that later source chooses among, the 6180 (Level 68) is the 645's heir. */
function isTarget(text = ""): boolean {
  return ["645", "6180", "l68"].includes(text.toLowerCase());
}

function isArgument({ options }: Assembly, text = ""): boolean {
  return options.arguments?.includes(text) ?? false;
}

function conditional(assembly: Assembly, holds: (args: string[]) => boolean): void {
  const { reader, scanner, reporter } = assembly;
  const start = reader.place(reader.statementStart);
  reader.frame.conditional = holds(splitList(argumentText(assembly, false))) ? start : undefined;
  if (reader.frame.conditional) return;
  for (scanner.skipStatement(); reader.nextStatement(); scanner.skipStatement()) {
    while (scanner.match(/[\w.]+[ \t]*:/y)) scanner.skipBlanks();
    const operation = scanner.name().toLowerCase();
    if (operation === "ifend" || operation === "ifend_exit") return;
    if (operation === "macro") readBody(assembly);
  }
  reporter.error("this conditional has no ifend", start);
}
