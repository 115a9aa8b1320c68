import type { Core } from "../../emulator/memory/core.js";
import { Sum } from "./hash.js";

/** The changes to core since the search began: a log to undo them by, and their hash. */
export class StoreLog {
  readonly hash = new Sum();
  length = 0;
  /** Pairs of an address and the word that it held. */
  private entries = new Float64Array(4096);

  constructor(private readonly core: Core) {}

  get bytes(): number {
    return this.entries.byteLength;
  }

  add(address: number, old: number): void {
    if (this.length === this.entries.length) this.entries = doubled(this.entries);
    this.entries[this.length++] = address;
    this.entries[this.length++] = old;
    const word = this.core.words[address];
    this.hash.count(16 * address + ((old / 2 ** 32) | 0), old | 0, -1);
    this.hash.count(16 * address + ((word / 2 ** 32) | 0), word | 0, 1);
  }

  /** Puts core back as it was when the log was that long. The hash is the caller's to put back. */
  undo(length: number): void {
    const { entries, core } = this;
    for (let at = this.length - 2; at >= length; at -= 2) core.write(entries[at], entries[at + 1]);
    this.length = length;
  }
}

export function doubled(values: Float64Array): Float64Array<ArrayBuffer> {
  const longer = new Float64Array(2 * values.length);
  longer.set(values);
  return longer;
}
