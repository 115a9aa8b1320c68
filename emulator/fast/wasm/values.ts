/** Pieces of generated code, with what is known about each, and the ways to join them. */

import { bits, block, type Code, double, jump, newLabel, signed, unsigned } from "./binary.js";
import { Op } from "./opcodes.js";
import { type Cell, CELL_SHIFT, Type } from "./program.js";

export class Value {
  /** What it yields, if that is known. It may have an effect as well. */
  constant: number | undefined = undefined;
  /** It has no effect and will not change, so it can be used again without a copy. */
  stable = false;
  /** It yields 0 or 1. */
  truth = false;
  /** It yields a whole number, if it is wide. */
  whole = true;
  /** It is `base` plus the constant `offset`. */
  base: Value | undefined = undefined;
  offset = 0;
  /** It is this small value, widened. */
  small: Value | undefined = undefined;
  /** It is read from this local, or loaded from this address. */
  local = -1;
  address: Value | undefined = undefined;
  /** A better way to jump if it is false than to compute it and look. */
  unless: ((label: number) => Code) | undefined = undefined;

  constructor(
    readonly type: Type,
    readonly code: Code,
    /** What is left of it if nobody wants the result; null for nothing. */
    readonly effect: Code | null,
  ) {}
}

export const VOID = new Value(Type.None, [], null);

export function statement(code: Code): Value {
  return new Value(Type.None, code, code);
}

export function withEffect(type: Type, code: Code): Value {
  return type === Type.None ? statement(code) : new Value(type, code, [code, Op.Drop]);
}

/** Code whose only effects are those of its operands. */
export function computed(type: Type, code: Code, a: Value, b = a): Value {
  return a.effect === null && b.effect === null
    ? new Value(type, code, null)
    : withEffect(type, code);
}

function literal(number: number, type: Type): Value {
  const code = type === Type.Small ? [Op.I32Const, signed(number)] : [Op.F64Const, double(number)];
  const value = new Value(type, code, null);
  value.constant = number;
  value.stable = true;
  value.truth = number === 0 || number === 1;
  value.whole = Number.isInteger(number);
  return value;
}

function remembering(make: (number: number) => Value): (number: number) => Value {
  const made = new Map<number, Value>();
  return (number) => {
    let value = made.get(number);
    if (value) return value;
    if (made.size > 4096) made.clear();
    made.set(number, (value = make(number)));
    return value;
  };
}

export const constant = remembering((number) =>
  literal(number, (number | 0) === number ? Type.Small : Type.Wide),
);
const wideConstant = remembering((number) => literal(number, Type.Wide));

export function local(index: number, type: Type): Value {
  const value = new Value(type, [Op.LocalGet, unsigned(index)], null);
  value.local = index;
  return value;
}

export function setLocal(index: number, value: Value): Value {
  return statement([value.code, Op.LocalSet, unsigned(index)]);
}

/** The effect of one value, and then another. */
export function after({ effect }: Value, last: Value): Value {
  if (effect === null) return last;
  if (last.type === Type.None)
    return statement(last.effect === null ? effect : [effect, last.effect]);
  const value = new Value(
    last.type,
    [effect, last.code],
    last.effect === null ? effect : [effect, last.effect],
  );
  value.constant = last.constant;
  value.truth = last.truth;
  value.whole = last.whole;
  value.unless = (label) => [effect, jumpUnless(last, label)];
  return value;
}

export function widened(value: Value): Value {
  if (value.type === Type.Wide) return value;
  if (value.constant !== undefined) return after(value, wideConstant(value.constant));
  const wide = computed(Type.Wide, [value.code, Op.F64ConvertI32S], value);
  wide.small = value;
  return wide;
}

/** Adding this leaves a whole number of up to 51 bits in the low end of a double. */
export const ALIGNER = constant(2 ** 52 + 2 ** 51);

/** A 64-bit integer whose low 51 bits are those of a whole number. */
export function aligned(whole: Code): Code {
  return [whole, ALIGNER.code, Op.F64Add, Op.I64ReinterpretF64];
}

/** As `| 0`. WebAssembly's own conversions check their range, and are several times slower. */
export function narrowed(value: Value): Value {
  if (value.type !== Type.Wide) return value;
  if (value.constant !== undefined) return after(value, constant(value.constant | 0));
  const code = [aligned([value.code, value.whole ? [] : Op.F64Trunc]), Op.I32WrapI64];
  return value.small ?? computed(Type.Small, code, value);
}

export function converted(value: Value, type: Type): Value {
  if (type === Type.None) return after(value, VOID);
  return type === Type.Wide ? widened(value) : narrowed(value);
}

/** A small value that is zero only if this one is false: zero or NaN. */
export function tested(value: Value): Value {
  if (value.type !== Type.Wide) return value;
  return computed(Type.Small, [value.code, Op.F64Abs, wideConstant(0).code, Op.F64Gt], value);
}

function jumpUnless(value: Value, label: number): Code {
  if (value.constant !== undefined) {
    return [value.effect ?? [], value.constant ? [] : jump(Op.Br, label)];
  }
  return value.unless?.(label) ?? [tested(value).code, Op.I32Eqz, jump(Op.BrIf, label)];
}

export function negation(operand: Value): Value {
  if (operand.constant !== undefined) return after(operand, constant(+!operand.constant));
  const value = computed(Type.Small, [tested(operand).code, Op.I32Eqz], operand);
  value.truth = true;
  value.unless = (label) => {
    const passed = newLabel();
    return block(passed, [jumpUnless(operand, passed), jump(Op.Br, label)]);
  };
  return value;
}

function widest(a: Value, b: Value): Type {
  return a.type === Type.None || b.type === Type.None ? Type.None : Math.max(a.type, b.type);
}

/** Computes both, and picks one without a branch. */
export function selection(test: Value, then: Value, otherwise: Value): Value {
  if (test.constant !== undefined) return after(test, test.constant ? then : otherwise);
  const type = widest(then, otherwise);
  const arms = [converted(then, type).code, converted(otherwise, type).code];
  const value = computed(type, [arms, tested(test).code, Op.Select], test);
  value.whole = then.whole && otherwise.whole;
  return value;
}

export function choice(test: Value, then: Value, otherwise: Value): Value {
  const type = widest(then, otherwise);
  const either = (first: Code, second: Code, yields: Type): Code => {
    const [end, other] = [newLabel(), newLabel()];
    const taken = block(other, [jumpUnless(test, other), first, jump(Op.Br, end)]);
    return block(end, [taken, second], yields);
  };
  if (otherwise === VOID) {
    const end = newLabel();
    return then.effect === null
      ? after(test, VOID)
      : statement(block(end, [jumpUnless(test, end), then.effect]));
  }
  const cheap = type === Type.Small && then.stable && otherwise.stable;
  const code = (): Code =>
    cheap
      ? selection(test, then, otherwise).code
      : either(converted(then, type).code, converted(otherwise, type).code, type);
  const value = computed(type, code, test, then.effect === null ? otherwise : then);
  if (then.constant === otherwise.constant) value.constant = then.constant;
  value.truth = then.truth && otherwise.truth;
  value.whole = then.whole && otherwise.whole;
  value.unless = (label) =>
    either(jumpUnless(then, label), jumpUnless(otherwise, label), Type.None);
  return value;
}

/** The sum of a small value and a constant, which a load or a store can add by itself. */
export function displaced(value: Value, distance: number): Value {
  if (value.constant !== undefined) return after(value, constant(value.constant + distance));
  const base = value.base ?? value;
  const offset = value.offset + distance;
  if (offset === 0) return base;
  const sum = computed(Type.Small, [base.code, constant(offset).code, Op.I32Add], base);
  sum.base = base;
  sum.offset = offset;
  sum.stable = base.stable;
  return sum;
}

export function elementAddress(array: Value, index: Value, cell: Cell): Value {
  const shift = CELL_SHIFT[cell];
  if (index.constant !== undefined && (index.effect === null || array.stable))
    return after(index, displaced(array, index.constant << shift));
  const scaled = [narrowed(index).code, constant(shift).code, Op.I32Shl];
  if (array.stable && array.constant !== undefined) {
    return displaced(computed(Type.Small, scaled, index), array.constant);
  }
  const sum = [(array.base ?? array).code, scaled, Op.I32Add];
  return displaced(computed(Type.Small, sum, array, index), array.offset);
}

const LOADS: Record<Cell, number> = { u8: 0x2d, i16: 0x2e, u16: 0x2f, i32: 0x28, f64: 0x2b };
const STORES: Record<Cell, number> = { u8: 0x3a, i16: 0x3b, u16: 0x3b, i32: 0x36, f64: 0x39 };

export function typeOf(cell: Cell): Type {
  return cell === "f64" ? Type.Wide : Type.Small;
}

function access(op: number, address: Value, stored: Code): Code {
  const [base, offset] = address.offset > 0 ? [address.base!, address.offset] : [address, 0];
  return [base.code, stored, op, 0, unsigned(offset)];
}

export function load(address: Value, cell: Cell): Value {
  const value = computed(typeOf(cell), access(LOADS[cell], address, []), address);
  value.address = address;
  return value;
}

/** A double's 64 bits, as an integer. */
export function bitsOf(value: Value): Code {
  if (value.stable && value.constant !== undefined) return [Op.I64Const, bits(value.constant)];
  if (value.address && value.type === Type.Wide) return access(Op.I64Load, value.address, []);
  return [widened(value).code, Op.I64ReinterpretF64];
}

export function store(address: Value, cell: Cell, value: Value): Value {
  return statement(access(STORES[cell], address, converted(value, typeOf(cell)).code));
}
