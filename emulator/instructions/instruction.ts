/** What the instruction table says about an opcode, and the helpers that its rows are written with. */

import { Fault } from "../processor/faults.js";
import { Kind, Tag } from "../processor/modifiers.js";
import type { Processor } from "../processor/processor.js";
import { Need, Phase, Repeat } from "../processor/terms.js";
import { Time } from "../timing.js";

/** Acts on registers, and on the operand in `y` and `y2`. It never touches core. */
export type Operation = (cpu: Processor) => void;

/** What the control unit does once it has the address. */
export const enum Sequence {
  /** Nothing but the operation. */
  Register,
  /** One memory cycle. */
  Memory,
  Block,
  /** `rcu`: a block, and then whatever the block says. */
  Restore,
  Transfer,
  Repeat,
  Wait,
}

/** "sc" includes scr. */
export type Modifier = "du" | "dl" | "ci" | "sc";

export interface Instruction {
  readonly mnemonic: string;
  readonly aliases: readonly string[];
  /** Bits 18-26 of the instruction word. */
  readonly opcode: number;
  readonly family: string;
  readonly privileged: boolean;
  /** What happens to the memory operand; "alter" is one read-alter-rewrite cycle. */
  readonly access: "none" | "read" | "write" | "alter";
  /** Length of the memory operand. */
  readonly words: number;
  readonly illegalModifiers: readonly Modifier[];
  /** The tag is a character mask or a delta, and no address modification happens. */
  readonly tagIsData: boolean;
  readonly repeatable: boolean;
  /** Nominal time in nanoseconds: recalled for the 635, or chosen by analogy. */
  readonly time: number;
  readonly operate: Operation;

  // For the control unit.
  readonly sequence: Sequence;
  /** Of its operand cycle. */
  readonly phase: Phase;
  readonly need: Need;
  /** A transfer is taken if the indicators in `tested` are as in `wanted`. */
  readonly tested: number;
  readonly wanted: number;
  readonly repeats: Repeat;
  /** Its own time, without the share of a fetch. */
  readonly duration: number;
  /** The fault that each tag raises. */
  readonly tagFaults: Int16Array;

  // For the fast path. The build refuses an operation that needs one of these and lacks it.
  /** The first word of the operand cycle that stores the timer; -1 if none does. */
  readonly timerWord: number;
  /** It changes the control field of a base register. */
  readonly loadsControls: boolean;
}

/** Everything in a row but its name, opcode, time and operation. */
export type Form = Partial<
  Omit<Instruction, "mnemonic" | "opcode" | "time" | "operate" | "duration" | "tagFaults">
>;

export type Row = Form & Pick<Instruction, "mnemonic" | "opcode" | "time" | "operate">;

const DIRECT: readonly Modifier[] = ["du", "dl"];
const CHARACTER: readonly Modifier[] = ["ci", "sc"];
const BOTH = [...DIRECT, ...CHARACTER];

function memory(access: Instruction["access"], words: number, phase: Phase): Form {
  const need = { none: Need.Read, read: Need.Read, write: Need.Write, alter: Need.Alter }[access];
  const sequence = words > 2 ? Sequence.Block : Sequence.Memory;
  return { access, words, phase, need, sequence, illegalModifiers: BOTH, repeatable: words <= 2 };
}

/** The operand is a word, a character, or the address itself. */
export const READ: Form = { ...memory("read", 1, Phase.Read), illegalModifiers: [] };
export const READ_NO_CHARACTER: Form = { ...READ, illegalModifiers: CHARACTER };
export const READ_WORD = memory("read", 1, Phase.Read);
export const READ_PAIR = memory("read", 2, Phase.ReadPair);
export const STORE_WORD = memory("write", 1, Phase.Write);
/** The operand is a word or a character. */
export const STORE: Form = { ...STORE_WORD, illegalModifiers: DIRECT };
export const STORE_PAIR = memory("write", 2, Phase.WritePair);
export const ALTER = memory("alter", 1, Phase.Alter);
export const COMMAND: Form = { ...memory("none", 0, Phase.Command), repeatable: false };
export const NO_OPERAND: Form = {};
/** Only the address is used. */
export const ADDRESS: Form = { illegalModifiers: DIRECT };
export const WORD_ADDRESS: Form = { illegalModifiers: BOTH };
export const TAG_IS_DATA: Form = { illegalModifiers: [], tagIsData: true, repeatable: false };

export function readBlock(words: number): Form {
  return memory("read", words, Phase.ReadBlock);
}

export function storeBlock(words: number): Form {
  return memory("write", words, Phase.WriteBlock);
}

export function unrepeatable(form: Form): Form {
  return { ...form, repeatable: false };
}

export function privileged(form: Form): Form {
  return { ...form, privileged: true, repeatable: false };
}

export function storingTimer(form: Form, timerWord: number): Form {
  return { ...form, timerWord, repeatable: false };
}

export function loadingControls(form: Form): Form {
  return { ...form, loadsControls: true };
}

export function nothing(): void {}

export function row(
  mnemonic: string,
  opcode: number,
  form: Form,
  microseconds: number,
  operate: Operation,
): Row {
  return { ...form, mnemonic, opcode, time: Math.round(microseconds * 1000), operate };
}

/** A row for each index register. */
export function indexRows(
  stem: string,
  opcode: number,
  form: Form,
  microseconds: number,
  operation: (n: number) => Operation,
): Row[] {
  return Array.from({ length: 8 }, (_, n) =>
    row(`${stem}${n}`, opcode + n, form, microseconds, operation(n)),
  );
}

/** The same, for operations that change the register: X0 belongs to a repeat in progress. */
export function indexChangingRows(...parts: Parameters<typeof indexRows>): Row[] {
  const [first, ...rest] = indexRows(...parts);
  return [{ ...first, repeatable: false }, ...rest];
}

export const BASE_NAMES: readonly string[] = ["ap", "ab", "bp", "bb", "lp", "lb", "sp", "sb"];

/** A row for each base register. The opcodes run in two groups of four. */
export function baseRows(
  stem: string,
  opcodes: readonly [number, number],
  form: Form,
  microseconds: number,
  operation: (n: number) => Operation,
): Row[] {
  return BASE_NAMES.map((name, n) => ({
    ...row(`${stem}${n}`, opcodes[n >> 2] + (n & 3), form, microseconds, operation(n)),
    aliases: [stem + name],
    repeatable: false,
  }));
}

const NAMED_TAGS = { du: [Tag.du], dl: [Tag.dl], ci: [Tag.ci], sc: [Tag.sc, Tag.scr] };
const NEVER_LEGAL = [Kind.RI | Tag.du, Kind.RI | Tag.dl, Tag.itb, 0o42, Tag.its];
const tagFaultTables = new Map<string, Int16Array>();

function tagFaults(illegal: readonly Modifier[]): Int16Array {
  let faults = tagFaultTables.get(illegal.join());
  if (faults) return faults;
  faults = new Int16Array(64).fill(Fault.None);
  for (const tag of [...NEVER_LEGAL, ...illegal.flatMap((name) => NAMED_TAGS[name])]) {
    faults[tag] = Fault.IllegalInstruction;
  }
  faults[Tag.f1] = Fault.FaultTag1;
  faults[Tag.f2] = Fault.FaultTag2;
  faults[Tag.f3] = Fault.FaultTag3;
  tagFaultTables.set(illegal.join(), faults);
  return faults;
}

/** For an instruction that does the same whatever its tag. */
export function everyTag(fault: Fault): Int16Array {
  return new Int16Array(64).fill(fault);
}

/** Fills a row out. Every instruction has the same fields in the same order, so that V8 gives them one layout. */
export function define(family: string, given: Row, faults?: Int16Array): Instruction {
  const illegalModifiers = given.illegalModifiers ?? [];
  return {
    mnemonic: given.mnemonic,
    aliases: given.aliases ?? [],
    opcode: given.opcode,
    family,
    privileged: given.privileged ?? false,
    access: given.access ?? "none",
    words: given.words ?? 0,
    illegalModifiers,
    tagIsData: given.tagIsData ?? false,
    repeatable: given.repeatable ?? true,
    time: given.time | 0,
    operate: given.operate,
    sequence: given.sequence ?? Sequence.Register,
    phase: given.phase ?? Phase.Begin,
    need: given.need ?? Need.None,
    tested: given.tested ?? 0,
    wanted: given.wanted ?? 0,
    repeats: given.repeats ?? Repeat.None,
    duration: (given.time - Time.FetchShare) | 0,
    tagFaults: faults ?? (given.tagIsData ? everyTag(Fault.None) : tagFaults(illegalModifiers)),
    timerWord: given.timerWord ?? -1,
    loadsControls: given.loadsControls ?? false,
  };
}
