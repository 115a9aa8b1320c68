/** The properties that a user puts to a program from outside: invariants and exclusive sections. */

import { parseFixedAddress, splitRange } from "../../host/inspect/addresses.js";
import {
  parseExpression,
  type Expression,
  type OperandListener,
} from "../../host/inspect/expression.js";
import type { Address } from "../../host/inspect/symbols.js";
import { Target } from "../../host/inspect/target.js";
import { formatValue } from "../../host/inspect/values.js";
import type { Installation } from "../../host/installation.js";
import { InputError } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import type { Claim } from "../replay/token.js";
import type { Rules } from "../state/rules.js";
import type { Watcher } from "./watcher.js";

/** A processor's sections are kept as the bits of one number. */
const MOST_SECTIONS = 30;

/** The instructions from one label to another, both included. */
export interface Section {
  readonly text: string;
  readonly segment: number | undefined;
  readonly from: number;
  readonly to: number;
}

/** Sees a word where every process does, since no processor need be loaded when it is asked. */
class SharedView extends Target {
  override physical(address: Address, cpu: Parameters<Target["physical"]>[1]): number | undefined {
    const { segment, word } = address;
    const start = segment === undefined ? undefined : this.supervisor?.tape.addresses.get(segment);
    return start === undefined ? super.physical(address, cpu) : start + word;
  }
}

export class Invariant {
  /** The physical address of each word that it names. */
  readonly words = new Map<string, number>();
  /** Whether it depends on a processor, and so must hold for each. */
  readsRegisters = false;
  private readonly expression: Expression;

  constructor(
    private readonly installation: Installation,
    readonly text: string,
  ) {
    const { machine, supervisor, entry } = installation;
    const scope = {
      target: new SharedView(installation),
      cpu: machine.processors[0],
      address: entry,
    };
    const refuse = (operand: string, why: string): never => {
      throw new InputError(`cannot use ${operand}: ${why}`);
    };
    const listen: OperandListener = (operand, kind) => {
      if (kind === "count" && !/^\$?cpu$/.test(operand)) {
        if (!supervisor || /moment|instructions|cycles/.test(operand)) {
          refuse(operand, "the search does not keep that count");
        }
      }
      try {
        if (kind === "word") return void this.words.set(operand, installation.physical(operand));
      } catch (error) {
        if (!(error instanceof InputError) || (!supervisor && /^[\d.]+$/.test(operand)))
          throw error;
      }
      if (supervisor) refuse(operand, "each process has its own; keep it in a shared block");
      this.readsRegisters = true;
    };
    try {
      this.expression = parseExpression(scope, text, listen);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`in the invariant ${quote(text)}: ${error.message}`);
    }
  }

  /** A processor for which it is false. */
  get offender(): number | undefined {
    const { processors } = this.installation.machine;
    const isFalse = (cpu: (typeof processors)[0]): boolean => this.expression.value(cpu) === 0;
    if (this.readsRegisters) return processors.find(isFalse)?.number;
    return isFalse(processors[0]) ? 0 : undefined;
  }

  get values(): string[] {
    const { core } = this.installation.machine;
    return [...this.words].map(
      ([name, address]) => `${name} = ${formatValue(core[address], this.installation)}`,
    );
  }
}

function parseSection({ symbols, supervisor }: Installation, text: string): Section {
  const { from, to } = splitRange(symbols, text, "end");
  if (to === undefined) throw new InputError(`${quote(text)} is not FROM-TO, a pair of labels`);
  const [first, last] = [from, to].map((end) => parseFixedAddress(symbols, end));
  if (first.segment !== last.segment || last.word < first.word) {
    throw new InputError(`the section ${quote(text)} must go forwards within one segment`);
  }
  const placed = symbols.sectionAt(first);
  const isCode = supervisor ? placed?.section.kind === "text" && !placed.system : !first.segment;
  if (!isCode) throw new InputError(`the section ${quote(text)} is not in the program's code`);
  return { text, segment: first.segment, from: first.word, to: last.word };
}

export class Properties {
  readonly sections: readonly Section[];
  /** Every store into one of these must be a step of its own. */
  readonly words: ReadonlySet<number>;
  /** If so, every cycle must be. */
  readonly readRegisters: boolean;
  readonly endless: boolean;
  private readonly invariants: readonly Invariant[];

  constructor(installation: Installation, { invariants, exclusive, endless }: Rules) {
    this.endless = endless;
    if (exclusive.length > MOST_SECTIONS) {
      throw new InputError(`there can be at most ${MOST_SECTIONS} exclusive sections`);
    }
    this.sections = exclusive.map((text) => parseSection(installation, text));
    this.invariants = invariants.map((text) => new Invariant(installation, text));
    this.words = new Set(this.invariants.flatMap(({ words }) => [...words.values()]));
    this.readRegisters = this.invariants.some(({ readsRegisters }) => readsRegisters);
  }

  /** The first that the present state breaks. */
  check(watcher: Watcher): Claim | undefined {
    for (const { text, offender } of this.invariants) {
      if (offender !== undefined) return { finish: "invariant", text };
    }
    for (let n = 0; n < this.sections.length; n++) {
      const details = watcher.inside(n);
      if (details.length > 1) return { finish: "exclusion", text: this.sections[n].text, details };
    }
    const details = watcher.holders?.clash;
    return details && { finish: "exclusion", details };
  }
}
