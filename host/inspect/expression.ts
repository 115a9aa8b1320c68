/** Expressions over words, for `print`, `assert`, `deposit` and conditions. */

import { InputError } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { and, signed, toWord } from "../../emulator/word.js";
import { isNumber, isOwnName, parseLocator, parseNumber, registerIn } from "./addresses.js";
import type { Scope } from "./addresses.js";
import type { Target } from "./target.js";

export interface Expression {
  value(cpu: Processor): number;
  /** A count, such as `ring`. A number that is compared with one is decimal too. */
  readonly isCount?: boolean;
  /** Set if it is nothing but a number. */
  readonly digits?: string;
  /** The two sides of a comparison. */
  readonly sides?: readonly Expression[];
}

const COUNTS = new Map<string, (target: Target, cpu: Processor) => number>([
  ["moment", ({ machine }) => machine.moment],
  ["cpu", (_, cpu) => cpu.number],
  ["process", (target, cpu) => target.processOf(cpu)],
  ["ring", ({ supervisor }, cpu) => supervisor?.context(cpu).ring ?? 0],
  ["instructions", (_, cpu) => cpu.instructions],
  ["cycles", (_, cpu) => cpu.memoryCycles],
]);

type Operator = (a: number, b: () => number) => number | boolean;

const COMPARISONS: Record<string, Operator> = {
  "==": (a, b) => a === b(),
  "=": (a, b) => a === b(),
  "!=": (a, b) => a !== b(),
  "<": (a, b) => signed(a) < signed(b()),
  "<=": (a, b) => signed(a) <= signed(b()),
  ">": (a, b) => signed(a) > signed(b()),
  ">=": (a, b) => signed(a) >= signed(b()),
};

/** Loosest first. */
const LEVELS: readonly Record<string, Operator>[] = [
  { "||": (a, b) => a !== 0 || b() !== 0 },
  { "&&": (a, b) => a !== 0 && b() !== 0 },
  COMPARISONS,
  { "&": (a, b) => and(a, b()) },
  { "+": (a, b) => toWord(a + b()), "-": (a, b) => toWord(a - b()) },
];

const TOKEN = /^(?:\[[^\]]*\]|[\w.$]+(?:\|-?\d+\.?|:\d+)?|\|\||&&|[=!<>]=|\S)/;
/** A path may hold what would otherwise be operators, so it is one token if there is such a file. */
const FILE_AND_LINE = /^([\w.~/][^\s:]*):\d+/;
const MOST_TOKENS = 200;

/** Hears of each operand: the address of a word, or the name of a register or a count. */
export type OperandListener = (text: string, kind: "word" | "register" | "count") => void;

export function parseExpression(scope: Scope, text: string, listen?: OperandListener): Expression {
  const tokens = tokensOf(scope, text);
  const expression = new Parser(scope, tokens, listen).level(0);
  if (tokens.length > 0) throw new InputError(`unexpected ${quote(tokens[0])} in ${quote(text)}`);
  return checked(expression);
}

function tokensOf({ target }: Scope, text: string): string[] {
  const tokens: string[] = [];
  for (let rest = text.trim(); rest !== ""; rest = rest.slice(tokens.at(-1)!.length).trimStart()) {
    const [place, file] = FILE_AND_LINE.exec(rest) ?? [];
    tokens.push(place && target.symbols.hasFile(file) ? place : TOKEN.exec(rest)![0]);
    if (tokens.length > MOST_TOKENS) throw new InputError("the expression is too long");
  }
  return tokens;
}

/** Reads a number now that its radix is known, so that a bad one is refused before anything runs. */
function checked(expression: Expression, beside?: Expression): Expression {
  const { digits } = expression;
  if (digits === undefined) return expression;
  const value = parseNumber(beside?.isCount && /^\d+$/.test(digits) ? `${digits}.` : digits);
  return { value: () => value, isCount: beside?.isCount };
}

class Parser {
  constructor(
    private readonly scope: Scope,
    private readonly tokens: string[],
    private readonly listen?: OperandListener,
  ) {}

  level(depth: number): Expression {
    const operators = LEVELS[depth];
    if (!operators) return this.operand();
    let result = this.level(depth + 1);
    while (Object.hasOwn(operators, this.tokens[0])) {
      const operate = operators[this.tokens.shift()!];
      const next = this.level(depth + 1);
      const [left, right] = [checked(result, next), checked(next, result)];
      const compares = operators === COMPARISONS;
      result = {
        value: (cpu) => Number(operate(left.value(cpu), () => right.value(cpu))),
        isCount: !compares && left.isCount,
        sides: compares ? [left, right] : undefined,
      };
    }
    return result;
  }

  private operand(): Expression {
    const token = this.next();
    if (token === "(") {
      const inner = this.level(0);
      if (this.tokens.shift() !== ")") throw new InputError("a parenthesis is not closed");
      return inner;
    }
    if (token === "-" || token === "!") {
      const inner = checked(this.operand());
      return { value: (cpu) => (token === "-" ? toWord(-inner.value(cpu)) : +!inner.value(cpu)) };
    }
    if (token === "&") {
      const locate = parseLocator(this.scope, this.next());
      return { value: (cpu) => locate(cpu).word };
    }
    if (token === "*") return this.contents(this.next());
    if (/^\[.*\]$/.test(token)) {
      return this.contents(token.slice(1, -1).replace(/^ +| +$| *([-+|]) */g, "$1"));
    }
    if (isNumber(token)) return { digits: token, value: () => parseNumber(token) };
    if (!/^[\w.$]|:\d+$/.test(token)) throw new InputError(`unexpected ${quote(token)}`);
    return this.named(token);
  }

  private named(name: string): Expression {
    const { scope } = this;
    const register = registerIn(scope, name);
    if (register) {
      this.listen?.(name, "register");
      return { value: (cpu) => register.get(cpu) };
    }
    const count = COUNTS.get(name.replace(/^\$/, ""));
    if (count && !isOwnName(scope, name)) {
      this.listen?.(name, "count");
      return { value: (cpu) => count(scope.target, cpu), isCount: true };
    }
    return this.contents(name);
  }

  private contents(address: string): Expression {
    const locate = parseLocator(this.scope, address);
    this.listen?.(address, "word");
    const { target } = this.scope;
    return { value: (cpu) => target.machine.core[target.locate(locate(cpu), cpu)] };
  }

  private next(): string {
    const token = this.tokens.shift();
    if (token === undefined) throw new InputError("a value is missing");
    return token;
  }
}
