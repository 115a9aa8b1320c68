import { scramble, type Hash } from "./hash.js";

const FIRST_SIZE = 1024;
const BYTES_PER_SLOT = 9;

/** A byte for each hash and small number; zero until it is set. Far denser than a Map. */
export class Table {
  private keys = new Int32Array(2 * FIRST_SIZE);
  private values = new Uint8Array(FIRST_SIZE);
  private count = 0;

  /** What it will need, old and new together, if it has to grow soon. */
  get bytes(): number {
    const { length } = this.values;
    return length * BYTES_PER_SLOT * (this.count > 0.7 * length ? 3 : 1);
  }

  get(hash: Hash, tag: number): number {
    return this.values[this.slot(hash.high ^ scramble(tag), hash.low)];
  }

  /** Raises a value to at least this one. Returns whether it was lower. */
  raise(hash: Hash, tag: number, value = 1): boolean {
    const high = hash.high ^ scramble(tag);
    const slot = this.slot(high, hash.low);
    const old = this.values[slot];
    if (old >= value) return false;
    this.put(slot, high, hash.low, value);
    if (old === 0 && ++this.count > 0.75 * this.values.length) this.grow();
    return true;
  }

  private slot(high: number, low: number): number {
    const { keys, values } = this;
    const mask = values.length - 1;
    let slot = high & mask;
    while (values[slot] !== 0 && (keys[2 * slot] !== high || keys[2 * slot + 1] !== low)) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private put(slot: number, high: number, low: number, value: number): void {
    this.keys[2 * slot] = high;
    this.keys[2 * slot + 1] = low;
    this.values[slot] = value;
  }

  private grow(): void {
    const { keys, values } = this;
    this.keys = new Int32Array(2 * keys.length);
    this.values = new Uint8Array(2 * values.length);
    for (let old = 0; old < values.length; old++) {
      const [high, low] = [keys[2 * old], keys[2 * old + 1]];
      if (values[old] !== 0) this.put(this.slot(high, low), high, low, values[old]);
    }
  }
}
