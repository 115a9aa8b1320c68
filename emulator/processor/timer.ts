import type { StateCopier } from "../state.js";
import { Time } from "../timing.js";
import type { Processor } from "./processor.js";
import { Signal } from "./terms.js";

const enum State {
  /** Since reset. */
  Stopped,
  /** From `ldt` to the one runout that it allows. */
  Running,
  /** Still counting, but silent. */
  Spent,
}

/** The timer register. It is never stepped: its value follows from when it will be zero. */
export class Timer {
  private state = State.Stopped;
  /** In nanoseconds, or in memory cycles if that is what it counts. */
  zeroAt = 0;

  constructor(
    private readonly cpu: Processor,
    private readonly countsCycles: boolean,
  ) {}

  get running(): boolean {
    return this.state === State.Running;
  }

  /** When the clock will make it run out. */
  get due(): number {
    return this.running && !this.countsCycles ? this.zeroAt : Infinity;
  }

  get value(): number {
    if (this.state === State.Stopped) return 0;
    return Math.ceil((this.zeroAt - this.reading) / this.tick) & 0o77777777;
  }

  private get tick(): number {
    return this.countsCycles ? 1 : Time.TimerTick;
  }

  private get reading(): number {
    const { cpu } = this;
    const { clock } = cpu.system;
    if (this.countsCycles) return clock.frozen ? 0 : cpu.memoryCycles;
    return clock.seenAt(cpu.time);
  }

  load(value: number): void {
    const { cpu } = this;
    this.state = State.Running;
    this.zeroAt = this.reading + value * this.tick;
    cpu.signals &= ~Signal.Timer;
    if (this.countsCycles) cpu.signals |= Signal.Counting;
    if (value === 0) this.runOut(cpu.time);
    cpu.system.reschedule();
  }

  runOut(time: number): void {
    this.state = State.Spent;
    this.cpu.signals &= ~Signal.Counting;
    this.cpu.signal(Signal.Timer, time);
  }

  /** A timer that counts cycles is no timed event, so its processor looks at it when sampling. */
  poll(): void {
    if (this.reading >= this.zeroAt) this.runOut(this.cpu.time);
  }

  /** Call just after the clock is frozen or thawed, to keep the count of cycles where it was. */
  clockChanged(): void {
    if (!this.countsCycles) return;
    const { cpu } = this;
    this.zeroAt += cpu.system.clock.frozen ? -cpu.memoryCycles : cpu.memoryCycles;
  }

  copyState(copier: StateCopier): void {
    this.state = copier.small(this.state, State.Spent + 1);
    this.zeroAt = copier.number(this.zeroAt, 2 ** 63, -(2 ** 63));
  }
}
