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
import { addressPass, originOf } from "../../../processor/repeat.js";
import { upper } from "../../../word.js";
import { Next } from "../exits.js";
import { Link } from "../profile.js";
import { Count, RUN } from "../run.js";
import { leave, leaveAtBoundary } from "./leaving.js";
import { locate, searchAndCycle } from "./references.js";

function start(cpu: Processor): void {
  RUN.counts += Count.Instruction;
  cpu.raised = Fault.None;
  const { even, odd, patched } = RUN.unit;
  if (patched) startAddress(cpu, upper(cpu.ic & 1 ? cpu.odd : cpu.even));
  else startAddress(cpu, upper(cpu.ic & 1 ? odd : even));
}

/** `chain` is what the instruction's indirect words were when it was last interpreted. */
export function formAddress(cpu: Processor, instruction: Instruction, chain: number): void {
  start(cpu);
  const more =
    applyTag(cpu, instruction.tagIsData ? Tag.n : tagOf(cpu.code)) &&
    followWord(cpu, instruction, chain) &&
    followWord(cpu, instruction, chain >> Link.Bits) &&
    followWord(cpu, instruction, chain >> (2 * Link.Bits));
  if (more) leave(cpu, Next.GoIndirect);
}

export function repeatAddress(cpu: Processor): void {
  if (RUN.now >= RUN.limit) leaveAtBoundary(cpu);
  start(cpu);
  cpu.tag = tagOf(cpu.code);
  addressPass(cpu, originOf(cpu, cpu.ic & 1 ? RUN.unit.odd : RUN.unit.even));
}

function followWord(cpu: Processor, instruction: Instruction, link: number): boolean {
  const { tag } = cpu;
  locate(cpu, indirectNeed(tag), Next.GoIndirect);
  if (kindOf(tag) !== Kind.IT && !isForeseen(cpu, link)) leave(cpu, Next.Unforeseen);
  searchAndCycle(cpu, indirectPhase(tag));
  RUN.now += indirectTime(tag);
  const more =
    kindOf(tag) === Kind.IT
      ? takeIndirect(cpu, instruction, cpu.address)
      : followPointer(cpu, instruction, cpu.address, pairTag(link), tagOf(link));
  if (cpu.raised !== Fault.None) leave(cpu, Next.RaiseIndirect);
  if (kindOf(tag) !== Kind.IT) return more;
  if (more) leave(cpu, Next.GoIndirect);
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
