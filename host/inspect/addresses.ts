/** Numbers and addresses as they are typed: addresses and words in octal, counts in decimal. */

import { InputError } from "../../text/diagnostic.js";
import { SP } from "../../asm/encoding.js";
import { quote } from "../../text/printable.js";
import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { HALF, WORD } from "../../emulator/word.js";
import type { Address, SymbolTable } from "./symbols.js";
import { registerNamed, type Register } from "./registers.js";
import { offsetFrom, type Target } from "./target.js";

/** Where names are looked up: the procedure at `address` comes first. */
export interface Scope {
  readonly target: Target;
  readonly cpu: Processor;
  readonly address: Address;
}

/** An address that may depend on a processor's registers. */
export type Locator = (cpu: Processor) => Address;

const SEGMENT_AND_WORD = /^([^|]+)\|([^|:]+)$/;

export function parseCount(text: string, what = "count", least = 0): number {
  const value = /^(\d+|\d{1,3}(,\d{3})+)$/.test(text) ? Number(text.replaceAll(",", "")) : NaN;
  if (value >= least && Number.isSafeInteger(value)) return value;
  const given = text === "" ? "" : `, not ${quote(text)}`;
  throw new InputError(`the ${what} must be a decimal number, ${least} or more${given}`);
}

export function isNumber(text: string): boolean {
  return /^(\d+\.?|0o\d+)$/.test(text);
}

/** Octal, or decimal if it ends with a point. */
export function parseNumber(text: string): number {
  const isDecimal = text.endsWith(".");
  if (!isDecimal && /[89]/.test(text)) {
    throw new InputError(`${quote(text)} is not octal; a decimal number ends with a point`);
  }
  const value = parseInt(text.replace("0o", ""), isDecimal ? 10 : 8);
  if (value < WORD) return value;
  throw new InputError(`${quote(text)} does not fit in 36 bits`);
}

/** A program's label or temp hides a register of the same name. `$name` is still the register. */
export function isOwnName({ target }: Scope, name: string): boolean {
  return target.symbols.sections.some(
    ({ system, object }) =>
      !system &&
      object.symbols.some((symbol) => symbol.name === name && symbol.kind !== "constant"),
  );
}

export function registerIn(scope: Scope, name: string): Register | undefined {
  return isOwnName(scope, name) ? undefined : registerNamed(name);
}

export function parseLocator(scope: Scope, text: string): Locator {
  const { base, offset } = splitOffset(text);
  const locate = parseBase(scope, base);
  return (cpu) => offsetFrom(locate(cpu), offset);
}

/** An address that needs no processor: a number, `segment|word`, a label or `file:line`. */
export function parseFixedAddress(symbols: SymbolTable, text: string): Address {
  const { base, offset } = splitOffset(text);
  return offsetFrom(parseFixedBase(symbols, base), offset);
}

export function parseAddress(scope: Scope, text: string): Address {
  const address = parseLocator(scope, text)(scope.cpu);
  const { segment, word } = address;
  if (segment === undefined) scope.target.locate(address, scope.cpu);
  else if (segment >= HALF || word < 0 || word >= HALF) {
    throw new InputError(`${quote(text)} is out of range: segments and words go up to 777777`);
  }
  return address;
}

/**
 * Splits `ADDRESS`, `FROM-TO` or `ADDRESS/COUNT`. `numberAfterName` says what the 2 of `count-2`
 * is: the monitor takes it as an offset, and `--dump` as the end of the range.
 */
export function splitRange(
  symbols: SymbolTable,
  text: string,
  numberAfterName: "offset" | "end",
): { from: string; to?: string; count?: number } {
  const [, counted, count] = /^(.+)\/(\d+)$/.exec(text) ?? [];
  if (counted) return { from: counted, count: parseCount(count, "count", 1) };
  const [start = "", file] = /^["']?(.+?)["']?:\d/.exec(text) ?? [];
  const fileEnd = file && symbols.hasFile(file) ? start.length : 0;
  for (const { index } of text.matchAll(/(?<=[^|])-/g)) {
    if (index < fileEnd) continue;
    const [from, to] = [text.slice(0, index), text.slice(index + 1)];
    if (/^(\w+\|)?\d+$/.test(from)) return { from, to };
    if (numberAfterName === "offset" && /^\d+\.?($|[+-])/.test(to)) continue;
    // Before a `:line`, a hyphen that follows no address is part of the file's name.
    if (!to.includes(":") || /:\d/.test(from) || symbols.names().includes(from))
      return { from, to };
  }
  return { from: text };
}

/** A range within one segment, in which a number alone for `TO` is a word of that segment. */
export function parseRange(scope: Scope, text: string): { start: Address; count?: number } {
  const { from, to, count } = splitRange(scope.target.symbols, text, "offset");
  const start = parseAddress(scope, from);
  if (to === undefined) return { start, count };
  const end = isNumber(to) ? { ...start, word: parseNumber(to) } : parseAddress(scope, to);
  if (end.segment !== start.segment || end.word < start.word) {
    throw new InputError(`the range ${quote(text)} must go forwards within one segment`);
  }
  return { start, count: end.word - start.word + 1 };
}

/** Takes the `+N` and `-N` off the end of an address, and adds them up. */
function splitOffset(text: string): { base: string; offset: number } {
  // gdb puts a star before a number that is an address.
  const [, base, offsets] = /^\*?(.*?)(?<!\|(?=[+-]))((?:[+-]\d+\.?)*)$/s.exec(text)!;
  if (base === "") throw new InputError("an address is needed, such as 4000, 12|40 or a label");
  const terms = offsets.match(/[+-][^+-]+/g) ?? [];
  return { base, offset: terms.reduce((sum, term) => sum + signedNumber(term), 0) };
}

function signedNumber(text: string): number {
  const digits = text.replace(/^[+-]/, "");
  if (!isNumber(digits)) throw new InputError(`${quote(text)} is not an octal number`);
  return text.startsWith("-") ? -parseNumber(digits) : parseNumber(digits);
}

function parseBase(scope: Scope, text: string): Locator {
  const { target } = scope;
  const register = registerIn(scope, text);
  if (text === "." || register?.name === "ic") return (cpu) => target.runningAddress(cpu);
  if (register && BASE_NAMES.includes(register.name)) return parseBase(scope, `${register.name}|0`);
  const [, left = "", right] = SEGMENT_AND_WORD.exec(text) ?? [];
  const base = BASE_NAMES.indexOf(left.replace(/^\$/, ""));
  if (base >= 0) return through(base, signedNumber(right));
  const local = localName(scope, text);
  if (local) return local;
  const file = /^:\d+$/.test(text) ? currentFile(scope) : "";
  const address = parseFixedBase(target.symbols, file + text);
  return () => address;
}

/** The file of the line in scope or, where there is no line, the program's. */
function currentFile({ target: { symbols }, address }: Scope): string {
  const file = symbols.sourceAt(address) ?? symbols.sections.at(0)?.object.files[0];
  if (!file) throw new InputError("this program has no source, so it has no lines");
  return file.path;
}

function parseFixedBase(symbols: SymbolTable, text: string): Address {
  if (isNumber(text)) return { word: parseNumber(text) };
  const [, left, right] = SEGMENT_AND_WORD.exec(text) ?? [];
  if (!left) return symbols.lookup(text);
  return { word: signedNumber(right), segment: segmentNamed(symbols, left) };
}

function through(base: number, word: number): Locator {
  return (cpu) => ({
    segment: cpu.segmentOf(base),
    word: (cpu.offsetOf(base) + word) & (HALF - 1),
  });
}

function segmentNamed(symbols: SymbolTable, name: string): number {
  if (isNumber(name)) return parseNumber(name);
  for (let segment = 0; segment < 0o1000; segment++) {
    if (symbols.segmentName(segment) === name) return segment;
  }
  throw new InputError(`there is no segment or base ${quote(name)}`);
}

/** A temp of the procedure in scope, or one of its labels if that is the program's own. */
function localName({ target, address }: Scope, name: string): Locator | undefined {
  const { sections } = target.symbols;
  const here = target.symbols.sectionAt(address);
  const symbol = here?.object.symbols.find((one) => one.name === name);
  if (!here || !symbol) return undefined;
  if (symbol.kind === "temp") return through(SP, symbol.value);
  const section = symbol.section === undefined ? undefined : here.object.sections[symbol.section];
  const placed = sections.find((one) => one.section === section && !one.system);
  return placed && (() => offsetFrom(placed.start, symbol.value));
}
