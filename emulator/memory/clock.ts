import type { StateCopier } from "../state.js";

/** The clock at power-on: noon GMT on 1 December 1967, in microseconds since 1 January 1901. */
export const CLOCK_START = (24_440 * 24 + 12) * 3600 * 1e6;

/** The calendar clock and its alarm. Emulated time is in nanoseconds since power-on. */
export class Clock {
  /** The explorer's rule: the clock and the timers stand still while processors move. */
  frozen = false;
  /** The time of the last event, or as far as an idle machine has been told to wait. */
  now = 0;
  alarmPending = false;
  /** The alarm register. */
  alarm = 0;

  /** The time as seen by a module whose own time is `time`. */
  seenAt(time: number): number {
    return this.frozen ? this.now : time;
  }

  /** The 52-bit count of microseconds. */
  read(time: number): number {
    return CLOCK_START + Math.floor(this.seenAt(time) / 1000);
  }

  get alarmDue(): number {
    return this.alarmPending ? (this.alarm - CLOCK_START) * 1000 : Infinity;
  }

  copyState(copier: StateCopier): void {
    this.frozen = copier.flag(this.frozen);
    this.now = copier.large(this.now);
    this.alarmPending = copier.flag(this.alarmPending);
    this.alarm = copier.number(this.alarmPending ? this.alarm : 0, 2 ** 52);
  }
}
