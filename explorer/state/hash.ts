/** States are known by a 64-bit hash, kept as two halves so that V8 never boxes them. */

export interface Hash {
  readonly high: number;
  readonly low: number;
}

const HIGH = 0x9e3779b1 | 0;
const LOW = 0x85ebca77 | 0;

/** One to one, and every bit of the result depends on every bit given. */
export function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return bits ^ (bits >>> 16);
}

export function isSame(a: Hash, b: Hash): boolean {
  return a.high === b.high && a.low === b.low;
}

/** 53 of its bits, as one number that can be the key of a Map. */
export function numberOf({ high, low }: Hash): number {
  return high * 2 ** 21 + (low >>> 11);
}

export const ZERO: Hash = { high: 0, low: 0 };

/** The hash of a set is the sum of its members', so one change costs little and order is nothing. */
export class Sum implements Hash {
  high = 0;
  low = 0;

  set({ high, low }: Hash): this {
    this.high = high;
    this.low = low;
    return this;
  }

  add({ high, low }: Hash): this {
    this.high = (this.high + high) | 0;
    this.low = (this.low + low) | 0;
    return this;
  }

  /** Adds a pair of 32-bit numbers to the set or, with a sign of -1, takes it out. */
  count(first: number, second: number, sign: number): this {
    const high = scramble((scramble(first ^ HIGH) + second) | 0);
    const low = scramble((scramble(second ^ LOW) + Math.imul(first, LOW)) | 0);
    this.high = (this.high + Math.imul(sign, high)) | 0;
    this.low = (this.low + Math.imul(sign, low)) | 0;
    return this;
  }

  /** The same for an address and a whole number of up to 36 bits. */
  word(address: number, word: number, sign = 1): this {
    return this.count(16 * address + ((word / 2 ** 32) | 0), word | 0, sign);
  }

  /** Becomes the hash of a run of whole numbers. `salt` tells one kind of run from another. */
  digest(values: Float64Array, from: number, to: number, salt: number): this {
    let high = scramble(salt ^ HIGH);
    let low = scramble(salt ^ LOW);
    for (let at = from; at < to; at++) {
      const bottom = values[at] | 0;
      const top = (values[at] / 2 ** 32) | 0;
      high = scramble((high + bottom + Math.imul(top, HIGH)) | 0);
      low = scramble((low ^ bottom ^ Math.imul(top, LOW)) + 1);
    }
    this.high = high;
    this.low = low;
    return this;
  }
}
