/** Address formation: registers, indirect words, ITS and ITB pairs, and tally words. */

import { Character, charactersPerWord } from "./characters.js";
import { Fault } from "./faults.js";
import type { Instruction } from "../instructions/instruction.js";
import { DECODED } from "../instructions/table.js";
import { designatorOf, Kind, kindOf, Tag, tagOf } from "./modifiers.js";
import { Time } from "../timing.js";
import { lower, upper } from "../word.js";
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
  cpu.appended = cpu.mode !== Mode.Absolute || (cpu.code & InstructionBit.UseBase) !== 0;
  cpu.tbr = cpu.pbr;
  cpu.ca = y;
  if (cpu.appended) addBase(cpu, y);
}

function addBase(cpu: Processor, y: number): void {
  const { code, pbr } = cpu;
  // Half of all appended instructions use a base: a mask is cheaper than a mispredicted branch.
  const based = ~(((code & InstructionBit.UseBase) - 1) >> 31);
  const base = y >> 15;
  cpu.tbr = (cpu.segmentOf(base) & based) | (pbr & ~based);
  cpu.ca = ((cpu.offsetOf(base) + ((y << 17) >> 17)) & (based & 0o777777)) | (y & ~based);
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
export function applyTag(cpu: Processor, tag: Tag): boolean {
  const kind = kindOf(tag);
  cpu.tag = tag;
  if (kind <= Kind.RI) cpu.ca = (cpu.ca + registerValue(cpu, designatorOf(tag))) & 0o777777;
  else if (kind === Kind.IR) cpu.held = designatorOf(tag);
  return kind !== Kind.R;
}

export function modify(cpu: Processor, instruction: Instruction, tag: Tag): void {
  if (tag > Tag.x7) {
    applyTag(cpu, tag);
    return goIndirect(cpu);
  }
  cpu.tag = tag;
  cpu.ca = (cpu.ca + registerValue(cpu, tag)) & 0o777777;
  useAddress(cpu, instruction);
}

/** The cycle that reads the word that a tag calls for. */
export function indirectPhase(tag: Tag): Phase {
  if (kindOf(tag) !== Kind.IT) return Phase.Indirect;
  return tag === Tag.i || tag === Tag.ci ? Phase.TallyRead : Phase.Tally;
}

export function indirectTime(tag: Tag): number {
  return indirectPhase(tag) === Phase.Tally ? Time.TallyWord : Time.IndirectWord;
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
  cpu.time += indirectTime(cpu.tag);
  if (takeIndirect(cpu, instruction, cpu.address)) goIndirect(cpu);
  else if (cpu.raised === Fault.None) useAddress(cpu, instruction);
  else raiseNoted(cpu, Stage.Indirect);
}

/**
 * Acts on the indirect or tally word at `address`, and returns whether another is called for. A
 * fault is left in `raised` with nothing changed, so that a handler can mend the word and try again.
 */
export function takeIndirect(cpu: Processor, instruction: Instruction, address: number): boolean {
  const tag = tagOf(cpu.words[address]);
  if (kindOf(cpu.tag) === Kind.IT) return followTally(cpu, instruction, address, tag);
  if (!isPointer(address, tag)) return followPointer(cpu, instruction, address, Tag.n, tag);
  return followPointer(cpu, instruction, address, tag, tagOf(cpu.words[address + 1]));
}

/** Whether an indirect word with this tag is the first of an ITS or ITB pair. */
export function isPointer(address: number, tag: Tag): boolean {
  return (address & 1) === 0 && (tag === Tag.its || tag === Tag.itb);
}

/** A repeat ends the chain at the first word, and a held designator at the first R or IT tag. */
function overriddenTag(cpu: Processor, tag: Tag): Tag {
  if (tag === Tag.f2 || tag === Tag.f3 || (tag >= Tag.itb && tag <= Tag.its)) return tag;
  if (cpu.repeat !== Repeat.None) return Tag.n;
  return kindOf(tag) === Kind.RI || kindOf(tag) === Kind.IR ? tag : cpu.held;
}

/** `pair` is its or itb, or n for a single word. `given` is the tag of the last word. */
export function followPointer(
  cpu: Processor,
  instruction: Instruction,
  address: number,
  pair: Tag,
  given: Tag,
): boolean {
  const tag = cpu.held >= 0 || cpu.repeat !== Repeat.None ? overriddenTag(cpu, given) : given;
  if ((cpu.raised = instruction.tagFaults[tag]) >= 0) return false;
  const first = upper(cpu.words[address]);
  if (pair === Tag.n) cpu.ca = first;
  else {
    cpu.ca = upper(cpu.words[address + 1]);
    cpu.appended = true;
    if (pair === Tag.its) cpu.tbr = first;
    else useBase(cpu, first >> 15);
  }
  if (kindOf(tag) === Kind.R) cpu.held = Latch.Empty;
  if (tag !== Tag.n) return applyTag(cpu, tag);
  cpu.tag = tag;
  return false;
}

function useBase(cpu: Processor, base: number): void {
  cpu.tbr = cpu.segmentOf(base);
  cpu.ca = (cpu.ca + cpu.offsetOf(base)) & 0o777777;
}

/** Sets of tally variants, with a bit for each designator. */
const enum Variants {
  Backwards = (1 << (Tag.di & 15)) |
    (1 << (Tag.dic & 15)) |
    (1 << (Tag.sd & 15)) |
    (1 << (Tag.scr & 15)),
  Characters = (1 << (Tag.ci & 15)) | (1 << (Tag.sc & 15)) | (1 << (Tag.scr & 15)),
  Continuing = (1 << (Tag.idc & 15)) | (1 << (Tag.dic & 15)),
}

/** After `idc` or `dic` a register that would index the address counts as `n`. */
function continuation(field: Tag): Tag {
  return kindOf(field) >= Kind.IT ? field : field & 0o60;
}

/** Whether the tag of the word that this tag calls for can call for another. */
export function mayContinue(tag: Tag): boolean {
  return kindOf(tag) !== Kind.IT || ((1 << (tag & 15)) & Variants.Continuing) !== 0;
}

/** `given` is the tally word's tag field. */
export function followTally(
  cpu: Processor,
  instruction: Instruction,
  address: number,
  given: number,
): boolean {
  const { tag } = cpu;
  const variant = 1 << (tag & 15);
  const direction = variant & Variants.Backwards ? -1 : 1;
  const continues = (variant & Variants.Continuing) !== 0;
  const byCharacters = (variant & Variants.Characters) !== 0;
  // A region can fold a constant, but not a variable that is assigned again.
  const field = byCharacters ? takeCharacter(cpu, given, direction) : given;
  const words = tag === Tag.ad || tag === Tag.sd ? given : 1;
  const distance = byCharacters
    ? +((field & Character.Position) !== (given & Character.Position) + direction)
    : words;
  if (continues) cpu.raised = instruction.tagFaults[continuation(given)];
  if (cpu.raised !== Fault.None) return false;
  if (tag === Tag.i || tag === Tag.ci) cpu.ca = upper(cpu.words[address]);
  else cpu.ca = stepTally(cpu, address, direction, distance, field - given);
  return continues && applyTag(cpu, continuation(given));
}

/** Moves a tally word's address, tally and tag field, and returns the address to use. */
function stepTally(
  cpu: Processor,
  address: number,
  direction: number,
  distance: number,
  fieldChange: number,
): number {
  const word = cpu.words[address];
  const next = (upper(word) + direction * distance) & 0o777777;
  const rest = (word + fieldChange - direction * 0o100) & 0o777777;
  const flip = (cpu.ir & Indicator.TallyRunout) ^ (rest < 0o100 ? Indicator.TallyRunout : 0);
  cpu.ir ^= flip;
  cpu.flipped ^= flip;
  store(cpu, address, next * 2 ** 18 + rest);
  return direction < 0 ? next : upper(word);
}

/** Picks the character that a tally word's tag field names, and returns that field stepped. */
function takeCharacter(cpu: Processor, field: number, direction: number): number {
  const count = charactersPerWord(field);
  const position = field & Character.Position;
  const moved = position + direction;
  const stepped = field - position + (moved < 0 ? count - 1 : moved === count ? 0 : moved);
  if (position >= count) cpu.raised = Fault.IllegalInstruction;
  else cpu.character = (direction < 0 ? stepped : field) & (Character.NineBit | Character.Position);
  return stepped;
}
