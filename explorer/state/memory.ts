/** Core as the search keeps it: with a log to undo stores by, a hash, and a role for each word. */

import type { System } from "../../emulator/system.js";
import { Sum } from "./hash.js";
import type { Uses } from "./renaming.js";

/** How the search treats a word. With none of these, it takes no notice of the word at all. */
export const enum Role {
  /** Its value is part of every state's hash. */
  Hashed = 1,
  /** Two ports may race for it. */
  Contested = 2,
  /** It can change, so a remembered step depends on it. */
  Traced = 4,
  /** Only one process uses it, and it is hashed only while it is live. */
  Private = 8,
  /** Part of the supervisor's list of alarms. */
  AlarmList = 16,

  Ordinary = Hashed | Contested | Traced,
  /** Something that a check keeps track of, in a word past the end of core. */
  Note = Hashed | Traced,
}

/** Words past the end of core, for `allocate`. */
const SPARE_WORDS = 2 ** 14;

export class Memory {
  /** Core, and then the explorer's own words. */
  readonly words: Float64Array;
  readonly roles: Uint8Array;
  readonly coreSize: number;
  /** Of the changes to the hashed words since the search began. */
  readonly hash = new Sum();
  logLength = 0;
  /** See `renaming.ts`. The set has each hashed word that has ever held a name. */
  channelNumber: (word: number) => number = () => 0;
  mostChannels = 0;
  readonly named = new Set<number>();
  /** Pairs of an address and the word that it held. */
  private log = new Float64Array(4096);
  private end: number;

  constructor(system: System) {
    const { words, dirty } = system.core;
    this.end = this.coreSize = words.length;
    this.words = new Float64Array(words.length + SPARE_WORDS);
    this.roles = new Uint8Array(this.words.length).fill(Role.Ordinary, 0, words.length);
    system.moveCore(this.words.subarray(0, words.length), new Uint8Array(dirty.length));
  }

  get bytes(): number {
    return this.log.byteLength;
  }

  /** Gives the first of so many words past the end of core. */
  allocate(count: number, role: Role): number {
    this.roles.fill(role, this.end, (this.end += count));
    return this.end - count;
  }

  set(address: number, word: number): void {
    const old = this.words[address];
    this.words[address] = word;
    this.stored(address, old);
  }

  /** Call after the machine has stored a word. Returns whether it has changed. */
  stored(address: number, old: number): boolean {
    const word = this.words[address];
    if (word === old) return false;
    if (this.logLength === this.log.length) {
      const longer = new Float64Array(2 * this.log.length);
      longer.set(this.log);
      this.log = longer;
    }
    this.log[this.logLength++] = address;
    this.log[this.logLength++] = old;
    if (!(this.roles[address] & Role.Hashed)) return true;
    this.hash.word(address, old, -1).word(address, word, 1);
    const number = this.channelNumber(word);
    if (number > 0) this.named.add(address);
    if (number > this.mostChannels) this.mostChannels = number;
    return true;
  }

  /** Of channels' names, among these words. */
  uses(addresses: readonly number[]): Uses {
    const uses: number[] = [];
    for (const at of addresses)
      if (this.channelNumber(this.words[at])) uses.push(at, this.words[at]);
    return uses;
  }

  /** Puts the words back as they were when the log was that long. The caller puts the hash back. */
  undo(length: number): void {
    const { log, words } = this;
    for (let at = this.logLength - 2; at >= length; at -= 2) words[log[at] | 0] = log[at + 1];
    this.logLength = length;
  }
}
