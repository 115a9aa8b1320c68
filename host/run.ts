/**
 * The run loop that every face uses. It is a generator, so that the library can run it straight
 * through, while a terminal or a page can print, wait and read keys between its slices.
 */

import type { RunLimits, Stop } from "../emulator/scheduler.js";
import type { Failure } from "./inspect/failures.js";
import type { Driver, Installation } from "./installation.js";
import type { Ending } from "./verdict.js";

export interface RunPlan {
  driver: Driver;
  limits: RunLimits;
  /** The most that runs between two pauses, and so between two looks for a deadlock. */
  slice: { instructions: number; nanoseconds?: number };
}

/** How things stand between two slices of a run that can go on. */
export interface Pause {
  stop: Stop;
  /** Whether the console has printed its prompt and is reading the keyboard. */
  wantsInput: boolean;
  /** Of the program that has the console. QUIT has been pressed, to get the prompt back. */
  deadlock?: Failure;
}

/** Returns the run's ending, or else the stop that the caller's limits or observer asked for. */
export function* runLoop(
  installation: Installation,
  { driver, limits, slice }: RunPlan,
): Generator<Pause, Ending | Stop, void> {
  const { machine } = installation;
  for (;;) {
    const instructions = Math.min(
      limits.instructions ?? Infinity,
      machine.instructions + slice.instructions,
    );
    const time = slice.nanoseconds
      ? Math.min(limits.time ?? Infinity, machine.time + slice.nanoseconds)
      : limits.time;
    const stop = driver.advance({ ...limits, instructions, time });
    const ending = driver.ending(stop);
    if (ending) return ending;
    if (stop.reason === "limit") {
      const { limit } = stop;
      if ((limit === "time" ? time! : machine[limit]) >= (limits[limit] ?? Infinity)) return stop;
    } else if (stop.reason !== "idle" && stop.reason !== "input") return stop;

    const job = installation.foregroundJob;
    const deadlock = job === 0 ? undefined : installation.verdict.deadlockAt(stop, job);
    if (deadlock) machine.quit();
    const wantsInput = machine.awaitingInput && !installation.isPrompting;
    if (stop.reason === "input" && !wantsInput) machine.idleUntil(stop.due ?? 0);
    yield { stop, wantsInput, deadlock };
  }
}
