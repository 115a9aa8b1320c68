import type { Machine } from "../../emulator/machine.js";
import { Phase } from "../../emulator/processor/terms.js";
import { isSame, Sum, type Hash } from "./hash.js";
import { doubled } from "./stores.js";

/** A copy of one part: where it is on the stack, and its hash. */
export interface SavedPart extends Hash {
  readonly at: number;
  readonly end: number;
  /** In place of the stack. */
  readonly own: Float64Array | undefined;
}

/** A stack of copies of the machine's parts: each processor by its number, and then all the rest. */
export class PartStack {
  top = 0;
  /** The number of the part that holds the controllers, the clock and the GIOC. */
  readonly rest: number;
  private values = new Float64Array(4096);
  /** The copy that each part of the machine now equals. */
  private readonly loaded: (SavedPart | undefined)[] = [];
  private touched = 0;
  private readonly sum = new Sum();

  constructor(private readonly machine: Machine) {
    this.rest = machine.processors.length;
  }

  get bytes(): number {
    return this.values.byteLength;
  }

  /** Says that the machine's part may no longer be as it was last saved or loaded. */
  touch(part: number): void {
    this.touched |= 1 << part;
  }

  /** Copies a part, unless it has not changed. */
  save(part: number): SavedPart {
    const loaded = this.loaded[part];
    if (loaded && !((this.touched >> part) & 1)) return loaded;
    this.touched &= ~(1 << part);
    if (2 * this.top > this.values.length) this.values = doubled(this.values);
    const { values, top: at } = this;
    const end = this.copyOut(part, at);
    const hash = this.sum.digest(values, at, end, part);
    if (loaded && isSame(loaded, hash)) return loaded;
    this.top = end;
    return (this.loaded[part] = { at, end, own: undefined, high: hash.high, low: hash.low });
  }

  /** A copy that outlives the stack. */
  keep(part: number): SavedPart {
    const saved = this.save(part);
    if (saved.own) return saved;
    const { at, end, high, low } = saved;
    return (this.loaded[part] = {
      at: 0,
      end: end - at,
      own: this.values.slice(at, end),
      high,
      low,
    });
  }

  /** Every part that was touched must have been saved since. */
  load(part: number, saved: SavedPart): void {
    const loaded = this.loaded[part];
    this.loaded[part] = saved;
    if (loaded && isSame(loaded, saved)) return;
    const values = saved.own ?? this.values;
    const { parts, processors } = this.machine;
    if (part === this.rest) return void parts.shared.load(values, saved.at);
    const next = parts.processors[part].load(values, saved.at);
    const end = parts.associativeMemories[part].load(values, next);
    processors[part].sampledAt = processors[part].time - values[end];
  }

  private copyOut(part: number, at: number): number {
    const { values } = this;
    const { parts, processors } = this.machine;
    if (part === this.rest) return parts.shared.save(values, at);
    const cpu = processors[part];
    const end = parts.associativeMemories[part].save(
      values,
      parts.processors[part].save(values, at),
    );
    // Of its accounts only this can affect a processor: too long, and it locks up.
    values[end] = cpu.phase <= Phase.Waking ? 0 : cpu.time - cpu.sampledAt;
    return end + 1;
  }
}
