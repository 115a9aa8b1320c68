import type { Processor } from "../processor/processor.js";

/** A turn is a time since the origin and a processor's index, in one small integer. */
const enum Turn {
  IndexBits = 3,
  IndexMask = 7,
  /** The furthest that a horizon can be, in nanoseconds. */
  Span = 1 << 26,
}

/** Which of the running processors has the oldest request, found without a branch to mispredict. */
export class Turns {
  private readonly turns = new Int32Array(8);
  private count = 0;
  private origin = 0;
  private horizon = 0;

  /** A processor's index is in `running`, which is in order of port. */
  start(running: readonly Processor[], horizon: number): void {
    this.count = running.length;
    this.origin = Infinity;
    for (const cpu of running) this.origin = Math.min(this.origin, cpu.time);
    this.horizon = Math.min(Math.ceil(horizon - this.origin), Turn.Span) << Turn.IndexBits;
    running.forEach((cpu, index) => this.set(index, Math.min(cpu.time, this.origin + Turn.Span)));
  }

  set(index: number, time: number): void {
    this.turns[index] = ((time - this.origin) << Turn.IndexBits) | index;
  }

  /** The index whose turn it is; -1 once that is at or past the horizon. */
  first(): number {
    const { turns, count } = this;
    let turn = turns[0];
    for (let i = 1; i < count; i++) {
      const later = (turns[i] - turn) | 0;
      turn = (turn + (later & (later >> 31))) | 0;
    }
    return turn < this.horizon ? turn & Turn.IndexMask : -1;
  }
}
