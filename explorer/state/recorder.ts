/** Records the accesses of one step: for the watch on races, and to make the step again unrun. */

import { lower, upper } from "../../emulator/word.js";
import { Role, type Memory } from "./memory.js";

/** Ring 0 stores many half words, and what the other half held must not seem to matter. */
export const enum Half {
  Upper = 1,
  Lower = 2,
  Both = 3,
}

/** In place of a site: other ports have had their chance to go before this access. */
export const IN_TURN = -1;

/** An _item_ is four times an address, plus a `Half`. An _entry_ is twice one, plus 1 for a change. */
export interface Accesses {
  /** Items that were read before they were written, in order, and what they held. */
  readonly inputs: number[];
  readonly before: number[];
  readonly outputs: number[];
  readonly after: number[];
  /** Entries for the contested words. */
  readonly touched: number[];
  /** Those of them that the processor ran ahead through, and the site of each. */
  readonly ahead: number[];
  readonly sites: number[];
  /** Every site at which it ran ahead. */
  readonly passed: Set<number>;
  /** Inputs that only save time: descriptors that ring 0 makes again whenever they are missed. */
  readonly cached: Set<number>;
}

export function valueOf(words: Float64Array, item: number): number {
  const word = words[item >> 2];
  return (item & 3) === 3 ? word : item & Half.Upper ? upper(word) : lower(word);
}

/** The word as it is with that item set. */
export function withValue(words: Float64Array, item: number, value: number): number {
  if ((item & 3) === 3) return value;
  return words[item >> 2] + (value - valueOf(words, item)) * (item & Half.Upper ? 2 ** 18 : 1);
}

/** What the step has done with a word. The lowest two bits are the halves that it has written. */
const enum Use {
  InputShift = 2,
  Inputs = 3 << InputShift,
  Touched = 16,
  Changed = 32,
  ReadAhead = 64,
  ChangedAhead = 128,
  Listed = 256,
}

export class Recorder {
  private readonly uses: Uint16Array;
  private readonly roles: Uint8Array;
  private readonly used: number[] = [];
  private accesses = noAccesses();
  /** If set, any access to the list of alarms races only as this entry does. */
  alarmsAs: number | undefined;

  constructor(
    private readonly memory: Memory,
    /** Whether to keep inputs and outputs. */
    private readonly traces: boolean,
  ) {
    this.roles = memory.roles;
    this.uses = new Uint16Array(memory.words.length);
  }

  read(address: number, site: number, halves = Half.Both): void {
    const role = this.roles[address];
    if (role === 0) return;
    let uses = this.usesOf(address);
    const fresh = halves & ~uses & ~(uses >> Use.InputShift);
    if (fresh !== 0 && role & Role.Traced && this.traces) {
      uses |= fresh << Use.InputShift;
      this.accesses.inputs.push(4 * address + fresh);
      this.accesses.before.push(valueOf(this.memory.words, 4 * address + fresh));
    }
    if (role & Role.Contested && site !== UNCONTESTED && !this.standsIn(role, site)) {
      if (site >= 0 && !(uses & Use.ReadAhead)) uses |= this.runAhead(2 * address, site);
      if (site >= 0 && this.traces) this.accesses.passed.add(site);
      uses |= Use.Touched;
    }
    this.uses[address] = uses;
  }

  write(address: number, site: number, halves = Half.Both): void {
    const role = this.roles[address];
    if (role === 0) return;
    let uses = this.usesOf(address) | halves;
    if (role & Role.Contested && !this.standsIn(role, site)) {
      if (site >= 0 && !(uses & Use.ChangedAhead)) uses |= this.runAhead(2 * address + 1, site);
      if (site >= 0 && this.traces) this.accesses.passed.add(site);
      uses |= Use.Touched | Use.Changed;
    }
    this.uses[address] = uses;
  }

  /** A word that the explorer itself looks at. The step depends on it, but does not race for it. */
  peek(address: number, halves = Half.Both): number {
    this.read(address, UNCONTESTED, halves);
    return valueOf(this.memory.words, 4 * address + halves);
  }

  /** The step would go otherwise if this site were learnt. */
  notePassed(site: number): void {
    this.accesses.passed.add(site);
  }

  noteCached(address: number): void {
    this.accesses.cached.add(address);
  }

  note(address: number, value: number): void {
    this.write(address, IN_TURN);
    this.memory.set(address, value);
  }

  /** For a step that is run again and stopped sooner. Where it stops depends on all that it saw. */
  keepOnlyInputs(): void {
    for (const address of this.used) this.uses[address] &= Use.Inputs | Use.Listed;
    this.accesses.ahead.length = this.accesses.sites.length = 0;
  }

  /** Ends the step. */
  take(): Accesses {
    const { accesses, uses, used, roles } = this;
    for (const address of used) {
      const use = uses[address];
      uses[address] = 0;
      if (use & Use.Touched) accesses.touched.push(2 * address + (use & Use.Changed ? 1 : 0));
      if (!(use & Half.Both && roles[address] & Role.Traced && this.traces)) continue;
      const item = 4 * address + (use & Half.Both);
      accesses.outputs.push(item);
      accesses.after.push(valueOf(this.memory.words, item));
    }
    used.length = 0;
    this.accesses = noAccesses();
    return accesses;
  }

  /** Every word that the step has used so far. */
  get addresses(): readonly number[] {
    return this.used;
  }

  private standsIn(role: Role, site: number): boolean {
    const { alarmsAs } = this;
    if (!(role & Role.AlarmList) || alarmsAs === undefined) return false;
    if (alarmsAs & 1) this.write(alarmsAs >> 1, site);
    else this.read(alarmsAs >> 1, site);
    return true;
  }

  private usesOf(address: number): number {
    const uses = this.uses[address];
    if (uses === 0) this.used.push(address);
    return uses | Use.Listed;
  }

  private runAhead(entry: number, site: number): Use {
    this.accesses.ahead.push(entry);
    this.accesses.sites.push(site);
    return entry & 1 ? Use.ChangedAhead : Use.ReadAhead;
  }
}

const UNCONTESTED = -2;

function noAccesses(): Accesses {
  const [passed, cached] = [new Set<number>(), new Set<number>()];
  // V8 lays out an array of small numbers differently, and code that meets both kinds is slow.
  const words = (): number[] => [0.5].slice(1);
  return {
    inputs: [],
    before: words(),
    outputs: [],
    after: words(),
    touched: [],
    ahead: [],
    sites: [],
    passed,
    cached,
  };
}
