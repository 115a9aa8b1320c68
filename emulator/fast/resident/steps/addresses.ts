/** From the beginning of an instruction to its address. */

import { Fault } from "../../../processor/faults.js";
import type { Instruction } from "../../../instructions/instruction.js";
import { Kind, kindOf, Tag, tagOf } from "../../../processor/modifiers.js";
import {
  applyTag,
  followPointer,
  indirectNeed,
  indirectPhase,
  indirectTime,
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

/** `chain` is what the instruction's indirect words were when it was last interpreted. */
export function formAddress(cpu: Processor, instruction: Instruction, chain: Link): void {
  start(cpu);
  if (applyTag(cpu, instruction.tagIsData ? Tag.n : tagOf(cpu.code)))
    followChain(cpu, instruction, chain);
}

export function repeatAddress(cpu: Processor, instruction: Instruction, chain: Link): void {
  checkLimit(cpu);
  start(cpu);
  cpu.tag = tagOf(cpu.code);
  if (addressPass(cpu)) followChain(cpu, instruction, chain);
}

function followChain(cpu: Processor, instruction: Instruction, chain: Link): void {
  if (chain === Link.Any) {
    while (followWord(cpu, instruction, Link.Any)) {
      if (RUN.now >= RUN.limit) leave(cpu, Next.GoIndirect);
    }
  } else if (
    followWord(cpu, instruction, chain) &&
    followWord(cpu, instruction, chain >> Link.Bits) &&
    followWord(cpu, instruction, chain >> (2 * Link.Bits))
  ) {
    leave(cpu, Next.UnforeseenWord);
  }
}

/** Returns whether another word is called for. */
function followWord(cpu: Processor, instruction: Instruction, link: Link): boolean {
  const { tag } = cpu;
  const guessed = link !== Link.Any && kindOf(tag) !== Kind.IT;
  locate(cpu, indirectNeed(tag), Next.GoIndirect);
  if (guessed && !isForeseen(cpu, link)) leave(cpu, Next.UnforeseenWord);
  searchAndCycle(cpu, indirectPhase(tag));
  RUN.now += indirectTime(tag);
  const more = guessed
    ? followPointer(cpu, instruction, cpu.address, pairTag(link), tagOf(link))
    : takeIndirect(cpu, instruction, cpu.address);
  if (cpu.raised !== Fault.None) leave(cpu, Next.RaiseIndirect);
  if (guessed || link === Link.Any) return more;
  if (more) leave(cpu, Next.UnforeseenWord);
  return false;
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
