import type { Machine } from "../emulator/machine.js";

/** A point in a run: emulated nanoseconds since power-on, or one of the monitor's moments. */
export type When = { time: number } | { moment: number };

/** The part of a run that is to be shown, both ends included. */
export interface Window {
  from?: When;
  to?: When;
}

export function isBefore({ from }: Window, time: number, moment: number): boolean {
  return from !== undefined && ("time" in from ? time < from.time : moment < from.moment);
}

export function isAfter({ to }: Window, time: number, moment: number): boolean {
  return to !== undefined && ("time" in to ? time > to.time : moment > to.moment);
}

/** What the clock showed at a module's own time. A frozen machine's modules count on regardless. */
export function clockTime(machine: Machine, moduleTime: number): number {
  return machine.frozen ? machine.time : moduleTime;
}
