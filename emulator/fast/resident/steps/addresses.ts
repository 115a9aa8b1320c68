/** From the beginning of an instruction to its address. */

import { Fault } from "../../../processor/faults.js";
import type { Instruction } from "../../../instructions/instruction.js";
import { Kind, kindOf, Tag, tagOf } from "../../../processor/modifiers.js";
import {
  applyTag,
  followPointer,
  followTally,
  indirectNeed,
  indirectPhase,
  indirectTime,
  mayContinue,
  startAddress,
  takeIndirect,
} from "../../../processor/address.js";
import type { Processor } from "../../../processor/processor.js";
import { addressPass } from "../../../processor/repeat.js";
import { upper } from "../../../word.js";
import { Next } from "../exits.js";
import { Link } from "../profile.js";
import { Count, RUN } from "../run.js";
import { checkLimit, leave } from "./leaving.js";
import { locate, searchAndCycle } from "./references.js";

function start(cpu: Processor): void {
  RUN.counts += Count.Instruction;
  cpu.raised = Fault.None;
  startAddress(cpu, upper(cpu.instructionWord));
}

// Each of these returns whether an indirect word, or another, is called for.

export function formAddress(cpu: Processor, instruction: Instruction): boolean {
  start(cpu);
  return applyTag(cpu, instruction.tagIsData ? Tag.n : tagOf(cpu.code));
}

export function repeatAddress(cpu: Processor): boolean {
  checkLimit(cpu);
  start(cpu);
  cpu.tag = tagOf(cpu.code);
  return addressPass(cpu);
}

/** `link` is what the word was when the instruction was last interpreted. */
export function followWord(cpu: Processor, instruction: Instruction, link: Link): boolean {
  const { tag } = cpu;
  const guessed = link !== Link.Any && mayContinue(tag);
  if (link === Link.Any && RUN.now >= RUN.limit) leave(cpu, Next.GoIndirect);
  locate(cpu, indirectNeed(tag), Next.GoIndirect);
  if (guessed && !isForeseen(cpu, link)) leave(cpu, Next.UnforeseenWord);
  searchAndCycle(cpu, indirectPhase(tag));
  RUN.now += indirectTime(tag);
  const more = !guessed
    ? takeIndirect(cpu, instruction, cpu.address)
    : kindOf(tag) === Kind.IT
      ? followTally(cpu, instruction, cpu.address, tagOf(link))
      : followPointer(cpu, instruction, cpu.address, pairTag(link), tagOf(link));
  if (cpu.raised !== Fault.None) leave(cpu, Next.RaiseIndirect);
  return more;
}

function pairTag(link: number): Tag {
  return link & Link.Its ? Tag.its : link & Link.Itb ? Tag.itb : Tag.n;
}

function isForeseen(cpu: Processor, link: number): boolean {
  const { address, words } = cpu;
  const tag = tagOf(link);
  if (pairTag(link) === Tag.n)
    return tag !== Tag.its && tag !== Tag.itb && tagOf(words[address]) === tag;
  return (
    (address & 1) === 0 &&
    tagOf(words[address]) === pairTag(link) &&
    tagOf(words[address + 1]) === tag
  );
}
