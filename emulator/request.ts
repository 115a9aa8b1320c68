/** Describes the memory cycle that a module is waiting for, for observers and the explorer. */

import { DECODED } from "./instructions/table.js";
import { tagOf } from "./processor/modifiers.js";
import { isPointer } from "./processor/address.js";
import type { Processor } from "./processor/processor.js";
import { Phase } from "./processor/terms.js";

/** A processor by its number, or the GIOC. */
export type Mover = number | "gioc";

export type CycleKind =
  | "fetch"
  | "vector"
  | "indirect"
  | "tally"
  | "operand"
  | "command"
  | "descriptor PTW"
  | "SDW"
  | "PTW"
  // The GIOC's.
  | "mailbox"
  | "control"
  | "data"
  | "status";

/** "alter" is read-alter-rewrite. */
export type Access = "read" | "write" | "alter";

/** The memory cycle that a module is waiting for. */
export interface MemoryRequest {
  readonly kind: CycleKind;
  readonly access: Access;
  /** Physical; of the even word, for a pair. */
  readonly address: number;
  /** 1 or 2; 0 for a command that only picks its controller by the address. */
  readonly words: number;
}

const CYCLES: Partial<Record<Phase, readonly [CycleKind, Access]>> = {
  [Phase.Fetch]: ["fetch", "read"],
  [Phase.Vector]: ["vector", "read"],
  [Phase.Indirect]: ["indirect", "read"],
  [Phase.TallyRead]: ["tally", "read"],
  [Phase.Tally]: ["tally", "alter"],
  [Phase.Read]: ["operand", "read"],
  [Phase.ReadPair]: ["operand", "read"],
  [Phase.ReadBlock]: ["operand", "read"],
  [Phase.Return]: ["operand", "read"],
  [Phase.Execute]: ["operand", "read"],
  [Phase.Write]: ["operand", "write"],
  [Phase.WritePair]: ["operand", "write"],
  [Phase.WriteBlock]: ["operand", "write"],
  [Phase.Alter]: ["operand", "alter"],
  [Phase.Command]: ["command", "read"],
  [Phase.DescriptorPtw]: ["descriptor PTW", "read"],
  [Phase.DescriptorUsed]: ["descriptor PTW", "write"],
  [Phase.Sdw]: ["SDW", "read"],
  [Phase.Ptw]: ["PTW", "read"],
  [Phase.PtwUsed]: ["PTW", "write"],
  [Phase.PtwWritten]: ["PTW", "write"],
};

/** One bit for each phase whose cycle changes core. */
export const WRITING_PHASES = Object.entries(CYCLES).reduce(
  (phases, [phase, [, access]]) => (access === "read" ? phases : phases | (1 << Number(phase))),
  0,
);

/** How many words a processor's next cycle moves. */
export function wordsRequested(cpu: Processor): number {
  switch (cpu.phase) {
    case Phase.Fetch:
    case Phase.Vector:
    case Phase.ReadPair:
    case Phase.WritePair:
    case Phase.ReadBlock:
    case Phase.WriteBlock:
      return 2;
    case Phase.Indirect:
      return cpu.address < cpu.words.length && isPointer(cpu.address, tagOf(cpu.words[cpu.address]))
        ? 2
        : 1;
    case Phase.Return:
    case Phase.Execute:
    case Phase.Command:
      return DECODED[cpu.code >> 8].words;
    default:
      return 1;
  }
}

export type Mutable<T> = { -readonly [Field in keyof T]: T[Field] };

/** Null in `dis` and at an instruction boundary. A caller in a hurry gives the object to fill in. */
export function requestOf(
  cpu: Processor,
  request: Mutable<MemoryRequest> = { kind: "fetch", access: "read", address: 0, words: 0 },
): MemoryRequest | null {
  const cycle = CYCLES[cpu.phase];
  if (!cycle) return null;
  request.kind = cycle[0];
  request.access = cycle[1];
  request.words = wordsRequested(cpu);
  request.address = request.words === 2 ? cpu.address & ~1 : cpu.address;
  return request;
}
