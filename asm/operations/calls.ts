/** The standard calling sequence: `call`, `save`, `return` and their kin. */

import { Kind, Tag } from "../../emulator/processor/modifiers.js";
import type { Assembly, Operation } from "../assembly.js";
import { BP, encodeInstruction, LP, opcodeOf, SP } from "../encoding.js";
import { REFUSAL } from "../linkage.js";
import { LINK_SECTION, TEXT_SECTION } from "../formats/object.js";
import { address, addressOf, type Address } from "../operands/address.js";
import { numberIn } from "../operands/expression.js";
import { endOperand, expect, expected } from "../operands/syntax.js";
import { resolve } from "../value.js";
import { emitInstruction } from "./instructions.js";
import { LARGEST_FRAME } from "./names.js";

/** Offsets in a stack frame. */
const BASES = 0;
const REGISTERS = 8;
const PREVIOUS_FRAME = 16;
const NEXT_FRAME = 18;
const RETURN_POINT = 20;
const RETURN_CHECK = 22;
const ARGUMENT_LIST = 26;

/** The standard sequences of 1967. None loads sb, which is locked in slave mode. */
export const CALL_OPERATIONS: Record<string, Operation> = {
  call(assembly) {
    const target = callTarget(assembly);
    const none = (): Address =>
      addressOf(assembly, assembly.literals.add([{ word: 0 }, { word: 0 }]));
    call(assembly, target, argumentList(assembly) ?? none());
  },
  short_call: (assembly) => call(assembly, callTarget(assembly), argumentList(assembly)),

  save,
  push: save,

  return(assembly) {
    assembly.frames.note({ kind: "return" });
    if (assembly.scanner.take("?")) return returnToLabel(assembly);
    emit(assembly, "ldb", at(SP, PREVIOUS_FRAME, Kind.RI));
    resume(assembly);
  },
  short_return(assembly) {
    assembly.frames.note({ kind: "short_return" });
    emit(assembly, "ldb", at(SP, BASES));
    resume(assembly);
  },

  getlp(assembly) {
    if (assembly.counter.section !== TEXT_SECTION) {
      assembly.reporter.error("getlp belongs in the text; code in the linkage section uses setlp");
    }
    const pair = assembly.literals.addLinkagePointer();
    emit(assembly, "eaplp", inText(resolve(pair), Kind.RI));
  },
  setlp(assembly) {
    if (assembly.counter.section !== LINK_SECTION) {
      assembly.reporter.warning(
        "setlp points lp at the start of this section, which is not the linkage section; getlp may be meant",
      );
    }
    emit(assembly, "eaplp", { offset: -assembly.counter.address, tag: Tag.ic });
  },
};

/** Assembles, out of line, a save and a transfer to `entry`; returns where they are in the text. */
export function savingPrologue(assembly: Assembly, entry: number): number {
  const { state, layout, firstWord } = assembly;
  const { counter } = state;
  const start = layout.prologues.address;
  const size = frameSize(assembly);
  state.counter = layout.prologues;
  makeFrame(assembly, size);
  emit(assembly, "tra", inText(entry));
  state.counter = counter;
  assembly.firstWord = firstWord;
  return start;
}

function emit(assembly: Assembly, mnemonic: string, operand: Address): void {
  emitInstruction(assembly, opcodeOf(mnemonic), operand);
}

function at(base: number, offset: number, tag = 0): Address {
  return { base, offset, tag };
}

function inText(offset: number, tag = 0): Address {
  return { offset, tag, section: TEXT_SECTION };
}

/** A target, where a comma and a parenthesis come after it. */
const BEFORE_COMMA = /(?:[^\s;"(,]|\([^\s;()]{0,80}\)|,(?!\()){1,200}(?=,\()/y;

/** In `call a,(b)`, b is an index register's number if it can be, and otherwise the argument list. */
function callTarget(assembly: Assembly): Address {
  const { scanner, reader, readings } = assembly;
  if (scanner.atFieldEnd) expected(assembly, "the procedure to call");
  if (!scanner.sees(BEFORE_COMMA)) return address(assembly);
  const place = reader.placeKey(BEFORE_COMMA.lastIndex);
  if (readings.has(place)) {
    const text = scanner.match(BEFORE_COMMA);
    return scanner.visit(scanner.text.slice(0, scanner.at), scanner.at - text.length, () => {
      const target = address(assembly);
      endOperand(assembly);
      return target;
    });
  }
  const { frame } = reader;
  const outer = frame.onTrial;
  frame.onTrial = place;
  const target = address(assembly);
  frame.onTrial = outer;
  return target;
}

function argumentList(assembly: Assembly): Address | undefined {
  if (!assembly.scanner.match(/,?\((?![\s;"]|$)/y) || assembly.scanner.take(")")) return undefined;
  const list = address(assembly);
  expect(assembly, ")");
  return list;
}

/** The callee's return reloads the bases and the registers, so even a short call stores them. */
function call(assembly: Assembly, target: Address, list?: Address): void {
  const start = assembly.counter.address;
  assembly.state.hasSequences = true;
  emit(assembly, "stb", at(SP, BASES));
  emit(assembly, "sreg", at(SP, REGISTERS));
  if (list) emit(assembly, "eapap", list);
  if (assembly.linkage.isProtected) protectedTransfer(assembly, target);
  else {
    emit(assembly, "stcd", at(SP, RETURN_POINT));
    emit(assembly, "tra", target);
  }
  assembly.frames.note({ kind: "call", target }, start);
  if (list) assembly.arguments.noteCall(target, list);
  endOperand(assembly);
}

/**
 * A slave callee cannot return into the middle of a protected procedure. It returns to a stub in the
 * linkage section, which comes in at word 0; the frame's check word shows that a call was made here.
 */
function protectedTransfer(assembly: Assembly, target: Address): void {
  emit(assembly, "eapbp", target);
  emit(assembly, "stc2", at(SP, RETURN_CHECK));
  const back = assembly.counter.address + 1;
  const stub = assembly.linkage.callStub(
    back,
    encodeInstruction(opcodeOf("stcd"), RETURN_POINT, 0, SP),
    encodeInstruction(opcodeOf("tra"), 0, 0, BP),
  );
  emit(assembly, "tra", at(LP, resolve(stub)));
  emit(assembly, "eax0", inText(back));
  emit(assembly, "cmpx0", at(SP, RETURN_CHECK));
  emit(assembly, "tnz", inText(assembly.layout.vector.origin + REFUSAL));
  emit(assembly, "stz", at(SP, RETURN_CHECK));
  undoEntryNumber(assembly);
}

/** The way in through word 0 changes X0 and the indicators. */
function undoEntryNumber(assembly: Assembly): void {
  emit(assembly, "ldx0", at(SP, REGISTERS));
  emit(assembly, "ldi", at(SP, RETURN_POINT + 1));
}

function save(assembly: Assembly): void {
  makeFrame(assembly, frameSize(assembly));
  endOperand(assembly);
}

function frameSize(assembly: Assembly): number {
  const { scanner, reporter, frameEnd } = assembly;
  const start = scanner.at;
  const given = !scanner.atFieldEnd && !",)".includes(scanner.peek());
  const errors = reporter.errors;
  const words = given ? numberIn(assembly, "a frame's size", 0, LARGEST_FRAME) : frameEnd;
  const size = Math.ceil(words / 8) * 8;
  if (size < frameEnd && reporter.errors === errors) {
    reporter.warning(
      `a frame of ${size} words is too small: its header and temporaries take ${frameEnd}`,
      start,
    );
  }
  return size;
}

/** sp moves only when both chain pointers are in place, so the stack is sound at any interrupt. */
function makeFrame(assembly: Assembly, size: number): void {
  const start = assembly.counter.address;
  assembly.state.hasSequences = true;
  if (assembly.linkage.isProtected) undoEntryNumber(assembly);
  emit(assembly, "eapbp", at(SP, NEXT_FRAME, Kind.RI));
  emit(assembly, "stpsp", at(BP, PREVIOUS_FRAME));
  emit(assembly, "eapbp", at(BP, size));
  emit(assembly, "stpbp", at(BP, NEXT_FRAME - size));
  emit(assembly, "eabsp", at(BP, -size));
  emit(assembly, "stpap", at(SP, ARGUMENT_LIST));
  assembly.frames.note({ kind: "save" }, start);
}

function resume(assembly: Assembly): void {
  emit(assembly, "lreg", at(SP, REGISTERS));
  emit(assembly, "rtcd", at(SP, RETURN_POINT));
}

/** A label is two pointers, to an instruction and to a frame. Returning to that frame unwinds the rest. */
function returnToLabel(assembly: Assembly): void {
  const argument = numberIn(assembly, "the argument's number", 1, 255);
  emit(assembly, "eapbp", at(SP, ARGUMENT_LIST, Kind.RI));
  emit(assembly, "eapbp", at(BP, 2 * argument, Kind.RI));
  emit(assembly, "ldaq", at(BP, 0));
  emit(assembly, "eapbp", at(BP, 2, Kind.RI));
  emit(assembly, "staq", at(BP, RETURN_POINT));
  emit(assembly, "ldb", at(BP, BASES));
  resume(assembly);
  endOperand(assembly);
}
