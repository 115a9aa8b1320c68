const enum Table {
  /** Addresses this far apart share a count, which costs nothing but an early compilation. */
  Size = 1 << 14,
  /** Counts start afresh this often, in emulated nanoseconds. */
  Window = 500_000_000,
}

/**
 * Finds the code that is worth compiling, by its share of the fetches. Compiling all that merely runs
 * often is slower than interpreting it: the host's caches cannot hold the result.
 */
export class Heat {
  private readonly counts = new Uint16Array(Table.Size);
  /** How often each address has been found hot. */
  private readonly strikes = new Map<number, number>();
  private time = 0;
  private windowEnd = 0;

  /** `threshold` fetches in one window make an address hot. */
  constructor(public threshold: number) {}

  /** Call between runs of `warm`. Going over the same stretch of time again makes nothing hotter. */
  setTime(time: number): void {
    if (time >= this.windowEnd || time < this.time) {
      this.counts.fill(0);
      this.windowEnd = time + Table.Window;
    }
    this.time = time;
  }

  /** Counts an interpreted fetch, and says whether to compile now. */
  warm(address: number): boolean {
    return ++this.counts[address & (Table.Size - 1)] >= this.threshold && this.strike(address);
  }

  /** Code that keeps changing is compiled ever more rarely. */
  private strike(address: number): boolean {
    const strikes = (this.strikes.get(address) ?? 0) + 1;
    this.strikes.set(address, strikes);
    this.counts[address & (Table.Size - 1)] = this.threshold / 2;
    return (strikes & (strikes - 1)) === 0;
  }

  /** Whether it runs often enough to be compiled along with its hot neighbour. */
  isWarm(address: number): boolean {
    return this.counts[address & (Table.Size - 1)] >= Math.floor(this.threshold / 32);
  }
}
