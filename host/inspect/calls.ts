/** Recognises the calling sequences in core. The hardware knows nothing of calls. */

import { BASE_BIT, instructionIn, SP } from "../../asm/encoding.js";
import { Tag, tagOf } from "../../emulator/processor/modifiers.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { field, upper } from "../../emulator/word.js";
import type { Pointer } from "../link/segments.js";
import type { Address } from "./symbols.js";
import { offsetFrom, sameAddress, type Target } from "./target.js";

/** An instruction that has been run. */
export interface Executed {
  readonly address: Address;
  readonly word: number;
}

/** How far past its call a subroutine may return, to skip arguments or an error exit. */
const LONGEST_SKIP = 15;

export function mnemonicOf(word: number | undefined): string {
  return word === undefined ? "" : (instructionIn(word)?.mnemonic ?? "");
}

/** The stack frame that sp points to. */
export function frameOf(cpu: Processor): Pointer {
  return { segment: cpu.segmentOf(SP), word: cpu.offsetOf(SP) };
}

/** A `tsx` or `tsb`, or the transfer that ends a standard call. */
export function isCall(target: Target, cpu: Processor, { address, word }: Executed): boolean {
  const before = mnemonicOf(target.read(offsetFrom(address, -1), cpu));
  return isSubroutineCall(word) || (mnemonicOf(word) === "tra" && /^stc[d2]$/.test(before));
}

/** The `tsx` or `tsb` that a transfer such as `tra 1,x7` has returned from, in going to `address`. */
export function callReturnedFrom(
  target: Target,
  cpu: Processor,
  transfer: Executed,
  address: Address,
): Address | undefined {
  const { word } = transfer;
  const hasBase = (word & BASE_BIT) !== 0;
  const isComputed = hasBase || (tagOf(word) !== Tag.n && tagOf(word) !== Tag.ic);
  const isTransfer = instructionIn(word)?.family === "transfer";
  if (!isTransfer || !isComputed || sameAddress(address, offsetFrom(transfer.address, 1))) {
    return undefined;
  }
  const displacement = hasBase ? field(word, 3, 17) : upper(word);
  const site = offsetFrom(address, -1 - (displacement <= LONGEST_SKIP ? displacement : 0));
  return isSubroutineCall(target.read(site, cpu)) ? site : undefined;
}

/** Entry stubs and the Gatekeeper's helper, which lie between two procedures and belong to neither. */
export function isCallGlue({ symbols }: Target, address: Address): boolean {
  const placed = symbols.sectionAt(address);
  if (placed?.section.kind === "link") return true;
  if (!placed?.system || placed.name !== "crossing_") return false;
  // The rest of it calls handlers, and has a frame like any procedure.
  return (
    address.word < (placed.object.symbols.find(({ name }) => name === "wait")?.value ?? Infinity)
  );
}

function isSubroutineCall(word: number | undefined): boolean {
  return /^ts[xb]/.test(mnemonicOf(word));
}
