/** Finds a jump that counts statements where it should count words, as in `tze 2,ic` over a `return`. */

import { Tag } from "../../emulator/processor/modifiers.js";
import { HALF_MASK } from "../../emulator/word.js";
import type { Assembly } from "../assembly.js";
import type { Counter } from "../layout.js";
import type { Address } from "../operands/address.js";
import type { Statement } from "../source/reader.js";

/** What the first pass learns of a location. */
interface Place {
  statement?: Statement;
  labelled?: boolean;
}

export class JumpCheck {
  private readonly places = new Map<Counter, Place[]>();

  constructor(private readonly assembly: Assembly) {}

  /** Adds to what is known of the current location. */
  note(facts: Place): void {
    const { counter } = this.assembly;
    let places = this.places.get(counter);
    if (!places) this.places.set(counter, (places = []));
    places[counter.location] = Object.assign(facts, places[counter.location]);
  }

  /** Warns if the transfer at the current location lands in the middle of another statement. */
  check({ offset, tag, base, section }: Address, at: number): void {
    const { counter, reporter } = this.assembly;
    const modifier: Tag = tag;
    const counted = modifier === Tag.ic && section === undefined;
    if (base !== undefined || !(counted || (tag === 0 && section === counter.section))) return;
    const target = (offset + (counted ? counter.location : -counter.origin)) & HALF_MASK;
    const places = this.places.get(counter) ?? [];
    if (places[target]?.labelled) return;
    const entered = common(places[target]?.statement, places[target - 1]?.statement);
    if (!entered || common(entered, places[counter.location]?.statement) === entered) return;
    reporter.warning(
      `this lands in the middle of '${entered.name}', which assembles as several words; jump to a label instead of counting`,
      at,
    );
  }
}

/** The innermost statement, macro calls included, that made the words of both. */
function common(a?: Statement, b?: Statement): Statement | undefined {
  while (a && b && a !== b) {
    if (a.depth > b.depth) a = a.caller;
    else b = b.caller;
  }
  return a && b;
}
