/** A schedule says who moves, and for how long, from the program's first instruction on. */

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
} as const;

/** A move that goes on for so many of the machine's moments. An event takes one. */
export interface Turn {
  readonly move: Move;
  readonly moments: number;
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

/** Joins neighbouring turns of one port. */
export function joinTurns(turns: readonly Turn[]): Turn[] {
  const joined: Turn[] = [];
  for (const { move, moments } of turns) {
    const earlier = joined.at(-1)?.move === move && !isEvent(move) ? joined.pop()!.moments : 0;
    joined.push({ move, moments: earlier + moments });
  }
  return joined;
}
