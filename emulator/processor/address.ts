/** Address formation: registers, indirect words, ITS and ITB pairs, and tally words. */

import { Character, charactersPerWord } from "../characters.js";
import { Fault } from "../faults.js";
import type { Instruction } from "../instructions/instruction.js";
import { DECODED } from "../instructions/table.js";
import { designatorOf, Kind, kindOf, Tag, tagOf } from "../modifiers.js";
import { Time } from "../timing.js";
import { fromHalves, lower, upper } from "../word.js";
import { refer } from "./appending.js";
import { store } from "./cycle.js";
import { isLockedUp, raise } from "./fault.js";
import { useAddress } from "./operand.js";
import type { Processor } from "./processor.js";
import { Indicator, InstructionBit, Latch, Mode, Need, Phase, Repeat, Stage } from "./terms.js";

/** Sets TBR and CA from the address field `y` of the running instruction. */
export function startAddress(cpu: Processor, y: number): void {
  cpu.held = cpu.character = Latch.Empty;
  cpu.flipped = 0;
  if (cpu.code & InstructionBit.UseBase) {
    const base = y >> 15;
    cpu.tbr = cpu.segmentOf(base);
    cpu.ca = (cpu.offsetOf(base) + ((y << 17) >> 17)) & 0o777777;
    cpu.appended = true;
  } else {
    cpu.tbr = cpu.pbr;
    cpu.ca = y;
    cpu.appended = cpu.mode !== Mode.Absolute;
  }
}

/** What a designator adds to the address. */
export function registerValue(cpu: Processor, designator: Tag): number {
  if (designator >= Tag.x0) return cpu.x[designator - Tag.x0];
  switch (designator) {
    case Tag.au:
      return upper(cpu.a);
    case Tag.qu:
      return upper(cpu.q);
    case Tag.ic:
      return cpu.ic;
    case Tag.al:
      return lower(cpu.a);
    case Tag.ql:
      return lower(cpu.q);
    default:
      return 0;
  }
}

/** Applies a tag that is known to be legal. */
export function modify(cpu: Processor, instruction: Instruction, tag: Tag): void {
  const kind = kindOf(tag);
  cpu.tag = tag;
  if (kind <= Kind.RI) cpu.ca = (cpu.ca + registerValue(cpu, designatorOf(tag))) & 0o777777;
  else if (kind === Kind.IR) cpu.held = designatorOf(tag);
  if (kind === Kind.R) useAddress(cpu, instruction);
  else goIndirect(cpu);
}

/** Asks for the indirect or tally word at TBR|CA. */
export function goIndirect(cpu: Processor): void {
  const { tag } = cpu;
  if (isLockedUp(cpu)) raise(cpu, Fault.Lockup, Stage.Indirect);
  else if (kindOf(tag) !== Kind.IT) refer(cpu, Phase.Indirect, Need.Read);
  else if (tag === Tag.i || tag === Tag.ci) refer(cpu, Phase.TallyRead, Need.Read);
  else refer(cpu, Phase.Tally, Need.Alter);
}

/** Whether an indirect word at this address is the first of an ITS or ITB pair. */
export function isPointer(address: number, word: number): boolean {
  const tag = tagOf(word);
  return (address & 1) === 0 && (tag === Tag.its || tag === Tag.itb);
}

/** The tag that takes effect when an indirect word has `tag`. */
function effectiveTag(cpu: Processor, tag: Tag): Tag {
  const ends = cpu.repeat !== Repeat.None;
  if (!ends && (cpu.held < 0 || kindOf(tag) === Kind.RI || kindOf(tag) === Kind.IR)) return tag;
  // A repeat or a held designator ends the chain here, but these tags still fault.
  if (tag === Tag.f2 || tag === Tag.f3 || (tag >= Tag.itb && tag <= Tag.its)) return tag;
  return ends ? Tag.n : cpu.held;
}

export function readIndirect(cpu: Processor): void {
  const { address, words } = cpu;
  const instruction = DECODED[cpu.code >> 8];
  const first = words[address];
  const pointer = isPointer(address, first);
  const last = pointer ? words[address + 1] : first;
  const tag = effectiveTag(cpu, tagOf(last));
  cpu.time += Time.IndirectWord;
  // TBR and CA still name the word at fault, so that a handler can mend it and try again.
  const fault: Fault = instruction.tagFaults[tag];
  if (fault !== Fault.None) return raise(cpu, fault, Stage.Indirect);
  cpu.ca = upper(last);
  if (pointer) {
    cpu.appended = true;
    if (tagOf(first) === Tag.its) cpu.tbr = upper(first);
    else {
      const base = upper(first) >> 15;
      cpu.tbr = cpu.segmentOf(base);
      cpu.ca = (cpu.ca + cpu.offsetOf(base)) & 0o777777;
    }
  }
  if (kindOf(tag) === Kind.R) cpu.held = Latch.Empty;
  modify(cpu, instruction, tag);
}

/** After `idc` or `dic` a register that would index the address counts as `n`. */
function continuation(field: Tag): Tag {
  return kindOf(field) >= Kind.IT ? field : field & 0o60;
}

/** The fault that a tally word's tag field raises under the variant `tag`. */
function tallyFault(instruction: Instruction, tag: Tag, field: Tag): Fault {
  if (tag === Tag.idc || tag === Tag.dic) return instruction.tagFaults[continuation(field)];
  const beyond = isCharacterTag(tag) && (field & Character.Position) >= charactersPerWord(field);
  return beyond ? Fault.IllegalInstruction : Fault.None;
}

function isCharacterTag(tag: Tag): boolean {
  return tag === Tag.ci || tag === Tag.sc || tag === Tag.scr;
}

/** Steps the tally word in `y` as the variant `tag` requires, and leaves in CA the address to use. */
export function stepTally(cpu: Processor, tag: Tag): void {
  const address = upper(cpu.y);
  const backwards = tag === Tag.di || tag === Tag.dic || tag === Tag.sd || tag === Tag.scr;
  const direction = backwards ? -1 : 1;
  let field: number = tagOf(cpu.y);
  let distance = tag === Tag.ad || tag === Tag.sd ? field : 1;
  if (tag === Tag.sc || tag === Tag.scr) {
    const count = charactersPerWord(field);
    const position = (field & Character.Position) + direction;
    const stepped = (field & ~Character.Position) | ((position + count) % count);
    cpu.character = (backwards ? stepped : field) & (Character.NineBit | Character.Position);
    distance = +(position < 0 || position === count);
    field = stepped;
  }
  const next = (address + direction * distance) & 0o777777;
  const tally = ((lower(cpu.y) >> 6) - direction) & 0o7777;
  const flip = (cpu.ir & Indicator.TallyRunout) ^ (tally === 0 ? Indicator.TallyRunout : 0);
  cpu.ir ^= flip;
  cpu.flipped ^= flip;
  cpu.ca = backwards ? next : address;
  cpu.y = fromHalves(next, (tally << 6) | field);
}

export function readTally(cpu: Processor): void {
  const { tag } = cpu;
  const instruction = DECODED[cpu.code >> 8];
  const field = tagOf((cpu.y = cpu.words[cpu.address]));
  const rewritten = cpu.phase === Phase.Tally;
  cpu.time += rewritten ? Time.TallyWord : Time.IndirectWord;
  // A word that faults is not stepped, because a restart will read it again.
  const fault = tallyFault(instruction, tag, field);
  if (fault !== Fault.None) return raise(cpu, fault, Stage.Indirect);
  if (rewritten) {
    stepTally(cpu, tag);
    store(cpu, cpu.address, cpu.y);
  } else {
    cpu.ca = upper(cpu.y);
    if (tag === Tag.ci) cpu.character = field & (Character.NineBit | Character.Position);
  }
  if (tag === Tag.idc || tag === Tag.dic) modify(cpu, instruction, continuation(field));
  else useAddress(cpu, instruction);
}
