/** Numbers and addresses as they are typed: addresses and words in octal, counts in decimal. */

import { InputError } from "../../text/diagnostic.js";
import { SP } from "../../asm/encoding.js";
import { quote } from "../../text/printable.js";
import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { HALF, WORD } from "../../emulator/word.js";
import type { Address } from "./symbols.js";
import { registerNamed, type Register } from "./registers.js";
import { offsetFrom, type Target } from "./target.js";

/** Where names are looked up: the procedure at `place` comes first. */
export interface Scope {
  readonly target: Target;
  readonly cpu: Processor;
  readonly place: Address;
}

/** An address that may depend on a processor's registers. */
export type Locator = (cpu: Processor) => Address;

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

/** A label or temp of the program's own hides a built-in name, which `$` then reaches. */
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
  // gdb puts a star before a number that is an address.
  const [base, ...offsets] = text.replace(/^\*/, "").split(/(?<!\|)(?=[+-]\d+\.?(?:$|[+-]\d))/);
  if (base === "") throw new InputError("an address is needed, such as 4000, 12|40 or a label");
  const locate = parseBase(scope, base);
  const offset = offsets.reduce((sum, term) => sum + signedNumber(term), 0);
  return (cpu) => offsetFrom(locate(cpu), offset);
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

/** `ADDRESS`, `FROM-TO` or `ADDRESS/COUNT`. After a name, `-NUMBER` is an offset. */
export function parseRange(scope: Scope, text: string): { start: Address; count?: number } {
  const [, counted, count] = /^(.+)\/(\d+)$/.exec(text) ?? [];
  if (counted) return { start: parseAddress(scope, counted), count: parseCount(count, "count", 1) };
  const [, from, to] =
    /^((?:\w+\|)?\d+)-(.+)$/.exec(text) ?? /^([^:]*[^|:])-([^\d:][^:]*)$/.exec(text) ?? [];
  if (!from) return { start: parseAddress(scope, text) };
  const start = parseAddress(scope, from);
  const end = isNumber(to) ? { ...start, word: parseNumber(to) } : parseAddress(scope, to);
  if (end.segment !== start.segment || end.word < start.word) {
    throw new InputError(`the range ${quote(text)} must go forwards within one segment`);
  }
  return { start, count: end.word - start.word + 1 };
}

function signedNumber(text: string): number {
  const digits = text.replace(/^[+-]/, "");
  if (!isNumber(digits)) throw new InputError(`${quote(text)} is not an octal number`);
  return text.startsWith("-") ? -parseNumber(digits) : parseNumber(digits);
}

function parseBase(scope: Scope, text: string): Locator {
  const { target } = scope;
  const fixed =
    (address: Address): Locator =>
    () =>
      address;
  if (isNumber(text)) return fixed({ word: parseNumber(text) });
  const register = registerIn(scope, text);
  if (text === "." || register?.name === "ic") return (cpu) => target.placeOf(cpu);
  if (register && BASE_NAMES.includes(register.name)) return parseBase(scope, `${register.name}|0`);
  const [, left, right] = /^([^|]+)\|([^|]+)$/.exec(text) ?? [];
  if (!left) return localName(scope, text) ?? fixed(target.symbols.lookup(text));
  const word = signedNumber(right);
  const base = BASE_NAMES.indexOf(left.replace(/^\$/, ""));
  return base >= 0 ? through(base, word) : fixed({ segment: segmentNamed(target, left), word });
}

function through(base: number, word: number): Locator {
  return (cpu) => ({
    segment: cpu.segmentOf(base),
    word: (cpu.offsetOf(base) + word) & (HALF - 1),
  });
}

function segmentNamed({ symbols }: Target, name: string): number {
  if (isNumber(name)) return parseNumber(name);
  for (let segment = 0; segment < 0o1000; segment++) {
    if (symbols.segmentName(segment) === name) return segment;
  }
  throw new InputError(`there is no segment or base ${quote(name)}`);
}

/** A temp of the procedure in scope, or one of its labels if that is the program's own. */
function localName({ target, place }: Scope, name: string): Locator | undefined {
  const { sections } = target.symbols;
  const here = target.symbols.sectionAt(place);
  const symbol = here?.object.symbols.find((one) => one.name === name);
  if (!here || !symbol) return undefined;
  if (symbol.kind === "temp") return through(SP, symbol.value);
  const section = symbol.section === undefined ? undefined : here.object.sections[symbol.section];
  const placed = sections.find((one) => one.section === section && !one.system);
  return placed && (() => offsetFrom(placed.start, symbol.value));
}
