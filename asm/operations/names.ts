import type { Assembly, Operation } from "../assembly.js";
import { OFFSET_LIMIT } from "../encoding.js";
import type { Link } from "../formats/object.js";
import { linkTarget } from "../operands/address.js";
import { EARLY, expression, numberIn } from "../operands/expression.js";
import { baseRegister, registerNumber } from "../operands/registers.js";
import {
  atOperandEnd,
  eachName,
  endOperand,
  expect,
  expected,
  expectName,
  takeComma,
} from "../operands/syntax.js";
import { FRAME, locationOf, UNKNOWN_VALUE, type Value } from "../value.js";

/** The largest frame that `save` can step over with a base's offset. */
export const LARGEST_FRAME = OFFSET_LIMIT - 8;

export const NAMING_OPERATIONS: Record<string, Operation> = {
  equ: (assembly) => equate(assembly, "constant", false),
  bool: (assembly) => equate(assembly, "constant", true),
  set: (assembly) => equate(assembly, "variable", false),
  ".default": defaultConstant,

  temp: (assembly) => temporaries(assembly, 1),
  tempd: (assembly) => temporaries(assembly, 2),
  temp8: (assembly) => temporaries(assembly, 8),

  segref: (assembly) => externals(assembly, { segment: expectName(assembly, "a segment's name") }),
  basref: (assembly) => externals(assembly, { base: baseRegister(assembly) }),

  link(assembly) {
    const { at } = assembly.scanner;
    const name = expectName(assembly);
    const place = assembly.linkage.declare(name);
    assembly.symbols.define(name, "constant", place, at);
    assembly.listing?.value(place);
    expectComma(assembly);
    assembly.linkage.fill(place, linkTarget(assembly));
    endOperand(assembly);
  },
};

function expectComma(assembly: Assembly): void {
  if (!takeComma(assembly)) expected(assembly, "a comma");
}

function equate(assembly: Assembly, kind: "constant" | "variable", boolean: boolean): void {
  const { at } = assembly.scanner;
  const name = expectName(assembly);
  let value = UNKNOWN_VALUE;
  try {
    expectComma(assembly);
    value = register(assembly) ?? equatedValue(assembly, boolean);
  } finally {
    // After an error the name is still defined, so that each use of it is not another error.
    assembly.symbols.define(name, kind, value, at);
  }
  assembly.listing?.value(value);
  endOperand(assembly);
}

/** An `equ` that gives way to the program's own definition, so that an include file can gain a name. */
function defaultConstant(assembly: Assembly): void {
  const { scanner, symbols } = assembly;
  const { at } = scanner;
  const name = expectName(assembly);
  expectComma(assembly);
  const value = equatedValue(assembly, false);
  symbols.defineDefault(name, value, at);
  endOperand(assembly);
}

/** If the expression uses a name from further on, the first pass comes back to it after that. */
function equatedValue(assembly: Assembly, boolean: boolean): Value {
  const { scanner, symbols } = assembly;
  const here = locationOf(assembly.counter);
  const evaluate = (lookup: (name: string, at: number) => Value): Value =>
    expression(assembly, { early: true, boolean, here, lookup });
  if (assembly.finalPass) return evaluate((name, at) => symbols.lookupToEquate(name, at));

  const { text, at } = scanner;
  // A name that is `set` again in the meantime must keep the value that it has here.
  const used = new Map<string, Value | undefined>();
  const valueOf = (name: string): Value | undefined =>
    used.get(name) ?? symbols.names.get(name)?.value;
  const value = evaluate((name) => used.set(name, valueOf(name)).get(name) ?? UNKNOWN_VALUE);
  const needs = [...used].flatMap<string | Value>(([name, known]) =>
    !known ? [name] : symbols.forward.isUnsettled(known) ? [known] : [],
  );
  if (needs.length === 0) return value;
  // Text that has been read once without a syntax error cannot fail when it is read again.
  return symbols.forward.promise(needs, () =>
    scanner.visit(text, at, () => evaluate((name) => valueOf(name) ?? UNKNOWN_VALUE)),
  );
}

/** A name can be equated to a register's own name, as in `equ index,x3`. */
function register({ scanner, symbols }: Assembly): Value | undefined {
  const { at } = scanner;
  const name = scanner.name();
  const number = registerNumber(name.toLowerCase());
  if (number !== undefined && atOperandEnd(scanner) && !symbols.isDefinedAbove(name))
    return { number, namesPointer: /^pr/i.test(name) };
  scanner.at = at;
  return undefined;
}

function temporaries(assembly: Assembly, unit: number): void {
  const { scanner, state, symbols, reporter } = assembly;
  eachName(assembly, (name, at) => {
    const value = { number: Math.ceil(state.frameEnd / unit) * unit, from: FRAME };
    symbols.define(name, "temp", value, at);
    assembly.listing?.value(value);
    let count = 1;
    if (scanner.take("(")) {
      count = numberIn(assembly, "the number of elements", 0, LARGEST_FRAME, EARLY);
      expect(assembly, ")");
    }
    const end = value.number + count * unit;
    if (end > LARGEST_FRAME)
      reporter.error(`a stack frame holds at most ${LARGEST_FRAME} words`, at);
    else state.frameEnd = end;
  });
  endOperand(assembly);
}

function externals(assembly: Assembly, target: Link["target"]): void {
  expectComma(assembly);
  eachName(assembly, (symbol, at) => {
    const value: Value = { number: 0, from: { kind: "external", target, symbol } };
    assembly.symbols.define(symbol, "external", value, at);
  });
  endOperand(assembly);
}
