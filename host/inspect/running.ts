/** Where a processor is running and what it refers to, as the monitor and every report say it. */

import type { Machine } from "../../emulator/machine.js";
import type { MemoryCycle } from "../../emulator/observer.js";
import { purposeOf } from "../../emulator/processor/copy.js";
import { Fault } from "../../emulator/processor/faults.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { decodeSnapshot } from "../../emulator/processor/scu.js";
import { Phase } from "../../emulator/processor/terms.js";
import { addressOf, keyOf, type AddressKey } from "./address-keys.js";
import type { Address } from "./symbols.js";

export type ModeName = Processor["modeName"];

/** PBR|IC, or in absolute mode IC alone, which is then a physical address. */
export function instructionKey(mode: ModeName, pbr: number, ic: number): AddressKey {
  return keyOf(mode === "absolute" ? undefined : pbr, ic);
}

export function instructionAddress(mode: ModeName, at: { pbr: number; ic: number }): Address {
  return addressOf(instructionKey(mode, at.pbr, at.ic));
}

/** Of the instruction that a processor is running, or is about to. It may be in a vector pair. */
export function runningAddress(machine: Machine, cpu: Processor): Address {
  if (!cpu.inVector) return instructionAddress(cpu.modeName, cpu);
  return { word: vectorOf(machine, cpu) + +(cpu.onOdd && !isFetching(cpu)) };
}

/** The word, or the even word of the pair, that a cycle moved. `mode` is the one it was made in. */
export function operandKey(mode: ModeName, { kind, address, tbr, ca }: MemoryCycle): AddressKey {
  const isNamed = kind === "operand" || kind === "indirect" || kind === "tally" || kind === "fetch";
  // Absolute mode appends too, through a base or a pointer. CA is then not the physical address.
  const isPhysical = mode === "absolute" && address >> 1 === ca >> 1;
  if (!isNamed || isPhysical) return keyOf(undefined, address);
  return keyOf(tbr, (ca & ~1) | (address & 1));
}

export function operandAddress(mode: ModeName, cycle: MemoryCycle): Address {
  return addressOf(operandKey(mode, cycle));
}

/** Whether a processor has begun an instruction and not finished it. */
export function isInMidInstruction(cpu: Processor): boolean {
  return purposeOf(cpu) > Phase.Vector;
}

export function isFetching(cpu: Processor): boolean {
  return !cpu.atBoundary && !isInMidInstruction(cpu);
}

/** The processor does not remember where a vector pair came from, so this works it out. */
function vectorOf({ core, controllers }: Machine, cpu: Processor): number {
  if (cpu.phase === Phase.Vector) return cpu.address;
  const { interrupt, number } = decodeSnapshot(cpu.snapshot);
  const blocks = interrupt
    ? controllers.filter((one) => one.controlProcessor === cpu.number).map((one) => one.number + 1)
    : [0];
  const vectors = [...blocks.map((block) => 64 * block + 2 * number), 2 * Fault.Trouble].map(
    (offset) => cpu.faultBase + offset,
  );
  return vectors.find((at) => core[at] === cpu.even && core[at + 1] === cpu.odd) ?? vectors[0];
}
