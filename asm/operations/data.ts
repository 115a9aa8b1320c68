import type { Assembly, Operation } from "../assembly.js";
import { ASCII, BCD, DIGITS, encode, pack, type CharacterSet } from "../operands/characters.js";
import { decimalConstant, octalConstant } from "../operands/constant.js";
import { EARLY, numberIn } from "../operands/expression.js";
import {
  halfWord,
  halves,
  pointerPair,
  variableFields,
  type DataWord,
} from "../operands/fields.js";
import { dataOperand } from "../operands/literal.js";
import { endOperand, expected, takeComma, takeSeparator } from "../operands/syntax.js";
import { isBlank } from "../source/scanner.js";
import { ZERO } from "../value.js";
import { NOP } from "./location.js";

const LONGEST_STRING = 168;
const MOST_STRING_LINES = 4;

export const DATA_OPERATIONS: Record<string, Operation> = {
  dec: (assembly) => constants(assembly, decimalWords, true),
  oct: (assembly) => constants(assembly, octalConstant, true),
  dec_unal: (assembly) => constants(assembly, decimalWords, false),
  oct_unal: (assembly) => constants(assembly, octalConstant, false),

  zero(assembly) {
    const upper = halfWord(assembly, dataOperand);
    emitWords(assembly, [
      halves(upper, takeComma(assembly) ? halfWord(assembly, dataOperand) : ZERO),
    ]);
  },
  vfd: (assembly) => emitWords(assembly, variableFields(assembly, dataOperand)),
  its: (assembly) => pointer(assembly, "its"),
  itb: (assembly) => pointer(assembly, "itb"),
  itp: (assembly) => pointer(assembly, "itb"),

  aci(assembly) {
    for (const word of pack(string(assembly, ASCII), 9)) assembly.emit(word, "characters");
  },
  acc(assembly) {
    const codes = string(assembly, ASCII);
    for (const word of pack([codes.length, ...codes], 9)) assembly.emit(word, "characters");
  },
  bci(assembly) {
    for (const word of pack(string(assembly, BCD), 6)) assembly.emit(word, "data");
  },
  ac4(assembly) {
    const digits = string(assembly, DIGITS);
    const bytes = digits.flatMap((digit, i) => (i % 2 ? [] : [16 * digit + (digits[i + 1] ?? 0)]));
    for (const word of pack(bytes, 9)) assembly.emit(word, "data");
  },
};

function emitWords(assembly: Assembly, words: DataWord[]): void {
  for (const each of words) assembly.emit(each.word, "data", each);
  endOperand(assembly);
}

function decimalWords(assembly: Assembly): number[] {
  return decimalConstant(assembly).words;
}

function constants(
  assembly: Assembly,
  read: (assembly: Assembly) => number[],
  aligned: boolean,
): void {
  const { scanner } = assembly;
  for (let first = true; ; first = false) {
    const words = scanner.atFieldEnd || scanner.peek() === "," ? [0] : read(assembly);
    if (aligned && words.length === 2) alignPair(assembly, 0, first);
    for (const word of words) assembly.emit(word, "data");
    if (!scanner.take(",")) break;
    scanner.skipBlanks();
  }
  endOperand(assembly);
}

function pointer(assembly: Assembly, kind: "its" | "itb"): void {
  alignPair(assembly, NOP, true);
  emitWords(assembly, pointerPair(assembly, kind, dataOperand));
}

function alignPair(assembly: Assembly, filler: number, first: boolean): void {
  if (assembly.counter.align(2) === 0) return;
  if (first && assembly.labelled) {
    assembly.reporter.warning(
      "the label names the filler word before this pair, which starts at the next even address; put 'even' before the label",
    );
  }
  assembly.emit(filler, "data");
}

/** Reads a delimited string and its optional padded length. */
function string(assembly: Assembly, set: CharacterSet): number[] {
  const { scanner, reader, reporter } = assembly;
  const start = reader.place(scanner.at);
  const delimiter = scanner.match(/./suy) || expected(assembly, 'a string, as in "text"');
  const codes: number[] = [];
  for (let closed = false; !closed;) {
    const { at, text } = scanner;
    const end = text.indexOf(delimiter, at);
    // A doubled delimiter stands for itself.
    const doubled = end >= 0 && text.startsWith(delimiter, end + delimiter.length);
    const piece =
      end < 0 ? `${text.slice(at)}\n` : text.slice(at, doubled ? end + delimiter.length : end);
    scanner.at = end < 0 ? text.length : at + piece.length + delimiter.length;
    if (end < 0 && !closesBelow(assembly, delimiter)) {
      reporter.fail(`this string has no closing ${delimiter}`, start);
    }
    if (codes.length + piece.length > LONGEST_STRING) {
      reporter.fail(`a string holds at most ${LONGEST_STRING} characters`, start);
    }
    codes.push(...encode(assembly, set, piece, at));
    closed = end >= 0 && !doubled;
    if (end >= 0) continue;
    reporter.warning("this string goes on to the next line, and holds the newline", start);
    reader.nextLine();
  }
  if (takeSeparator(assembly)) {
    const length = numberIn(assembly, "the padded length", codes.length, LONGEST_STRING, EARLY);
    while (codes.length < length) codes.push(set.code(" "));
  }
  endOperand(assembly);
  return codes;
}

/** Tells a string of several lines from one left open, whose next quote mark starts a comment. */
function closesBelow({ reader }: Assembly, delimiter: string): boolean {
  const { lines, index } = reader.frame;
  for (const line of lines.slice(index + 1, index + 1 + MOST_STRING_LINES)) {
    reader.charge(line.length);
    const end = line.indexOf(delimiter);
    if (end >= 0)
      return /^(?:,\d+)?\s*$/.test(line.slice(end + 1)) && !isBlank(line.charAt(end - 1));
  }
  return false;
}
