import type { Assembly, Operation } from "../assembly.js";
import { InputError } from "../../text/diagnostic.js";
import { LIMITS, LimitError } from "../limits.js";
import { linkTarget } from "../operands/address.js";
import { EARLY, numberIn } from "../operands/expression.js";
import { endOperand, expect, expected } from "../operands/syntax.js";

function nothing(): void {}

export const CONTROL_OPERATIONS: Record<string, Operation> = {
  null: nothing,
  rem: nothing,
  // These choose among things that have only one form here.
  movdef: nothing,
  followon: nothing,
  decor: nothing,
  entrybound: nothing,
  perprocess_static: nothing,

  firstref(assembly) {
    const { scanner, reporter, options, linkage, reader, readings } = assembly;
    if (!options.dynamic) {
      reporter.warning("this has no effect unless the program runs with --dynamic");
      // So an operand that makes no sense is passed over.
      const place = reader.placeKey(scanner.at);
      if (readings.has(place)) return;
      reader.frame.onTrial = place;
    }
    const targets = [linkTarget(assembly)];
    if (scanner.take("(")) {
      targets.push(linkTarget(assembly));
      expect(assembly, ")");
    }
    endOperand(assembly);
    linkage.setFirstReference(targets);
  },

  init_link({ reporter }) {
    reporter.warning("this has no effect: the linker here never makes a segment for a link");
  },

  end({ state }) {
    state.ended = true;
  },

  error({ reporter }) {
    reporter.error("the program asks for its assembly to fail here");
  },

  inhibit(assembly) {
    const { scanner, state } = assembly;
    const setting = scanner.match(/(?:on|off)(?![\w.])/iy).toLowerCase();
    if (!scanner.atFieldEnd) {
      if (setting === "") expected(assembly, "on or off");
      endOperand(assembly);
    }
    state.inhibit = setting === "" ? !state.inhibit : setting === "on";
  },

  slips(assembly) {
    const setting =
      assembly.scanner.match(/(?:on|off)(?![\w.])/iy) || expected(assembly, "on or off");
    assembly.state.deliberate = setting.toLowerCase() === "off";
    endOperand(assembly);
  },

  // The dot keeps it clear of the macros of a program that includes a declaration.
  ".declare": (assembly) => assembly.arguments.declare(),

  include(assembly) {
    const { scanner, reader, reporter } = assembly;
    const { at } = scanner;
    const name = scanner.match(/[\w.-]+/y) || expected(assembly, "the include file's name");
    endOperand(assembly);
    const file = findInclude(assembly, `${name.replace(/\.incl(\.alm)?$/, "")}.incl.alm`);
    if (typeof file === "string") return reporter.error(file, at);
    if (reader.isIncluding(file)) {
      return reporter.error(
        `${reader.files[file].path} includes itself, which would never end`,
        at,
      );
    }
    reader.enter({ file, lines: reader.files[file].lines });
  },

  dup(assembly) {
    const { scanner, reader, reporter } = assembly;
    const { frame } = reader;
    if (frame.dup)
      reporter.fail(
        "dups do not nest; a macro that holds the inner one can be called instead",
        reader.statementStart,
      );
    const dup = { index: frame.index, at: 0, left: 0, place: reader.place(reader.statementStart) };
    frame.dup = dup;
    dup.left = numberIn(assembly, "the count", 1, LIMITS.statements, EARLY) - 1;
    endOperand(assembly);
    dup.at = scanner.at;
  },

  dupend({ reader, reporter, scanner }) {
    const { dup, index } = reader.frame;
    if (!dup) return reporter.error("this dupend has no dup before it");
    if (dup.left-- === 0) reader.frame.dup = undefined;
    else {
      // The rest of the dup's own line is read again.
      reader.charge(
        (index === dup.index ? scanner.at : reader.frame.lines[dup.index].length) - dup.at,
      );
      reader.seek(dup.index, dup.at);
    }
  },
};

/** The supervisor's include files that give programs macros. */
const MACRO_LIBRARIES = ["multics", "assert", "semaphores"];

/** What to include, to have a macro of this name. */
export function libraryWith(assembly: Assembly, macro: string): string | undefined {
  assembly.libraryMacros ??= new Map(
    MACRO_LIBRARIES.flatMap((library) => {
      const file = findInclude(assembly, `${library}.incl.alm`);
      const lines = typeof file === "string" ? [] : assembly.reader.files[file].lines;
      const names = lines.flatMap((line) => /^\s*macro\s+(\w+)/.exec(line)?.[1] ?? []);
      return names.map((name) => [name, library] as const);
    }),
  );
  return assembly.libraryMacros.get(macro) ?? assembly.libraryMacros.get(macro.toLowerCase());
}

/** Returns the file's number, or the reason that it cannot be read. Both passes get the same answer. */
function findInclude({ reader, includes, options }: Assembly, name: string): number | string {
  const { file } = reader.frame;
  const key = `${file} ${name}`;
  let found = includes.get(key);
  if (found !== undefined) return found;
  if (includes.size >= LIMITS.includes)
    throw new LimitError("include statements that differ", LIMITS.includes);
  try {
    const source = options.include?.(name, reader.files[file].path);
    found = source ? reader.addFile(source) : `cannot find the include file ${name}`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    found = error.message;
  }
  includes.set(key, found);
  return found;
}
