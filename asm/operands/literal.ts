import type { Assembly } from "../assembly.js";
import { locationOf, UNKNOWN_VALUE, type Value } from "../value.js";
import { ASCII, BCD, encode, pack } from "./characters.js";
import { decimalConstant, octalConstant } from "./constant.js";
import { dataExpression, type ExpressionRules } from "./expression.js";
import { pointerPair, variableFields, type DataWord } from "./fields.js";
import { atOperandEnd, expect } from "./syntax.js";

export interface Literal {
  words: DataWord[];
  /** The half that stands for it with `du` or `dl`. */
  half: "upper" | "lower";
  /** It is one number, and not fields or characters, of which half may be all that is wanted. */
  isNumber?: boolean;
}

const MOST_CHARACTERS = 32;

/** Reads a literal; the scanner is past its `=`. */
export function literal(assembly: Assembly): Literal {
  const { scanner } = assembly;
  const pointer = scanner.match(/it[sbp]\(/iy).toLowerCase();
  if (pointer !== "") {
    const words = pointerPair(assembly, pointer === "its(" ? "its" : "itb", dataExpression);
    expect(assembly, ")");
    return { words, half: "upper" };
  }
  if (scanner.match(/v/iy)) {
    const words = variableFields(assembly, dataExpression, true);
    return { words: words.length > 0 ? words : [{ word: 0 }], half: "lower" };
  }
  if (scanner.match(/o/iy)) return { ...plain(octalConstant(assembly), "lower"), isNumber: true };
  if (scanner.sees(/\d*[ah]/iy)) return plain(characters(assembly), "upper");
  const { words, floating } = decimalConstant(assembly);
  return { ...plain(words, floating ? "upper" : "lower"), isNumber: true };
}

/** A field of a data statement: an expression, or a literal, which stands for its own address. */
export function dataOperand(assembly: Assembly, rules?: ExpressionRules): Value {
  if (!assembly.scanner.take("=")) return dataExpression(assembly, rules);
  return assembly.literals.add(literal(assembly).words);
}

function plain(words: number[], half: Literal["half"]): Literal {
  return { words: words.map((word) => ({ word })), half };
}

function characters(assembly: Assembly): number[] {
  const { scanner, reporter } = assembly;
  const start = scanner.at;
  const digits = scanner.match(/\d+/y);
  const letter = scanner.match(/./y);
  const set = letter.toLowerCase() === "a" ? ASCII : BCD;
  const count = digits === "" ? 36 / set.bits : Number(digits);
  if (count < 1 || count > MOST_CHARACTERS) {
    reporter.fail(`a literal holds from 1 to ${MOST_CHARACTERS} characters`, start);
  }
  const text = scanner.text.slice(scanner.at, scanner.at + count);
  // Editors drop the blanks at the end of a line.
  const codes = encode(assembly, set, text.padEnd(count), scanner.at);
  scanner.at += text.length;
  if (!atOperandEnd(scanner) && !",)".includes(scanner.peek())) {
    const advice = `for another number give a count, as in =2${letter}ok`;
    reporter.fail(
      `this literal takes exactly ${count} characters, commas and blanks included; ${advice}`,
      start,
    );
  }
  return pack(codes, set.bits);
}

/** The literals, which follow the rest of the text. Equal ones share their words. */
export class LiteralPool {
  /** The pair that `getlp` reads, if there is one. */
  linkagePointer?: Value;
  private readonly places = new Map<string, Value>();

  constructor(private readonly assembly: Assembly) {}

  /** The address of these words in the pool. */
  add(words: DataWord[]): Value {
    if (!this.assembly.finalPass) return UNKNOWN_VALUE;
    const key = words.map(({ word, upper, lower }) => `${word} ${upper} ${lower}`).join();
    let place = this.places.get(key);
    if (!place) this.places.set(key, (place = this.append(words)));
    return place;
  }

  /** The linker fills this pair in, so no literal may share it. */
  addLinkagePointer(): Value {
    if (!this.assembly.finalPass) return UNKNOWN_VALUE;
    return (this.linkagePointer ??= this.append([{ word: 0 }, { word: 0 }]));
  }

  private append(words: DataWord[]): Value {
    const counter = this.assembly.layout.literals;
    if (words.length > 1 && counter.align(2) > 0)
      this.assembly.emitIn(counter, { word: 0, form: "data" });
    const place = locationOf(counter);
    for (const word of words) this.assembly.emitIn(counter, { ...word, form: "data" });
    return place;
  }
}
