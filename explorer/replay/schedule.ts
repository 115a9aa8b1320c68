/** A schedule says who moves, and for how long, from the program's first instruction on. */

import type { Machine } from "../../emulator/machine.js";
import type { Mover } from "../../emulator/request.js";
import type { TimedEvent } from "../../emulator/system.js";

/** A processor's number, or one of `Moves`. Tokens hold these numbers, so they never change. */
export type Move = number;

export const Moves = {
  gioc: 7,
  // The timed events.
  alarm: 8,
  endOfTyping: 9,
  /** Plus the processor's number. */
  timer: 10,
  /** Plus the processor's number: its timer runs out now, and the clock does not move. */
  quantum: 17,
  /** The clock moves on, and the timers do not. */
  wait: 24,
} as const;

/** A move that goes on for so many of the machine's moments. An event takes one. */
export interface Turn {
  readonly move: Move;
  readonly moments: number;
  /** How long a wait is. */
  readonly nanoseconds?: number;
}

export function isEvent(move: Move): boolean {
  return move > Moves.gioc;
}

export function moverOf(move: Move): Mover {
  return move === Moves.gioc ? "gioc" : move;
}

export function moveFor(event: TimedEvent): Move {
  if (event.kind === "timer") return Moves.timer + event.cpu;
  return event.kind === "alarm" ? Moves.alarm : Moves.endOfTyping;
}

/** Makes an event's turn on a frozen machine. Returns false if there is no such event to come. */
export function happen(machine: Machine, { move, nanoseconds = 0 }: Turn): boolean {
  const { system, processors } = machine;
  if (move < Moves.quantum) {
    const event = machine.pendingEvents().find((one) => moveFor(one) === move);
    if (event) machine.fire(event);
    return event !== undefined;
  }
  system.eventsFired++;
  if (move < Moves.wait) processors[move - Moves.quantum].timer.runOut(machine.time);
  else {
    const running = processors.filter(({ timer }) => timer.running);
    const values = running.map(({ timer }) => timer.value);
    system.clock.now += nanoseconds;
    running.forEach(({ timer }, n) => timer.load(values[n]));
  }
  return true;
}

/** Joins neighbouring turns of one port. */
export function joinTurns(turns: readonly Turn[]): Turn[] {
  const joined: Turn[] = [];
  for (const turn of turns) {
    const { move, moments } = turn;
    const goesOn = joined.at(-1)?.move === move && !isEvent(move);
    joined.push(goesOn ? { move, moments: joined.pop()!.moments + moments } : turn);
  }
  return joined;
}
