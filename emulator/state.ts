import { MachineError } from "./options.js";

/**
 * Copies state out to an array of numbers, or back in. Each part lists its fields once, as
 * `this.a = copier.number(this.a, 2 ** 36)`, and that one list saves, checks and loads them.
 */
export class StateCopier {
  values: Float64Array = new Float64Array(0);
  at = 0;
  loading = false;

  start(values: Float64Array, at: number, loading: boolean): this {
    this.values = values;
    this.at = at;
    this.loading = loading;
    return this;
  }

  /** A whole number from `least` up to but not including `limit`. */
  number(value: number, limit: number, least = 0): number {
    if (!this.loading) return (this.values[this.at++] = value);
    const loaded = this.values[this.at++];
    if (loaded >= least && loaded < limit && Math.floor(loaded) === loaded) return loaded;
    throw damaged();
  }

  /** The same, for a number that V8 should go on holding as a small integer. */
  small(value: number, limit: number, least = 0): number {
    return this.number(value, limit, least) | 0;
  }

  /** A time or a count. */
  large(value: number): number {
    return this.number(value, 2 ** 63);
  }

  flag(value: boolean): boolean {
    return this.number(+value, 2) === 1;
  }

  /** Refuses a state whose fields are each in range but do not fit together. */
  require(consistent: boolean): void {
    if (this.loading && !consistent) throw damaged();
  }
}

export function damaged(): MachineError {
  return new MachineError("the saved state is damaged");
}
