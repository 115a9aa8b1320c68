/**
 * JavaScript's operators. Each gives what JavaScript would, on two conditions that the emulator's
 * code keeps to: a sum of small values is small, and so is a small value times at most 64.
 * `lowering/checks.ts` tests that it does.
 */

import * as word from "../../word.js";
import type { Code } from "./binary.js";
import { MEMORY_COPY, Op } from "./opcodes.js";
import { Type } from "./program.js";
import {
  after,
  aligned,
  ALIGNER,
  bitsOf,
  computed,
  constant,
  displaced,
  narrowed,
  negation,
  selection,
  statement,
  type Value,
  VOID,
  widened,
} from "./values.js";

type Operator = (a: Value, b: Value, c: Value) => Value;
type Binary = (a: Value, b: Value) => Value;

function isSmall({ type }: Value): boolean {
  return type !== Type.Wide;
}

/** Works the result out at once if the operands are known. */
function folding(fold: (a: number, b: number) => number | boolean, emit: Binary): Operator {
  return (a, b = a) => {
    if (a.constant === undefined || b.constant === undefined) return emit(a, b);
    return after(a, after(b === a ? VOID : b, constant(+fold(a.constant, b.constant))));
  };
}

function small(op: Code, a: Value, b: Value): Value {
  return computed(Type.Small, [narrowed(a).code, narrowed(b).code, op], a, b);
}

function wide(op: Code, a: Value, b: Value, whole = a.whole && b.whole): Value {
  const value = computed(Type.Wide, [widened(a).code, widened(b).code, op], a, b);
  value.whole = whole;
  return value;
}

function comparison(smallOp: Op, wideOp: Op): Binary {
  return (a, b) => {
    const code = isSmall(a) && isSmall(b) ? small(smallOp, a, b).code : wide(wideOp, a, b).code;
    const value = computed(Type.Small, code, a, b);
    value.truth = true;
    return value;
  };
}

/** `neutral` is the right operand that changes nothing. */
function bitwise(op: Op, neutral: number): Binary {
  return (a, b) => (b.stable && b.constant === neutral ? narrowed(a) : small(op, a, b));
}

function and(a: Value, b: Value): Value {
  if (a.constant === 0 || b.constant === 0) return after(a, after(b, constant(0)));
  return bitwise(Op.I32And, -1)(a, b);
}

function shiftUnsigned(a: Value, b: Value): Value {
  const value = small(Op.I32ShrU, a, b);
  if ((b.constant ?? 0) & 31) return value;
  return computed(Type.Wide, [value.code, Op.F64ConvertI32U], value);
}

function add(a: Value, b: Value): Value {
  if (b.stable && b.constant === 0) return a;
  if (!isSmall(a) || !isSmall(b)) return wide(Op.F64Add, a, b);
  return b.stable && b.constant !== undefined ? displaced(a, b.constant) : small(Op.I32Add, a, b);
}

function subtract(a: Value, b: Value): Value {
  return isSmall(a) && isSmall(b) ? small(Op.I32Sub, a, b) : wide(Op.F64Sub, a, b);
}

function multiply(a: Value, b: Value): Value {
  const slight = (one: Value): boolean => one.truth || Math.abs(one.constant ?? Infinity) <= 64;
  const fits = isSmall(a) && isSmall(b) && (slight(a) || slight(b));
  return fits ? small(Op.I32Mul, a, b) : wide(Op.F64Mul, a, b);
}

function divide(a: Value, b: Value): Value {
  const exact = b.stable && Number.isInteger(Math.log2(b.constant ?? NaN));
  return exact
    ? wide(Op.F64Mul, a, constant(1 / b.constant!), false)
    : wide(Op.F64Div, a, b, false);
}

/** The operands are stable. */
function remainder(a: Value, b: Value): Value {
  // The integer instruction traps on a divisor of zero, where JavaScript gives NaN.
  if (isSmall(a) && isSmall(b) && b.constant) return small(Op.I32RemS, a, b);
  return subtract(a, multiply(rounding(Op.F64Trunc)(divide(a, b)), b));
}

function rounding(op: Op): (a: Value) => Value {
  return (a) => (a.whole ? a : computed(Type.Wide, [a.code, op], a));
}

function magnitude(a: Value): Value {
  const value = computed(Type.Wide, [widened(a).code, Op.F64Abs], a);
  value.whole = a.whole;
  return value;
}

function leadingZeros(a: Value): Value {
  return computed(Type.Small, [narrowed(a).code, Op.I32Clz], a);
}

/** Quicker than `===` on doubles, which has to think of NaN. */
function sameBits(a: Value, b: Value): Value {
  return computed(Type.Small, [bitsOf(a), bitsOf(b), Op.I64Eq], a, b);
}

function upperHalf(a: Value): Value {
  const code = [aligned(widened(a).code), Op.I64Const, 18, Op.I64ShrU, Op.I32WrapI64];
  return computed(Type.Small, code, a);
}

function wordwise(op: Op): Binary {
  return (a, b) => {
    const integer = [aligned(widened(a).code), aligned(widened(b).code), op];
    // The bits that `aligned` adds have cancelled, if this is an exclusive or.
    const restored = [integer, bitsOf(ALIGNER), Op.I64Or, Op.F64ReinterpretI64];
    return computed(Type.Wide, [restored, ALIGNER.code, Op.F64Sub], a, b);
  };
}

/** Functions of words that JavaScript must work out by halves, and WebAssembly need not. */
export const WORD_OPERATORS = { upper: word.upper, and: word.and, or: word.or, xor: word.xor };

function copyBytes(...operands: Value[]): Value {
  return statement([operands.map(({ code }) => code), MEMORY_COPY]);
}

// prettier-ignore
export const OPERATORS: Readonly<Record<string, Operator>> = {
  "+":   folding((a, b) => a + b,   add),
  "-":   folding((a, b) => a - b,   subtract),
  "*":   folding((a, b) => a * b,   multiply),
  "/":   folding((a, b) => a / b,   divide),
  "%":   folding((a, b) => a % b,   remainder),
  "&":   folding((a, b) => a & b,   and),
  "|":   folding((a, b) => a | b,   bitwise(Op.I32Or, 0)),
  "^":   folding((a, b) => a ^ b,   bitwise(Op.I32Xor, 0)),
  "<<":  folding((a, b) => a << b,  bitwise(Op.I32Shl, 0)),
  ">>":  folding((a, b) => a >> b,  bitwise(Op.I32ShrS, 0)),
  ">>>": folding((a, b) => a >>> b, shiftUnsigned),
  "===": folding((a, b) => a === b, comparison(Op.I32Eq, Op.F64Eq)),
  "!==": folding((a, b) => a !== b, comparison(Op.I32Ne, Op.F64Ne)),
  "<":   folding((a, b) => a < b,   comparison(Op.I32LtS, Op.F64Lt)),
  ">":   folding((a, b) => a > b,   comparison(Op.I32GtS, Op.F64Gt)),
  "<=":  folding((a, b) => a <= b,  comparison(Op.I32LeS, Op.F64Le)),
  ">=":  folding((a, b) => a >= b,  comparison(Op.I32GeS, Op.F64Ge)),
  ceil:  folding(Math.ceil,         rounding(Op.F64Ceil)),
  floor: folding(Math.floor,        rounding(Op.F64Floor)),
  trunc: folding(Math.trunc,        rounding(Op.F64Trunc)),
  abs:   folding(Math.abs,          magnitude),
  clz32: folding(Math.clz32,        leadingZeros),
  is:    folding(Object.is,         sameBits),
  upper: folding(word.upper,        upperHalf),
  and:   folding(word.and,          wordwise(Op.I64And)),
  or:    folding(word.or,           wordwise(Op.I64Or)),
  xor:   folding(word.xor,          wordwise(Op.I64Xor)),
  "!":   negation,
  select: selection,
  trap: () => statement([Op.Unreachable]),
  copyBytes,
};
