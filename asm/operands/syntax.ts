import type { Assembly } from "../assembly.js";
import { nameCharacter } from "../../text/printable.js";
import { isBlank, type Scanner } from "../source/scanner.js";

const BLANK_TRAP = "a blank ends the operand here, and the rest is read as comment";

/** Fails with what was wanted at the scanner and what is there instead. */
export function expected({ scanner, reporter }: Assembly, what: string): never {
  if (isBlank(scanner.peek()) && scanner.sees(/[ \t%]+[^ \t%";]/y)) {
    return reporter.fail(`expected ${what}, but ${BLANK_TRAP}`);
  }
  if (scanner.atFieldEnd) return reporter.fail(`expected ${what}`);
  const found = nameCharacter(scanner.text.slice(scanner.at, scanner.at + 2));
  return reporter.fail(`expected ${what}, not ${found}`);
}

export function expect(assembly: Assembly, character: string): void {
  if (!assembly.scanner.take(character)) expected(assembly, `'${character}'`);
}

export function expectName(assembly: Assembly, what = "a name"): string {
  return assembly.scanner.name() || expected(assembly, what);
}

/** One blank, or blanks before what can only be an operand, are a slip and not the start of a comment. */
const OPERAND_AFTER_BLANK = / [^ \t";]|[ \t]+[-\w.*+(),]+[ \t]*(?:$|[";])/y;
/** Punctuation that ends the operand field. ALM never looked past the operand that it wanted. */
const STRAY = /[!#$&-/:<-@[-^`{-~]{1,3}(?=$|[ \t%";])/y;

/** Whether a blank comes next that seems to be in the middle of the operand. */
export function atBlankInOperand(scanner: Scanner): boolean {
  return scanner.sees(OPERAND_AFTER_BLANK);
}

/** Whether nothing but stray punctuation is left of the operand. */
export function atOperandEnd(scanner: Scanner): boolean {
  return scanner.atFieldEnd || scanner.sees(STRAY);
}

/** Steps over a comma if one comes next. */
export function takeComma({ scanner, reporter }: Assembly): boolean {
  if (!scanner.take(",")) return false;
  if (atBlankInOperand(scanner)) reporter.fail(`${BLANK_TRAP}; remove the blank after the comma`);
  return true;
}

/** The same where something must follow the comma, so that a final one is left as stray. */
export function takeSeparator(assembly: Assembly): boolean {
  const { scanner } = assembly;
  const { at } = scanner;
  if (!takeComma(assembly)) return false;
  if (!atOperandEnd(scanner)) return true;
  scanner.at = at;
  return false;
}

/** Calls `each` with every name of a list such as `a,b,c`, and where the name starts. */
export function eachName(assembly: Assembly, each: (name: string, at: number) => void): void {
  do {
    const { at } = assembly.scanner;
    each(expectName(assembly), at);
  } while (takeSeparator(assembly));
}

/** A comment that reads as the rest of an operand: `,dl` or `+ 1`, and nothing more. */
const SEVERED =
  /(?:[ \t]+[,|]| {1,2}[-+*/][ \t]*[\w.(])(?:[-\w.()+*/,|]|[ \t](?=[-+*/,])|(?<=[-+*/,])[ \t]){0,80}[ \t]*(?:$|[";])/y;

/** Checks that nothing is left of the operand. */
export function endOperand(assembly: Assembly): void {
  const { scanner, reporter } = assembly;
  const { at } = scanner;
  const stray = scanner.match(STRAY);
  if (stray !== "") reporter.warning(`the stray '${stray}' after the operand is ignored`, at);
  if (!scanner.atFieldEnd) expected(assembly, "the end of the operand");
  if (scanner.sees(SEVERED)) reporter.warning(BLANK_TRAP, scanner.at);
}
