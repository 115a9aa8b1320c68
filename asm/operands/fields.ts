import { Tag } from "../../emulator/processor/modifiers.js";
import { fromHalves, HALF, toWord } from "../../emulator/word.js";
import type { Assembly } from "../assembly.js";
import { checkFit } from "../checks/fit.js";
import type { Cell } from "../layout.js";
import { LIMITS } from "../limits.js";
import { resolve, sectionOf, ZERO, type Value } from "../value.js";
import { ASCII, BCD, encode, type CharacterSet } from "./characters.js";
import { numberIn, type ExpressionRules } from "./expression.js";
import { baseRegister, modifier } from "./registers.js";
import { expect, takeComma, takeSeparator } from "./syntax.js";

/** A word of data, and the sections that its halves point into. */
export type DataWord = Pick<Cell, "word" | "upper" | "lower">;

/** Reads the value of one field. A statement's may be a literal, but a literal's may not. */
type FieldReader = (assembly: Assembly, rules?: ExpressionRules) => Value;

/** Reads a value that is to fill half a word. */
export function halfWord(assembly: Assembly, read: FieldReader): Value {
  const { at } = assembly.scanner;
  const value = read(assembly);
  checkFit(assembly, value, 18, at);
  return value;
}

export function halves(upper: Value, lower: Value): DataWord {
  const word = fromHalves(resolve(upper), resolve(lower));
  return { word, upper: sectionOf(upper), lower: sectionOf(lower) };
}

/** Reads the operands of `its` or `itb`. */
export function pointerPair(
  assembly: Assembly,
  kind: "its" | "itb",
  read: FieldReader,
): DataWord[] {
  const first =
    kind === "its" ? halfWord(assembly, read) : { number: (baseRegister(assembly) * HALF) / 8 };
  const offset = takeComma(assembly) ? halfWord(assembly, read) : ZERO;
  const tag = takeComma(assembly) ? modifier(assembly) : 0;
  return [
    halves(first, { number: kind === "its" ? Tag.its : Tag.itb }),
    halves(offset, { number: tag }),
  ];
}

/** In a literal, a comma comes before either another field or the instruction's modifier. */
const ANOTHER_FIELD = /,[^,\s;"/]*\//y;

/** Reads the fields of a `vfd` statement or a `=v` literal. */
export function variableFields(
  assembly: Assembly,
  read: FieldReader,
  inLiteral = false,
): DataWord[] {
  const { scanner } = assembly;
  const packer = new Packer();
  do {
    const { kind, width } = fieldHeading(assembly, 36 * LIMITS.segmentWords - packer.length);
    assembly.reader.charge(width);
    expect(assembly, "/");
    if (kind === "a" || kind === "h")
      characterField(assembly, packer, width, kind === "a" ? ASCII : BCD);
    else numberField(assembly, packer, width, () => read(assembly, { boolean: kind === "o" }));
  } while ((!inLiteral || scanner.sees(ANOTHER_FIELD)) && takeSeparator(assembly));
  return packer.words;
}

/** Reads a field's width and the letter of its kind, which programs put on either side. */
function fieldHeading(assembly: Assembly, most: number): { kind: string; width: number } {
  const { scanner, symbols } = assembly;
  const { at } = scanner;
  const suffixed = scanner.match(/\d{1,3}[aho](?=\/)/iy);
  if (suffixed !== "") return { kind: suffixed.slice(-1).toLowerCase(), width: parseInt(suffixed) };
  const name = scanner.name();
  // The letter may instead be the start of a name that gives the width.
  const hasKind =
    /^[aho]\d+$/i.test(name) || (/^[aho]/i.test(name) && !symbols.isDefinedAbove(name));
  scanner.at = hasKind ? at + 1 : at;
  const width = numberIn(assembly, "a field's width", 0, most, { early: true, untilSlash: true });
  return { kind: hasKind ? name[0].toLowerCase() : "", width };
}

function numberField(assembly: Assembly, packer: Packer, width: number, read: () => Value): void {
  const { at } = assembly.scanner;
  const value = read();
  packer.add(toWord(resolve(value)), width);
  const section = sectionOf(value);
  if (section === undefined || width >= 18 || assembly.layout.absolute)
    checkFit(assembly, value, width, at);
  if (section === undefined) return;
  if (width >= 18 && packer.length % 18 === 0) {
    packer.words[packer.words.length - 1][packer.length % 36 === 0 ? "lower" : "upper"] = section;
  } else if (!assembly.layout.absolute) {
    assembly.reporter.error(
      "an address needs a field of 18 bits or more that ends at a half word",
      at,
    );
  }
}

/** The characters run to the next comma, blanks included; once the field is full, a comment may start. */
function characterField(
  assembly: Assembly,
  packer: Packer,
  width: number,
  set: CharacterSet,
): void {
  const { scanner } = assembly;
  const { at } = scanner;
  const full = at + Math.ceil(width / set.bits);
  for (; !["", ","].includes(scanner.peek()); scanner.at++) {
    if (scanner.at >= full ? scanner.atFieldEnd : scanner.at > at && scanner.peek() === ";") break;
  }
  const codes = encode(assembly, set, scanner.text.slice(at, scanner.at), at);
  const spare = codes.length * set.bits - width;
  if (codes.some((code, i) => code >= 2 ** Math.max((i + 1) * set.bits - spare, 0))) {
    assembly.reporter.warning(
      `these characters do not fit in ${width} bits; only their last ${width} bits are kept`,
      at,
    );
  }
  packer.add(0, Math.max(width - codes.length * set.bits, 0));
  codes.forEach((code, i) => {
    const room = width - (codes.length - 1 - i) * set.bits;
    if (room > 0) packer.add(code, Math.min(room, set.bits));
  });
}

/** Fills words with fields from the left. */
class Packer {
  readonly words: DataWord[] = [];
  /** In bits. */
  length = 0;

  /** Adds the low `width` bits of an unsigned word, with zeros before them if it is wider. */
  add(value: number, width: number): void {
    for (let left = width; left > 0;) {
      const room = 36 - (this.length % 36);
      if (room === 36) this.words.push({ word: 0 });
      const taken = Math.min(room, left);
      left -= taken;
      this.length += taken;
      const bits = Math.floor(value / 2 ** Math.min(left, 36)) % 2 ** taken;
      this.words[this.words.length - 1].word += bits * 2 ** (room - taken);
    }
  }
}
