import { Kind } from "../../emulator/processor/modifiers.js";
import { HALF_MASK, lower, upper } from "../../emulator/word.js";
import type { Assembly } from "../assembly.js";
import { checkFit } from "../checks/fit.js";
import { isDirect, isSelfRelative, LP, OFFSET_LIMIT, SP } from "../encoding.js";
import { LINK_SECTION, TEXT_SECTION, type Link } from "../formats/object.js";
import { FRAME, resolve, sectionOf, type External, type Value } from "../value.js";
import { dataExpression, expression } from "./expression.js";
import { halfWord } from "./fields.js";
import { literal } from "./literal.js";
import { baseRegister, modifier } from "./registers.js";
import { expect, expected, expectName, takeComma } from "./syntax.js";

/** The address field and tag of an instruction. */
export interface Address {
  offset: number;
  tag: number;
  base?: number;
  /** The section that `offset` is an address in, if it is one. */
  section?: number;
  /** The link that it goes through, if the assembler supplied one. */
  link?: Link;
}

/** What a link points to. */
export type LinkTarget = Pick<Link, "target" | "symbol" | "addend" | "tag">;

const BASE_PREFIX = /(?:[\w.]+|\([^()|]*\))\|/y;
const DOLLAR_FORM = /[\w.]+\$/y;

/** Reads an instruction's operand, making the literal or link that it needs. */
export function address(assembly: Assembly): Address {
  const operand = assembly.scanner.take("=") ? literalOperand(assembly) : place(assembly);
  return "target" in operand ? through(assembly.linkage.link(operand)) : operand;
}

/** Reads the operand of `link`. */
export function linkTarget(assembly: Assembly): LinkTarget {
  const { at } = assembly.scanner;
  const operand = place(assembly);
  if ("target" in operand) return operand;
  const { section, base, offset, tag } = operand;
  if (section !== undefined && base === undefined)
    return { target: { section }, addend: offset, tag };
  return assembly.reporter.fail(
    "expected an external reference, such as <seg>|[name] or seg$name",
    at,
  );
}

/** The address of a value in this object, as the current section must write it. */
export function addressOf(assembly: Assembly, value: Value, tag = 0): Address {
  const section = sectionOf(value);
  if (section === undefined || section === assembly.counter.section) {
    return { offset: resolve(value), tag, section };
  }
  return through(assembly.linkage.link({ target: { section }, addend: resolve(value), tag }));
}

function through(link: Link | undefined): Address {
  return { base: LP, offset: link?.offset ?? 0, tag: Kind.RI, link };
}

function optionalModifier(assembly: Assembly): number {
  return takeComma(assembly) ? modifier(assembly) : 0;
}

function literalOperand(assembly: Assembly): Address {
  const { at } = assembly.scanner;
  const { words, half, isNumber } = literal(assembly);
  const tag = optionalModifier(assembly);
  if (!isDirect(tag)) return addressOf(assembly, assembly.literals.add(words), tag);
  if (words.length > 1) assembly.reporter.error("du and dl need a literal of one word", at);
  const [first] = words;
  const [kept, lost] = half === "upper" ? [upper, lower] : [lower, upper];
  // The upper half of a small negative number is only its sign.
  const sign = half === "lower" && kept(first.word) > HALF_MASK / 2 ? HALF_MASK : 0;
  if (isNumber && words.length === 1 && lost(first.word) !== 0 && lost(first.word) !== sign) {
    assembly.reporter.warning(
      `this literal does not fit in 18 bits; with du or dl only its ${half} half is kept`,
      at,
    );
  }
  return { offset: kept(first.word), tag, section: first[half] };
}

function place(assembly: Assembly): Address | LinkTarget {
  const { scanner } = assembly;
  const { at } = scanner;
  if (scanner.take("<")) return bracketedForm(assembly);
  if (scanner.sees(DOLLAR_FORM)) {
    const segment = scanner.match(DOLLAR_FORM).slice(0, -1);
    // A bare `seg$` is the segment's word 0.
    return external(assembly, { segment }, scanner.name() || undefined);
  }
  if (scanner.sees(BASE_PREFIX)) {
    const base = baseRegister(assembly);
    expect(assembly, "|");
    if (scanner.peek() === "[") return external(assembly, { base }, symbolInBrackets(assembly));
    return based(assembly, base, dataExpression(assembly), at);
  }

  const value = expression(assembly, { negatable: true });
  const { from } = value;
  if (from === FRAME && !value.negated) return based(assembly, SP, value, at);
  const tag = optionalModifier(assembly);
  // With ic, `-*` reaches the start of the section wherever that is loaded.
  if (value.negated && !(from?.kind === "counter" && isSelfRelative(tag))) {
    assembly.reporter.error(
      "an address can be subtracted only from another in the same section",
      at,
    );
  }
  // A distance backwards may be as long as the segment.
  checkFit(assembly, isSelfRelative(tag) ? { ...value, mask: true } : value, 18, at);
  if (from?.kind === "external") return linkTo(from, value.number, tag);
  const section = sectionOf(value);
  if (section !== undefined && section > LINK_SECTION && section !== assembly.counter.section) {
    return { target: { section }, addend: resolve(value), tag };
  }
  return { offset: resolve(value), tag, section };
}

function linkTo({ target, symbol }: External, addend: number, tag: number): LinkTarget {
  return { target, symbol, addend, tag };
}

function based(assembly: Assembly, base: number, value: Value, at: number): Address {
  const offset = resolve(value);
  if (offset < -OFFSET_LIMIT || offset >= OFFSET_LIMIT) {
    const range = `${-OFFSET_LIMIT} to ${OFFSET_LIMIT - 1}`;
    assembly.reporter.warning(
      `the offset ${offset} does not fit beside a base, which allows ${range}; only its low 15 bits are kept`,
      at,
    );
  }
  return { base, offset, tag: optionalModifier(assembly), section: sectionOf(value) };
}

/** The scanner is past the `<` of `<seg>|...`. */
function bracketedForm(assembly: Assembly): LinkTarget {
  const { scanner, reporter } = assembly;
  const { at } = scanner;
  const segment = scanner.match(/\*?[\w.$-]+/y) || expected(assembly, "a segment's name");
  let target: Link["target"] = { segment };
  if (segment.startsWith("*")) {
    if (/^\*text$/i.test(segment)) target = { section: TEXT_SECTION };
    else if (/^\*(link|static)$/i.test(segment)) target = { section: LINK_SECTION };
    else reporter.fail("a program's own sections are <*text>, <*link> and <*static>", at);
  }
  expect(assembly, ">");
  expect(assembly, "|");
  return external(
    assembly,
    target,
    scanner.peek() === "[" ? symbolInBrackets(assembly) : undefined,
  );
}

function symbolInBrackets(assembly: Assembly): string {
  expect(assembly, "[");
  const symbol = expectName(assembly);
  expect(assembly, "]");
  return symbol;
}

/** Reads what follows the names of an external reference: an offset, and a modifier. */
function external(assembly: Assembly, target: Link["target"], symbol?: string): LinkTarget {
  const { scanner, symbols } = assembly;
  const { at } = scanner;
  let addend =
    symbol === undefined || scanner.sees(/[+-]/y) ? resolve(halfWord(assembly, dataExpression)) : 0;
  if (symbol !== undefined && "section" in target) {
    // This object's own names need no search at link time.
    addend += resolve(symbols.lookup(symbol, at - symbol.length - 1));
    symbol = undefined;
  }
  return { target, symbol, addend, tag: optionalModifier(assembly) };
}
