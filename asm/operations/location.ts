import { Tag } from "../../emulator/processor/modifiers.js";
import type { Assembly, Operation } from "../assembly.js";
import { encodeInstruction, opcodeOf } from "../encoding.js";
import type { Counter } from "../layout.js";
import { LIMITS } from "../limits.js";
import { LINK_SECTION, TEXT_SECTION } from "../formats/object.js";
import { EARLY, expression, numberIn } from "../operands/expression.js";
import {
  atOperandEnd,
  eachName,
  endOperand,
  expect,
  expectName,
  takeComma,
  takeSeparator,
} from "../operands/syntax.js";
import { quote } from "../../text/printable.js";
import { locationOf, UNKNOWN } from "../value.js";
import { defineLabel, ringNumbers } from "./exports.js";

export const NOP = encodeInstruction(opcodeOf("nop"), 0, Tag.du);

/** Definitions are kept apart from the words, so what a program joins to them goes in the text. */
const SECTIONS = new Map([
  ["text", TEXT_SECTION],
  ["definition", TEXT_SECTION],
  ["link", LINK_SECTION],
  ["static", LINK_SECTION],
]);

export const LOCATION_OPERATIONS: Record<string, Operation> = {
  org(assembly) {
    const { counter, layout, reporter } = assembly;
    const { at } = assembly.scanner;
    const { number, from } = expression(assembly, EARLY);
    endOperand(assembly);
    if (from === UNKNOWN) return;
    if (from && from !== counter)
      reporter.fail("org needs a number, or an address under the current location counter", at);
    if (number < 0) reporter.fail(`org cannot go to ${number}, before the start`, at);
    if (!from && counter === layout.text) layout.absolute = true;
    counter.moveTo(number);
  },

  use(assembly) {
    const { scanner, state, layout } = assembly;
    const name = scanner.atFieldEnd ? ".text." : expectName(assembly, "a location counter's name");
    endOperand(assembly);
    const previous = name.toLowerCase() === "previous";
    use(assembly, previous ? (state.previousCounter ?? layout.text) : layout.counter(name));
  },

  join(assembly) {
    const { scanner, reporter, layout } = assembly;
    do {
      expect(assembly, "/");
      const { at } = scanner;
      const section =
        SECTIONS.get(expectName(assembly, "a section's name").toLowerCase()) ??
        reporter.fail("the sections are /text/, /link/, /static/ and /definition/", at);
      expect(assembly, "/");
      eachName(assembly, (name, nameAt) => {
        const counter = layout.counter(name);
        if (layout.joined.has(counter) && counter.section !== section) {
          reporter.fail(`${quote(name)} is already joined to another section`, nameAt);
        }
        counter.section = section;
        layout.joined.add(counter);
      });
    } while (scanner.peek() === "/" && !atOperandEnd(scanner));
    endOperand(assembly);
  },

  shared(assembly) {
    const { state, reader, reporter, layout } = assembly;
    if (state.sharedBlock)
      reporter.error("shared blocks do not nest; end the last one with sharedend");
    const block = layout.sharedBlock(expectName(assembly, "the shared segment's name"));
    const place = reader.place(reader.statementStart);
    state.sharedBlock ??= { place, outer: state.counter, outerPrevious: state.previousCounter };
    use(assembly, block.counter);
    if (takeSeparator(assembly)) {
      const [write, read = write] = ringNumbers(assembly, 2);
      block.rings ??= { write, read, call: read };
      if (block.rings.write !== write || block.rings.read !== read) {
        reporter.error(`${quote(block.name)} was given other rings in an earlier block`);
      }
    }
    endOperand(assembly);
  },

  sharedend({ state, reporter }) {
    if (!state.sharedBlock) return reporter.error("this sharedend has no shared before it");
    state.counter = state.sharedBlock.outer;
    state.previousCounter = state.sharedBlock.outerPrevious;
    state.sharedBlock = undefined;
  },

  even: (assembly) => fill(assembly, assembly.counter.align(2)),
  odd: (assembly) => fill(assembly, 1 - assembly.counter.align(2)),
  eight: (assembly) => fill(assembly, assembly.counter.align(8)),
  sixtyfour: (assembly) => fill(assembly, assembly.counter.align(64)),
  mod(assembly) {
    const modulus = numberIn(assembly, "the modulus", 1, LIMITS.segmentWords, EARLY);
    fill(assembly, assembly.counter.align(modulus));
    endOperand(assembly);
  },

  bss: (assembly) => reserve(assembly, "first"),
  bfs: (assembly) => reserve(assembly, "after"),
};

function use({ state }: Assembly, counter: Counter): void {
  state.previousCounter = state.counter;
  state.counter = counter;
}

function fill(assembly: Assembly, count: number): void {
  for (let i = 0; i < count; i++) assembly.emit(NOP, "instruction");
}

function reserve(assembly: Assembly, named: "first" | "after"): void {
  const { scanner, counter } = assembly;
  const { at } = scanner;
  const name = scanner.sees(/[\w.]+,/y) ? expectName(assembly) : "";
  if (name !== "" && named === "first") defineLabel(assembly, name, at);
  takeComma(assembly);
  assembly.listing?.value(locationOf(counter));
  counter.moveTo(
    counter.location + numberIn(assembly, "the number of words", 0, LIMITS.segmentWords, EARLY),
  );
  if (name !== "" && named === "after") defineLabel(assembly, name, at);
  endOperand(assembly);
}
