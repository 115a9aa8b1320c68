import { and, not, octal, or, signed, toWord, WORD, xor } from "../../emulator/word.js";
import type { Assembly } from "../assembly.js";
import { COST, LIMITS, LimitError } from "../limits.js";
import { quote } from "../../text/printable.js";
import { isDigit } from "../source/scanner.js";
import { locationOf, UNKNOWN, UNKNOWN_VALUE, ZERO, type Value } from "../value.js";
import { atBlankInOperand, expect, expected } from "./syntax.js";

export interface ExpressionRules {
  /** Octal numbers and bitwise operators. */
  boolean?: boolean;
  /** The first pass needs the value, so its names must be defined above. */
  early?: boolean;
  /** A `/` outside parentheses ends it, as in the width of a `vfd` field. */
  untilSlash?: boolean;
  /** It may subtract an address from nothing, as `-*` does. */
  negatable?: boolean;
  /** These stand in for the symbol table and for `*`. */
  lookup?: (name: string, at: number) => Value;
  here?: Value;
}

export const EARLY: ExpressionRules = { early: true };
const NUMBER = /\d[\w.]*/y;

/** Evaluates the expression at the scanner. An empty one is 0. */
export function expression(assembly: Assembly, rules: ExpressionRules = {}): Value {
  const { scanner, reporter } = assembly;
  const { at } = scanner;
  if (scanner.atFieldEnd || ",)".includes(scanner.peek())) return ZERO;
  const value = new Evaluator(assembly, rules).sum(0);
  if (!value.negated || rules.negatable) return value;
  if (!isAddress(value)) return { number: value.number };
  reporter.error("an address can be subtracted only from another in the same section", at);
  return UNKNOWN_VALUE;
}

/** An expression for a field of data: a number, or an address in one of this object's sections. */
export function dataExpression(assembly: Assembly, rules?: ExpressionRules): Value {
  const { at } = assembly.scanner;
  const value = expression(assembly, rules);
  if (value.from?.kind !== "external") return value;
  assembly.reporter.error("an external name has no value until link time; use a link", at);
  return UNKNOWN_VALUE;
}

/** An expression that must be a plain number from `least` to `most`; `least` after an error. */
export function numberIn(
  assembly: Assembly,
  what: string,
  least: number,
  most: number,
  rules?: ExpressionRules,
): number {
  const { at } = assembly.scanner;
  const { number, from } = expression(assembly, rules);
  if (from === UNKNOWN) return least;
  if (from && from.kind !== "frame") {
    assembly.reporter.error(`${what} must be a plain number, not an address`, at);
  } else if (number < least || number > most) {
    assembly.reporter.error(`${what} must be from ${least} to ${most}, not ${number}`, at);
  } else return number;
  return least;
}

/** Fails at the 8 or 9 among digits that start at `at`, if there is one. */
export function checkOctal({ reporter }: Assembly, digits: string, at: number): void {
  const bad = digits.search(/[89]/);
  if (bad >= 0) reporter.fail(notOctal(digits, bad), at + bad);
}

function notOctal(digits: string, bad: number): string {
  return `${quote(digits)} is read as octal here, and ${digits[bad]} is not an octal digit`;
}

class Evaluator {
  constructor(
    private readonly assembly: Assembly,
    private readonly rules: ExpressionRules,
  ) {}

  sum(depth: number): Value {
    const { scanner } = this.assembly;
    let value = this.product(depth);
    for (let next = scanner.peek(); next === "+" || next === "-"; next = scanner.peek()) {
      const at = scanner.at++;
      value = this.apply(next, value, this.product(depth), at);
    }
    return value;
  }

  private product(depth: number): Value {
    const { scanner } = this.assembly;
    let value = this.term(depth);
    for (;;) {
      const next = scanner.peek();
      const divides = next === "/" && (depth > 0 || !this.rules.untilSlash);
      if (!(next === "*" || divides || (next === "^" && this.rules.boolean))) return value;
      const at = scanner.at++;
      // ALM left a number as it was when its divisor was missing.
      if (divides && !this.rules.boolean && this.isMissing()) {
        this.assembly.reporter.warning("this '/' has no divisor, and is ignored", at);
      } else value = this.apply(next, value, this.term(depth), at);
    }
  }

  private term(depth: number): Value {
    const { scanner, symbols, counter, reader, reporter } = this.assembly;
    reader.charge(COST.term);
    const { at } = scanner;
    const next = scanner.peek();
    if (isDigit(next)) return this.number();
    const name = scanner.name();
    if (name !== "")
      return this.rules.lookup?.(name, at) ?? symbols.lookup(name, at, this.rules.early);
    if (depth >= LIMITS.parentheses) throw new LimitError("nested parentheses", LIMITS.parentheses);
    // Programs write `**` for an address that they fill in as they run.
    if (scanner.match(/\*\*(?![\w.(*])/y)) return ZERO;
    if (scanner.take("*")) return this.rules.here ?? locationOf(counter);
    if (scanner.take("(")) {
      const value = scanner.peek() === ")" || scanner.atFieldEnd ? ZERO : this.sum(depth + 1);
      expect(this.assembly, ")");
      return value;
    }
    if (scanner.take("+") || scanner.take("-")) {
      return this.apply(next, ZERO, this.term(depth + 1), at);
    }
    if (this.rules.boolean && (scanner.take("^") || scanner.take("/"))) {
      return this.apply("^", { number: -1 }, this.term(depth + 1), at);
    }
    // A macro's argument may be empty, as in `0+&1,x2`.
    if (reader.frame.macro && scanner.sees(/$|[,);]|\t|\s*"/y)) return ZERO;
    if (!this.isMissing() && next !== "/") expected(this.assembly, "a number or a name");
    reporter.warning("a term is missing here, and counts as 0", at);
    return ZERO;
  }

  /** Whether the expression ends where a term should be. */
  private isMissing(): boolean {
    const { scanner } = this.assembly;
    return scanner.atFieldEnd ? !atBlankInOperand(scanner) : ",)".includes(scanner.peek());
  }

  private number(): Value {
    const { scanner, reporter } = this.assembly;
    const { at } = scanner;
    const digits = scanner.match(NUMBER);
    if (/\D/.test(digits)) {
      const kind = this.rules.boolean ? "an octal number" : "a decimal integer";
      reporter.fail(
        `${quote(digits)} is neither ${kind} nor a name; other constants need a literal, as in =o17 or =1.5`,
        at,
      );
    }
    const radix = this.rules.boolean ? 8 : 10;
    let number = 0;
    for (const digit of digits) number = number * radix + Number(digit);
    if (number >= WORD) reporter.fail(`${quote(digits)} does not fit in 36 bits`, at);
    const bad = this.rules.boolean ? digits.search(/[89]/) : -1;
    if (bad >= 0) {
      reporter.warning(`${notOctal(digits, bad)}; it is taken as octal ${octal(number)}`, at + bad);
    }
    return { number: signed(number) };
  }

  private apply(operator: string, a: Value, b: Value, at: number): Value {
    if (a.from === UNKNOWN || b.from === UNKNOWN) return UNKNOWN_VALUE;
    if (!this.rules.boolean && (operator === "+" || operator === "-")) {
      const sum = this.add(a, operator === "+" ? b : negate(b), at);
      const complements = operator === "-" && (a.number === -1 || b.number === 1) && !sum.from;
      return complements ? { ...sum, mask: true } : sum;
    }
    if (isAddress(a) || isAddress(b)) {
      return this.error(
        `'${operator}' cannot be applied to an address here: it needs plain numbers`,
        at,
      );
    }
    if (this.rules.boolean)
      return { number: signed(bitwise(operator, toWord(a.number), toWord(b.number))), mask: true };
    if (operator === "*") {
      return { number: Number(BigInt.asIntN(36, BigInt(a.number) * BigInt(b.number))) };
    }
    if (b.number === 0) return this.error("division by zero", at);
    return { number: wrap(Math.trunc(a.number / b.number)) };
  }

  private add(a: Value, b: Value, at: number): Value {
    const number = wrap(a.number + b.number);
    if (!b.from) return { ...a, number };
    if (!a.from) return { ...b, number };
    if (!a.negated === !b.negated) return this.error("two addresses cannot be added", at);
    if (a.from === b.from) return { number };
    if (a.from.kind === "counter" && b.from.kind === "counter") {
      if (this.rules.early) {
        return this.error(
          "the first pass needs this distance, but the labels are under different location counters",
          at,
        );
      }
      if (a.from.section === b.from.section) {
        const apart = a.from.origin - b.from.origin;
        return { number: a.negated ? number - apart : number + apart };
      }
    }
    return this.error("these addresses are in different sections, so they have no difference", at);
  }

  private error(message: string, at: number): Value {
    this.assembly.reporter.error(message, at);
    return UNKNOWN_VALUE;
  }
}

/** A temporary's offset never moves, so any operator can take it as a number. */
function isAddress({ from }: Value): boolean {
  return from !== undefined && from.kind !== "frame";
}

function negate({ number, from, negated }: Value): Value {
  return from ? { number: -number, from, negated: !negated } : { number: -number };
}

function wrap(number: number): number {
  return signed(toWord(number));
}

function bitwise(operator: string, a: number, b: number): number {
  if (operator === "+") return or(a, b);
  if (operator === "-") return xor(a, b);
  return and(a, operator === "*" ? b : not(b));
}
