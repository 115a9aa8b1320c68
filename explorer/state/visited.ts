import { scramble, type Hash } from "./hash.js";

const FIRST_SLOTS = 2 ** 12;
/** Threads pay for a table's room only as they touch it, so theirs can start large. */
const FIRST_SHARED_SLOTS = 2 ** 20;
const GROWTH = 16;
const BYTES_PER_SLOT = 9;
const FULL = 0.75;

/** One hash table. Its first number is the count of entries, and a key is never zero. */
interface Level {
  readonly slots: number;
  readonly keys: Int32Array;
  readonly values: Uint8Array;
}

function levelIn(buffer: ArrayBufferLike): Level {
  const slots = (buffer.byteLength - 8) / BYTES_PER_SLOT;
  const keys = new Int32Array(buffer, 0, 2 * slots + 2);
  return { slots, keys, values: new Uint8Array(buffer, keys.byteLength) };
}

/** The room for a table that threads share. */
export function sharedBuffers(maxBytes: number): SharedArrayBuffer[] {
  const buffers: SharedArrayBuffer[] = [];
  let left = Math.max(FIRST_SLOTS, Math.floor(maxBytes / BYTES_PER_SLOT));
  for (let slots = FIRST_SHARED_SLOTS; left >= FIRST_SLOTS; left -= slots, slots *= GROWTH) {
    slots = Math.min(slots, left, 2 ** 27);
    buffers.push(new SharedArrayBuffer(8 + slots * BYTES_PER_SLOT));
  }
  return buffers;
}

/**
 * A byte for each hash and small number; zero until it is set. It is a list of ever larger hash
 * tables, of which the last takes the new entries. Nothing is ever moved, so threads can share it
 * with no lock. Two that raise a value at once may lose the higher, which only repeats some work.
 */
export class Table {
  /** Whether it has had to grow beyond the room that it was given. */
  isFull = false;
  private readonly levels: Level[] = [];

  constructor(
    private readonly maxBytes = Infinity,
    private readonly buffers?: readonly SharedArrayBuffer[],
  ) {
    this.grow();
  }

  get bytes(): number {
    return this.levels.reduce((sum, { slots }) => sum + slots * BYTES_PER_SLOT, 0);
  }

  get(hash: Hash, tag: number): number {
    const [high, low] = [hash.high ^ scramble(tag) || 1, hash.low || 1];
    const { levels } = this;
    if (this.buffers) this.catchUp();
    for (let n = levels.length - 1; n >= 0; n--) {
      const slot = find(levels[n], high, low, false);
      if (slot > 0) return levels[n].values[slot - 1];
    }
    return 0;
  }

  /** Raises a value to at least this one. Returns whether it was lower. */
  raise(hash: Hash, tag: number, value = 1): boolean {
    const [high, low] = [hash.high ^ scramble(tag) || 1, hash.low || 1];
    const { levels } = this;
    this.catchUp();
    let [level, slot] = [levels[0], 0];
    for (let n = 0; slot === 0; n++)
      slot = find((level = levels[n]), high, low, n === levels.length - 1);
    if (level.values[slot - 1] >= value) return false;
    level.values[slot - 1] = value;
    return true;
  }

  private catchUp(): void {
    for (let last; (last = this.levels[this.levels.length - 1]).keys[0] > FULL * last.slots;)
      this.grow();
  }

  private grow(): void {
    const { levels, buffers } = this;
    const given = buffers?.at(levels.length);
    if (given) return void levels.push(levelIn(given));
    const wanted = (levels.at(-1)?.slots ?? FIRST_SLOTS / GROWTH) * GROWTH;
    const room = buffers ? 0 : Math.floor((this.maxBytes - this.bytes) / BYTES_PER_SLOT);
    this.isFull ||= room < FIRST_SLOTS;
    const slots = Math.max(FIRST_SLOTS, Math.min(wanted, room, 2 ** 27));
    levels.push(levelIn(new ArrayBuffer(8 + slots * BYTES_PER_SLOT)));
  }
}

/** The slot of a key, counted from 1, or 0 if it is not there and is not to be added. */
function find({ slots, keys }: Level, high: number, low: number, adding: boolean): number {
  for (
    let slot = (((high >>> 0) * (slots / 2 ** 32)) | 0) + 1;
    ;
    slot = slot === slots ? 1 : slot + 1
  ) {
    let found = keys[2 * slot];
    if (found === 0) {
      if (!adding) return 0;
      found = Atomics.compareExchange(keys, 2 * slot, 0, high);
    }
    if (found === 0) {
      keys[2 * slot + 1] = low;
      Atomics.add(keys, 0, 1);
      return slot;
    }
    // A key that another thread has half written is passed over, and at worst entered twice.
    if (found === high && keys[2 * slot + 1] === low) return slot;
  }
}
