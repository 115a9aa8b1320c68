import {
  instructionByMnemonic,
  isIllegalTag,
  type Instruction,
} from "../../emulator/instructions/table.js";
import { Sequence } from "../../emulator/instructions/instruction.js";
import { MODIFIER_NAMES } from "../../emulator/processor/modifiers.js";
import { fromHalves, octal } from "../../emulator/word.js";
import type { Assembly, Operation } from "../assembly.js";
import {
  encodeInstruction,
  INHIBIT_BIT,
  opcodeOf,
  REPEAT_CONDITIONS,
  REPEATS,
} from "../encoding.js";
import { address, type Address } from "../operands/address.js";
import { numberIn } from "../operands/expression.js";
import { anyRegister } from "../operands/registers.js";
import { endOperand, expectName, takeComma, takeSeparator } from "../operands/syntax.js";
import { quote } from "../../text/printable.js";
import { laterSpelling, whyMissing } from "./later-machines.js";

/** The operation that assembles the machine instruction with this lower-case name, if any. */
export function machineOperation(name: string): Operation | undefined {
  const repeat = REPEATS.get(name);
  if (repeat) return (assembly) => assembleRepeat(assembly, repeat.mnemonic, repeat.abc);
  if (name === "arg") return (assembly) => assembleInstruction(assembly, undefined);
  const instruction = instructionByMnemonic(name);
  if (instruction) return (assembly) => assembleInstruction(assembly, instruction);
  const later = laterSpelling(name);
  if (later) {
    return (assembly) => {
      if (later.warning) assembly.reporter.warning(later.warning);
      assembleInstruction(assembly, instructionByMnemonic(later.mnemonic));
    };
  }
  const hasFamily = instructionByMnemonic(`${name}0`) ?? laterSpelling(`${name}0`);
  return hasFamily && name !== "spri"
    ? (assembly) => assembleWithRegister(assembly, name)
    : undefined;
}

/** Assembles an instruction word, inhibited if `inhibit` is on. */
export function emitInstruction(assembly: Assembly, opcode: number, operand: Address): void {
  const { offset, tag, base, section, link } = operand;
  const { counter, state } = assembly;
  link?.references.push({ section: counter.section, offset: counter.address });
  const word = encodeInstruction(opcode, offset, tag, base) + (state.inhibit ? INHIBIT_BIT : 0);
  assembly.emit(word, "instruction", { upper: section, throughLink: link !== undefined });
}

/** With no instruction, this assembles `arg`, whose operation code is 0. */
function assembleInstruction(assembly: Assembly, instruction: Instruction | undefined): void {
  const { scanner, reporter } = assembly;
  // The first pass needs only the statement's end, unless a literal could hide a semicolon.
  if (!assembly.finalPass && !scanner.sees(/=[^;]*;/y)) return assembly.emit(0, "instruction");
  const { at } = scanner;
  const operand = address(assembly);
  const tag = operand.link?.tag ?? operand.tag;
  if (instruction && isIllegalTag(instruction, tag)) {
    const name = MODIFIER_NAMES[tag] ?? octal(tag, 2);
    const where = at + scanner.text.slice(at, scanner.at).lastIndexOf(",") + 1;
    reporter.warning(
      `${instruction.mnemonic} faults with the modifier ${name}: it raises illegal procedure`,
      where,
    );
  }
  if (instruction?.sequence === Sequence.Transfer) assembly.jumps.check(operand, at);
  if (instruction && assembly.finalPass) {
    const text = scanner.text.slice(at, scanner.at);
    assembly.numbers.note(instruction, operand, text);
    assembly.arguments.note(instruction, operand, text);
  }
  const [, loaded] = /^(?:eab|eap|lbr)([1357])$/.exec(instruction?.mnemonic ?? "") ?? [];
  if (loaded) assembly.state.segmentBases.add(Number(loaded));
  emitInstruction(assembly, instruction?.opcode ?? 0, operand);
  endOperand(assembly);
}

/** `eax 2,5,ic` is `eax2 5,ic`. */
function assembleWithRegister(assembly: Assembly, family: string): void {
  if (assembly.scanner.atFieldEnd) {
    assembly.reporter.fail(`${family} needs a register, as in ${family}2 or ${family} 2,address`);
  }
  const name = family + anyRegister(assembly);
  if (!takeComma(assembly)) assembly.scanner.skipBlanks();
  const operation = machineOperation(name);
  if (operation) return operation(assembly);

  assembly.reporter.fail(
    whyMissing(name) ?? `${quote(name)} is not on the GE-645: only later machines had it`,
    assembly.reader.statementStart,
  );
}

function assembleRepeat(assembly: Assembly, mnemonic: string, abc: number): void {
  const { scanner, reporter, counter } = assembly;
  const tally = numberIn(assembly, "the tally", 0, 256) % 256;
  let delta = 1;
  let conditions = 0;
  // Programs leave the delta out of an rpl, which has no use for it.
  if (!scanner.sees(/,(?:tze|tnz|tmi|tpl|trc|tnc|tov)(?![\w.])/iy) && takeComma(assembly)) {
    if (!scanner.atFieldEnd && scanner.peek() !== ",")
      delta = numberIn(assembly, "the delta", 0, 63);
  }
  while (takeSeparator(assembly)) {
    const { at } = scanner;
    const name = expectName(assembly, "a termination condition");
    const index = REPEAT_CONDITIONS.indexOf(name.toLowerCase());
    if (index >= 0) conditions |= 0o100 >> index;
    else {
      const hint =
        reporter.suggest(name, () => REPEAT_CONDITIONS) ||
        `; they are ${REPEAT_CONDITIONS.join(", ")}`;
      reporter.error(`${quote(name)} is not a termination condition${hint}`, at);
    }
  }
  if (mnemonic === "rpd") {
    counter.align(2);
    if (counter.address % 2 === 0) {
      reporter.warning("rpd is at an even address, but must be at an odd one; put 'odd' before it");
    }
  }
  const lowerHalf = (opcodeOf(mnemonic) << 9) | INHIBIT_BIT | delta;
  assembly.emit(fromHalves((tally << 10) | (abc << 7) | conditions, lowerHalf), "instruction");
  endOperand(assembly);
}
