/** The associative memory: the appending unit's cache of SDWs and PTWs. */

import type { StateCopier } from "../state.js";
import { fromHalves, lower, upper } from "../word.js";
import {
  boundOf,
  Descriptor,
  isPaged,
  locateInPage,
  pageShift,
  RIGHTS,
  WRITE_RIGHTS,
} from "./descriptors.js";

/** The stored form of a register. The even word is like an SDW; for a page, the bound is its number. */
export const enum Stored {
  /** Bit 29 of the even word. */
  Written = 0o100,
  EvenMask = 0o377777,
  /** Bits 18, 19 and 20-23 of the odd word. */
  Valid = 0o400000,
  IsPtw = 0o200000,
  RankShift = 12,
}

const enum Register {
  NoSegment = -1,
}

/** An SDW, or one page's SDW and PTW merged. */
export class AssociativeRegister {
  segment: number = Register.NoSegment;
  isPtw = false;
  /** The halves of the stored even word. */
  address = 0;
  control = 0;
  /** Orders the registers by use; their ranks follow from it. */
  lastUse = 0;

  // The rest follows from the above, and is kept so that a hit costs little.
  /** The words that it translates are `first` up to but not including `end`: none, for a paged SDW. */
  first = 0;
  end = 0;
  /** Added to a word number, gives the physical address. */
  offset = 0;
  /** What needs no further check. Writing is withheld until a page is marked as written. */
  rights = 0;

  get valid(): boolean {
    return this.segment >= 0;
  }

  set(segment: number, isPtw: boolean, address: number, control: number): void {
    this.segment = segment;
    this.isPtw = isPtw;
    this.address = address;
    this.control = control;
    const shift = pageShift(control);
    const bound = boundOf(control);
    this.first = isPtw ? bound << shift : 0;
    this.end = isPtw || !isPaged(control) ? (bound + 1) << shift : 0;
    this.offset = isPtw ? locateInPage(address, control, 0) - this.first : address * 64;
    const rights = RIGHTS[control & Descriptor.AccessMask];
    this.rights = isPtw && !(control & Stored.Written) ? rights & ~WRITE_RIGHTS : rights;
  }

  clear(): void {
    this.segment = Register.NoSegment;
  }

  translates(segment: number, word: number): boolean {
    return this.segment === segment && word >= this.first && word < this.end;
  }

  permits(segment: number, word: number, rights: number): boolean {
    return this.translates(segment, word) && (this.rights & rights) === rights;
  }

  /** Whether one search could match both registers. */
  clashes(other: AssociativeRegister): boolean {
    if (this.segment !== other.segment) return false;
    return (!this.isPtw && !other.isPtw) || (this.first < other.end && other.first < this.end);
  }
}

const enum Hints {
  Count = 512,
  Segments = 64,
}

/** The most recently used SDWs and PTWs. Nothing keeps it coherent with core. */
export class AssociativeMemory {
  declare readonly registers: readonly AssociativeRegister[];
  /** Counts uses, to date each one. */
  uses = 0;
  /** The registers from this one on have not been used since they were cleared. */
  private filled = 0;
  /** A bit for each segment number modulo 32 that a register may have. Most misses stop here. */
  private present = 0;
  /** By a hash of an address: the register that last translated it. Only a guess, and no part of the state. */
  declare private readonly hints: AssociativeRegister[];
  /** By segment number modulo 64: how many low bits of a word number one register covers. Also a guess. */
  private readonly grains = new Uint8Array(Hints.Segments);
  private readonly incoming = new AssociativeRegister();

  constructor(size: number) {
    this.registers = Array.from({ length: size }, () => new AssociativeRegister());
    const guess = this.registers.at(0) ?? new AssociativeRegister();
    this.hints = Array.from({ length: Hints.Count }, () => guess);
    this.filled = size;
    this.clear();
  }

  /** Register i is left with rank i. */
  clear(): void {
    const { registers, filled } = this;
    for (let i = 0; i < filled; i++) {
      registers[i].clear();
      registers[i].lastUse = i - registers.length;
    }
    this.uses = this.filled = this.present = 0;
  }

  touch(register: AssociativeRegister): void {
    register.lastUse = ++this.uses;
  }

  private hintFor(segment: number, word: number): number {
    return (
      (segment * 61 + (word >> this.grains[segment & (Hints.Segments - 1)])) & (Hints.Count - 1)
    );
  }

  private remember(register: AssociativeRegister): void {
    const { segment, isPtw, control, first } = register;
    this.grains[segment & (Hints.Segments - 1)] = isPtw ? pageShift(control) : 18;
    this.hints[this.hintFor(segment, first)] = register;
  }

  /** The register that is likeliest to translate an address. */
  hinted(segment: number, word: number): AssociativeRegister {
    return this.hints[this.hintFor(segment, word)];
  }

  /** Brings the count of uses back down, if it is on its way past 32 bits. No rank changes. */
  renumber(): void {
    if (this.uses < 2 ** 30) return;
    const used = this.registers.slice(0, this.filled).sort((a, b) => a.lastUse - b.lastUse);
    this.uses = 0;
    for (const register of used) this.touch(register);
  }

  /** Uses the register that translates an address, if the hint finds it and it has these rights. */
  use(segment: number, word: number, rights: number): AssociativeRegister | null {
    const register = this.hinted(segment, word);
    if (!register.permits(segment, word, rights)) return null;
    this.touch(register);
    return register;
  }

  /** The register that translates an address, or failing that the segment's SDW. */
  search(segment: number, word: number): AssociativeRegister | null {
    if (!(this.present & (1 << segment))) return null;
    const { registers } = this;
    let sdw = null;
    for (let i = 0; i < this.filled; i++) {
      const register = registers[i];
      if (register.segment !== segment) continue;
      if (register.translates(segment, word)) {
        this.remember(register);
        return register;
      }
      if (!register.isPtw) sdw = register;
    }
    return sdw;
  }

  sdwOf(segment: number): AssociativeRegister | null {
    for (const one of this.registers) if (one.segment === segment && !one.isPtw) return one;
    return null;
  }

  /** The register of rank 0. */
  oldest(): AssociativeRegister | undefined {
    const { registers } = this;
    if (this.filled < registers.length) return registers[this.filled];
    if (registers.length === 0) return undefined;
    let oldest = registers[0];
    for (const one of registers) if (one.lastUse < oldest.lastUse) oldest = one;
    return oldest;
  }

  /** Replaces the oldest register, unless there is one for the same thing to bring up to date. */
  enter(segment: number, isPtw: boolean, address: number, control: number): void {
    this.incoming.set(segment, isPtw, address, control);
    this.replace(this.dropClashes() ?? this.oldest());
  }

  /** `lam`. */
  load(even: number, odd: number): void {
    const segment = odd & Stored.Valid ? upper(odd) : Register.NoSegment;
    this.incoming.set(segment, (odd & Stored.IsPtw) !== 0, upper(even), even & Stored.EvenMask);
    this.dropClashes();
    this.replace(this.oldest());
  }

  /** No address ever matches two registers, so the order of a search cannot matter. */
  private dropClashes(): AssociativeRegister | undefined {
    const { registers, incoming } = this;
    if (!(this.present & (1 << incoming.segment))) return undefined;
    let dropped;
    for (let i = 0; i < this.filled; i++) {
      if (!registers[i].clashes(incoming)) continue;
      dropped = registers[i];
      dropped.clear();
    }
    return dropped;
  }

  private replace(register: AssociativeRegister | undefined): void {
    if (!register) return;
    if (register.lastUse < 0) this.filled++;
    const { segment, isPtw, address, control } = this.incoming;
    register.set(segment, isPtw, address, control);
    this.present |= 1 << segment;
    if (register.end > 0) this.remember(register);
    this.touch(register);
  }

  /** 0 for the least recently used. */
  rankOf(register: AssociativeRegister): number {
    const { registers } = this;
    let rank = 0;
    for (let i = 0; i < registers.length; i++) rank += +(registers[i].lastUse < register.lastUse);
    return rank;
  }

  evenWord(register: AssociativeRegister | undefined): number {
    return register?.valid ? fromHalves(register.address, register.control) : 0;
  }

  oddWord(register: AssociativeRegister | undefined): number {
    if (!register) return 0;
    const rank = this.rankOf(register) << Stored.RankShift;
    if (!register.valid) return rank;
    return fromHalves(register.segment, Stored.Valid | (register.isPtw ? Stored.IsPtw : 0) | rank);
  }

  copyState(copier: StateCopier): void {
    for (const register of this.registers) {
      const even = copier.number(this.evenWord(register), 2 ** 36);
      const odd = copier.number(copier.loading ? 0 : this.oddWord(register), 2 ** 36);
      if (!copier.loading) continue;
      const segment = odd & Stored.Valid ? upper(odd) : Register.NoSegment;
      register.set(segment, (odd & Stored.IsPtw) !== 0, upper(even), lower(even));
      register.lastUse = (odd >> Stored.RankShift) & 0o17;
    }
    if (!copier.loading) return;
    this.uses = 16;
    this.present = -1;
    this.filled = this.registers.length;
  }
}
