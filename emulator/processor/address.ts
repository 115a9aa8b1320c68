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
import { isLockedUp, raise, raiseNoted } from "./fault.js";
import { useAddress } from "./operand.js";
import type { Processor } from "./processor.js";
import { Indicator, InstructionBit, Latch, Mode, Need, Phase, Repeat, Stage } from "./terms.js";

/** Sets TBR and CA from the address field `y` of the running instruction. */
export function startAddress(cpu: Processor, y: number): void {
  cpu.held = cpu.character = Latch.Empty;
  cpu.flipped = 0;
  const { code, pbr } = cpu;
  const appended = cpu.mode !== Mode.Absolute || (code & InstructionBit.UseBase) !== 0;
  cpu.appended = appended;
  cpu.tbr = pbr;
  cpu.ca = y;
  if (!appended) return;
  // Half of all appended instructions use a base: it is cheaper to mask than to let the host guess.
  const based = ~(((code & InstructionBit.UseBase) - 1) >> 31);
  const base = y >> 15;
  cpu.tbr ^= (pbr ^ cpu.segmentOf(base)) & based;
  cpu.ca ^= (y ^ (cpu.offsetOf(base) + ((y << 17) >> 17))) & based & 0o777777;
}

const enum Designators {
  /** A bit for each one that adds something other than an index register. */
  Unusual = (1 << Tag.au) | (1 << Tag.qu) | (1 << Tag.ic) | (1 << Tag.al) | (1 << Tag.ql),
}

/** What a designator adds to the address. */
function registerValue(cpu: Processor, designator: Tag): number {
  if ((Designators.Unusual >> designator) & 1) return unusualValue(cpu, designator);
  return cpu.x[designator & 7] & ((designator << 28) >> 31);
}

function unusualValue(cpu: Processor, designator: Tag): number {
  if (designator === Tag.ic) return cpu.ic;
  const word = designator === Tag.au || designator === Tag.al ? cpu.a : cpu.q;
  return designator < Tag.ic ? upper(word) : lower(word);
}

/** Applies a tag that is known to be legal. Returns whether it calls for another word. */
function applyTag(cpu: Processor, tag: Tag): boolean {
  const kind = kindOf(tag);
  cpu.tag = tag;
  if (kind <= Kind.RI) cpu.ca = (cpu.ca + registerValue(cpu, designatorOf(tag))) & 0o777777;
  else if (kind === Kind.IR) cpu.held = designatorOf(tag);
  return kind !== Kind.R;
}

export function modify(cpu: Processor, instruction: Instruction, tag: Tag): void {
  if (applyTag(cpu, tag)) goIndirect(cpu);
  else useAddress(cpu, instruction);
}

/** The cycle that reads the word that a tag calls for. */
export function indirectPhase(tag: Tag): Phase {
  if (kindOf(tag) !== Kind.IT) return Phase.Indirect;
  return tag === Tag.i || tag === Tag.ci ? Phase.TallyRead : Phase.Tally;
}

export function indirectNeed(tag: Tag): Need {
  return indirectPhase(tag) === Phase.Tally ? Need.Alter : Need.Read;
}

/** Asks for the indirect or tally word at TBR|CA. */
export function goIndirect(cpu: Processor): void {
  if (isLockedUp(cpu)) raise(cpu, Fault.Lockup, Stage.Indirect);
  else refer(cpu, indirectPhase(cpu.tag), indirectNeed(cpu.tag));
}

export function readIndirect(cpu: Processor): void {
  const instruction = DECODED[cpu.code >> 8];
  if (takeIndirect(cpu, instruction)) goIndirect(cpu);
  else if (cpu.raised === Fault.None) useAddress(cpu, instruction);
  else raiseNoted(cpu, Stage.Indirect);
}

/**
 * Acts on the indirect or tally word at `address`, and returns whether another is called for. A
 * fault is left in `raised` with nothing changed, so that a handler can mend the word and try again.
 */
export function takeIndirect(cpu: Processor, instruction: Instruction): boolean {
  return kindOf(cpu.tag) === Kind.IT ? takeTally(cpu, instruction) : takePointer(cpu, instruction);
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

function takePointer(cpu: Processor, instruction: Instruction): boolean {
  const { address, words } = cpu;
  const first = words[address];
  const pointer = isPointer(address, first);
  const last = pointer ? words[address + 1] : first;
  const tag = effectiveTag(cpu, tagOf(last));
  cpu.time += Time.IndirectWord;
  cpu.raised = instruction.tagFaults[tag];
  if (cpu.raised !== Fault.None) return false;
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
  return applyTag(cpu, tag);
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
function stepTally(cpu: Processor, tag: Tag): void {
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

function takeTally(cpu: Processor, instruction: Instruction): boolean {
  const { tag } = cpu;
  const field = tagOf((cpu.y = cpu.words[cpu.address]));
  const rewritten = indirectPhase(tag) === Phase.Tally;
  cpu.time += rewritten ? Time.TallyWord : Time.IndirectWord;
  cpu.raised = tallyFault(instruction, tag, field);
  if (cpu.raised !== Fault.None) return false;
  if (rewritten) {
    stepTally(cpu, tag);
    store(cpu, cpu.address, cpu.y);
  } else {
    cpu.ca = upper(cpu.y);
    if (tag === Tag.ci) cpu.character = field & (Character.NineBit | Character.Position);
  }
  return (tag === Tag.idc || tag === Tag.dic) && applyTag(cpu, continuation(field));
}
