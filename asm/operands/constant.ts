import type { Assembly } from "../assembly.js";
import { COST } from "../limits.js";
import { quote } from "../../text/printable.js";
import { checkOctal } from "./expression.js";
import { atBlankInOperand, expected } from "./syntax.js";

export interface Constant {
  words: number[];
  floating: boolean;
}

const DECIMAL =
  /^([+-]?)(\d*)(\.\d*)?(?:([ed])([+-]?\d+))?(?:b([+-]?\d+))?(?:([ed])([+-]?\d+))?(l?)$/;
/** A sign belongs to a constant only at its start or after an exponent's letter. */
const DECIMAL_TOKEN = /[+-]?[\w.]*(?:(?<=[edb])[+-][\w.]*){0,2}/iy;
const MOST_DIGITS = 400;
const FLOATING_ZERO = 1n << 71n;

/** Reads an integer, fixed-point or floating-point constant. */
export function decimalConstant(assembly: Assembly): Constant {
  const { scanner, reporter } = assembly;
  const { at } = scanner;
  const token = scanner.match(DECIMAL_TOKEN) || expected(assembly, "a decimal constant");
  assembly.reader.charge(COST.constant);
  if (/^[+-]$/.test(token) && !atBlankInOperand(scanner)) {
    reporter.warning("a number is missing after this sign, and counts as 0", at);
    return { words: [0], floating: false };
  }
  const bad = (why: string): never => reporter.fail(`${quote(token)} ${why}`, at);
  if (token.length > MOST_DIGITS) bad(`is longer than ${MOST_DIGITS} characters`);
  const parts = DECIMAL.exec(token.toLowerCase());
  if (!parts || !/^[+-]?\.?\d/.test(token) || (parts[4] && parts[7])) {
    return bad("is not a decimal constant such as -12, 1.5, 15e-1, 1.5d0 or 1.5b17");
  }
  const [, sign, whole, point = "", , , scale, , , long] = parts;
  const letter = parts[4] ?? parts[7];
  const exponent = Number(parts[5] ?? parts[8] ?? 0);
  if (Math.abs(exponent) > 2 * MOST_DIGITS || Math.abs(Number(scale)) > 2 * MOST_DIGITS) {
    bad("has an exponent that is out of range");
  }
  const fraction = point.slice(1);
  const power = exponent - fraction.length;
  const numerator = BigInt(sign + whole + fraction) * 10n ** BigInt(Math.max(power, 0));
  const denominator = 10n ** BigInt(Math.max(-power, 0));
  const length = letter === "d" || long ? 2 : 1;
  const floating = scale === undefined && (point !== "" || letter !== undefined);

  let pair: bigint;
  if (floating) {
    pair =
      toFloating(numerator, denominator) ??
      bad("is outside the floating-point range, about 1.5e-39 to 1.7e38");
  } else {
    pair = rounded(
      numerator,
      denominator,
      scale === undefined ? 72 - 36 * length : 71 - Number(scale),
    );
    // The sign bit may be used as one more bit of a positive number.
    if (pair >= 1n << 72n || pair < -(1n << 71n)) bad(`does not fit in ${36 * length} bits`);
  }
  // A one-word constant is the first word of its two-word form.
  return { words: toWords(pair, 2).slice(0, length), floating };
}

/** Reads up to 12 octal digits, or up to 24 and an `L` for two words. */
export function octalConstant(assembly: Assembly): number[] {
  const { scanner, reporter } = assembly;
  const { at } = scanner;
  const digits = scanner.match(/\d+/y) || expected(assembly, "octal digits, with no sign");
  checkOctal(assembly, digits, at);
  const length = scanner.match(/l/iy) ? 2 : 1;
  if (digits.replace(/^0+/, "").length > 12 * length) {
    reporter.fail(`${quote(digits)} has more than ${12 * length} octal digits`, at);
  }
  return toWords(BigInt(`0o${digits}`), length);
}

/** An 8-bit exponent and a normalized 64-bit fraction, both two's complement. */
function toFloating(numerator: bigint, denominator: bigint): bigint | undefined {
  if (numerator === 0n) return FLOATING_ZERO;
  // Start too low, and stop at the first exponent whose fraction lies in [-1, 1).
  let exponent = bitLength(numerator) - bitLength(denominator) - 1;
  let fraction = rounded(numerator, denominator, 63 - exponent);
  while (BigInt.asIntN(64, fraction) !== fraction) {
    fraction = rounded(numerator, denominator, 63 - ++exponent);
  }
  if (exponent < -128 || exponent > 127) return undefined;
  return (BigInt(exponent) << 64n) | BigInt.asUintN(64, fraction);
}

/** The fraction times 2^shift, to the nearest integer; halves go away from zero. */
function rounded(numerator: bigint, denominator: bigint, shift: number): bigint {
  if (numerator < 0n) return -rounded(-numerator, denominator, shift);
  const top = numerator << BigInt(Math.max(shift, 0));
  const bottom = denominator << BigInt(Math.max(-shift, 0));
  return (2n * top + bottom) / (2n * bottom);
}

function bitLength(value: bigint): number {
  return (value < 0n ? -value : value).toString(2).length;
}

function toWords(value: bigint, length: number): number[] {
  const low = Number(BigInt.asUintN(36, value));
  return length === 1 ? [low] : [Number(BigInt.asUintN(36, value >> 36n)), low];
}
