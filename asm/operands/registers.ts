import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import {
  Kind,
  KIND_MASK,
  MODIFIER_NAMES,
  modifierTag,
  Tag,
} from "../../emulator/processor/modifiers.js";
import type { Assembly } from "../assembly.js";
import { notAPointer } from "../checks/bases.js";
import { quote } from "../../text/printable.js";
import { UNKNOWN } from "../value.js";
import { checkOctal, numberIn } from "./expression.js";
import { atOperandEnd, expected } from "./syntax.js";

const WORD = /[\w.]+/y;

const BASES = new Map(
  BASE_NAMES.flatMap((name, n): [string, number][] => [
    [name, n],
    [`pr${n}`, n],
  ]),
);

/** The fault tags' names before 1970, and the later name of itb. */
const OTHER_SPELLINGS = new Map<string, number>([
  ["f", Tag.f1],
  ["fi", Tag.f2],
  ["fj", Tag.f3],
  ["itp", Tag.itb],
]);

/** The number of a base or index register that has this name, in lower case. */
export function registerNumber(name: string): number | undefined {
  return BASES.get(name) ?? (/^x[0-7]$/.test(name) ? Number(name[1]) : undefined);
}

/** Reads a base: its name, its number, or a name equated to that. */
export function baseRegister(assembly: Assembly): number {
  const { scanner, symbols, state, reporter } = assembly;
  const { at } = scanner;
  const base = register(assembly, "a base", (name) => BASES.get(name), BASE_NAMES);
  if (base % 2 === 0) return base;
  // Code for the 645 gives an odd base a name of its own, or has loaded it with a segment number.
  const word = scanner.text.slice(at, scanner.at);
  const asPointer = /^\d/.test(word)
    ? !state.segmentBases.has(base)
    : /^pr\d$/i.test(word) || symbols.names.get(word)?.value.namesPointer;
  if (asPointer) reporter.warning(notAPointer(base), at);
  return base;
}

/** Reads the first operand of an instruction such as `eax 2,5,ic`. */
export function anyRegister(assembly: Assembly): number {
  return register(assembly, "a register", registerNumber, BASE_NAMES);
}

/** Reads a modifier and returns its tag; the scanner is past the comma. */
export function modifier(assembly: Assembly): number {
  const { scanner, reporter, symbols } = assembly;
  const { at } = scanner;
  const digits = scanner.match(/\d\d(?![\w.*])/y);
  if (digits !== "") {
    checkOctal(assembly, digits, at);
    return parseInt(digits, 8);
  }
  const indirectFirst = scanner.take("*");
  if ((atOperandEnd(scanner) && scanner.peek() !== "*") || ",()".includes(scanner.peek())) {
    if (!scanner.sees(/\([^()]*\)/y) || indirectFirst) return indirectFirst ? Kind.RI : 0;
  }
  const named = (name: string): number | undefined => {
    const tag =
      modifierTag(name) ?? (symbols.names.has(name) ? undefined : OTHER_SPELLINGS.get(name));
    return tag === undefined ? undefined : tag - Tag.x0;
  };
  const tag = Tag.x0 + register(assembly, "a modifier", named, MODIFIER_NAMES);
  if (!indirectFirst && !scanner.take("*")) return tag;
  if (tag & KIND_MASK) reporter.fail("only a register can be combined with '*' in a modifier", at);
  return tag + (indirectFirst ? Kind.IR : Kind.RI);
}

/** The machine's own names come first in lower case, but after the program's in any other case. */
function register(
  assembly: Assembly,
  what: string,
  named: (name: string) => number | undefined,
  known: readonly (string | undefined)[],
): number {
  const { scanner, reporter, symbols } = assembly;
  const { at } = scanner;
  if (scanner.take("(")) {
    const number = numberIn(assembly, what, 0, 7);
    return scanner.take(")") ? number : expected(assembly, "')'");
  }
  const word = scanner.match(WORD) || expected(assembly, what);
  if (/^0?[0-7]$/.test(word)) return Number(word);
  const value = symbols.names.get(word)?.value;
  const isNumber = value !== undefined && value.from === undefined;
  const builtIn = named(word) ?? (isNumber ? undefined : named(word.toLowerCase()));
  if (builtIn !== undefined) return builtIn;
  if (!value) {
    if (reporter.listening) {
      const names = (): string[] => [
        ...known.filter((name) => name !== undefined),
        ...symbols.names.keys(),
      ];
      const hint = reporter.suggest(word, names);
      reporter.error(`${quote(word)} is not ${what}${hint}`, at);
    }
    return 0;
  }
  symbols.lookup(word, at);
  if (isNumber && value.number >= 0 && value.number <= 7) return value.number;
  if (value.from !== UNKNOWN) {
    reporter.error(
      `${quote(word)} is not ${what}: a name used as one must be equated to a number from 0 to 7`,
      at,
    );
  }
  return 0;
}
