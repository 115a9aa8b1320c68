/** Reads a program's instructions as they were linked: what they call, and with what. */

import { BASE_BIT, LP } from "../../asm/encoding.js";
import { TEXT_SECTION, type Definition, type ObjectSegment } from "../../asm/formats/object.js";
import { Kind, Tag, tagOf } from "../../emulator/processor/modifiers.js";
import { fromHalves, lower, upper } from "../../emulator/word.js";
import type { Pointer } from "../link/segments.js";
import { mnemonicOf } from "./calls.js";
import { madeLinkage } from "./links.js";
import type { Supervisor } from "./supervisor.js";

/** An instruction without its operation. Two that are equal refer to the same word. */
export function operandOf(word: number): number {
  return fromHalves(upper(word), lower(word) & 0o177);
}

export function baseOf(word: number): number | undefined {
  return word & BASE_BIT ? upper(word) >> 15 : undefined;
}

/** The text of one procedure. A call is known by the place of its `tra`. */
export class Code {
  readonly words: Float64Array;
  private readonly links: Float64Array;

  constructor(
    private readonly supervisor: Supervisor,
    object: ObjectSegment,
  ) {
    this.words = supervisor.wordsOf(object.sections[TEXT_SECTION]);
    this.links = madeLinkage(supervisor, object);
  }

  mnemonic(at: number): string {
    return mnemonicOf(this.words[at]);
  }

  find(test: (at: number) => boolean): number[] {
    return [...this.words.keys()].filter(test);
  }

  isCall(at: number): boolean {
    return this.mnemonic(at) === "tra" && this.mnemonic(at - 1) === "stcd";
  }

  /** Where an instruction's link leads, and whether an index then moves the address on. */
  linkAt(at: number): (Pointer & { indexed: boolean }) | undefined {
    const word = this.words[at];
    if (baseOf(word) !== LP) return undefined;
    const [first = 0, second = 0] = this.links.subarray(upper(word) & 0o77777);
    const indexed = tagOf(second) !== Tag.n || Number(tagOf(word)) !== Number(Kind.RI);
    return tagOf(first) === Tag.its
      ? { segment: upper(first), word: upper(second), indexed }
      : undefined;
  }

  /** The supervisor's entry that a call goes to, if it goes to one. */
  calleeAt(at: number): (Definition & { segment: string }) | undefined {
    const { symbols } = this.supervisor;
    const target = this.isCall(at) ? this.linkAt(at) : undefined;
    const placed = target && symbols.sectionAt(target);
    const entry = placed?.system ? symbols.stubAt(target!) : undefined;
    return entry && { ...entry, segment: placed!.object.name };
  }

  /** The operands of the arguments, as far as they are put into the list just before the call. */
  argumentsAt(call: number): number[] {
    const found: number[] = [];
    const list = operandOf(this.words[call - 2]);
    for (let at = call - 3; at > 0 && !this.isCall(at); at--) {
      if (!this.storesPointer(at)) continue;
      const n = (operandOf(this.words[at + 1]) - list) / fromHalves(2, 0) - 1;
      if (Number.isInteger(n) && n >= 0 && n < 8) found[n] ??= operandOf(this.words[at]);
    }
    return found;
  }

  /** `eapbp` and then `stpbp`, as in `point` and `invoke`. */
  storesPointer(at: number): boolean {
    return this.mnemonic(at) === "eap2" && this.mnemonic(at + 1) === "stp2";
  }
}
