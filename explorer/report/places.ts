/** Addresses as the program's author knows them: segment and word, or physical on a bare machine. */

import type { MemoryCycle } from "../../emulator/observer.js";
import type { Installation } from "../../host/installation.js";
import type { Address } from "../../host/inspect/symbols.js";

export function instructionAddress(
  { supervisor }: Installation,
  { pbr, ic }: { pbr: number; ic: number },
): Address {
  return supervisor ? { segment: pbr, word: ic } : { word: ic };
}

export function operandAddress({ supervisor }: Installation, cycle: MemoryCycle): Address {
  if (!supervisor) return { word: cycle.address };
  return { segment: cycle.tbr, word: cycle.words === 2 ? cycle.ca & ~1 : cycle.ca };
}

/** Whether a cycle is for data that another of the program's processes could change. */
export function isProgramData(installation: Installation, cycle: MemoryCycle): boolean {
  if (!["operand", "indirect", "tally"].includes(cycle.kind) || cycle.controller < 0) return false;
  if (!installation.supervisor) return true;
  const placed = installation.symbols.sectionAt(operandAddress(installation, cycle));
  return placed?.section.kind === "shared";
}
