/** What resident code and the host both know. */

import type { Processor } from "../../processor/processor.js";
import { Mode } from "../../processor/terms.js";

/** A key is a physical address, or past those a repeat's word number; doubled, plus one if ahead. */
export const enum Key {
  Repeats = 1 << 20,
  RepeatMask = 0o7777,
  Count = 2 * (Repeats + RepeatMask + 1),
}

/** An entry is a region's place in the table, and the label of a unit in it; 0 is none. */
export const enum Entry {
  LabelBits = 7,
  Labels = 1 << LabelBits,
}

/** Room for a copy of a processor and its parts. */
export const CHECKPOINT_BYTES = 2048;

export const enum Site {
  Count = 1 << 16,
}

/** A number for an instruction in the running segment. Two that share one cost only speed. */
export function siteOf(cpu: Processor, ic: number): number {
  const segment = cpu.mode === Mode.Absolute ? 0 : cpu.pbr;
  return ((segment << 11) + (segment << 5) + ic) & (Site.Count - 1);
}

export const enum Chain {
  /** The most indirect words that a region guesses for one instruction. */
  Longest = 8,
}

export const enum Executed {
  Rows = 512,
  /** Kinds of instruction that a region will run for one `xec` or `xed`. */
  Most = 32,
}

export function executedRow(site: number): number {
  return (site & (Executed.Rows - 1)) * Executed.Most;
}
