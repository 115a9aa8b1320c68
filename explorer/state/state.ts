/** One node of the search. */

import type { Ending } from "../../host/installation.js";
import { joinTurns, type Move, type Turn } from "../replay/schedule.js";
import type { Claim } from "../replay/token.js";
import type { Hash } from "./hash.js";
import type { SavedPart } from "./parts.js";
import type { Space } from "./processes.js";
import type { Footprint } from "./sharing.js";

/** Its hash is of all in the machine that can still matter. */
export interface State extends Hash {
  readonly parent: State | undefined;
  /** How it was reached from there. */
  readonly move: Move;
  readonly turns: readonly Turn[];
  /** Whether that might have gone otherwise had the clock been running, or had a word changed. */
  readonly readClock: boolean;
  readonly readData: boolean;
  readonly changedData: boolean;
  /** Since the start: steps, changes of mover, instructions, and whether an alarm rang early. */
  readonly depth: number;
  readonly switches: number;
  readonly instructions: number;
  readonly early: boolean;
  /** The hash with the footprints, since they decide which races will be noticed from here on. */
  readonly key: Hash;

  /** The ports that want a cycle. */
  readonly movers: readonly Move[];
  /** A bit for each processor that has only paused in a long private run. */
  readonly paused: number;
  /** The moves that pre-empt: the end of a quantum, or an alarm that rings early. */
  readonly interruptions: readonly Move[];
  /** The events that come next, and whether the clock has already reached them. */
  readonly events: readonly Move[];
  readonly due: boolean;
  /** How the run has ended, or else the property that it has broken. */
  readonly ending: Ending | undefined;
  readonly broken: Claim | undefined;

  // For putting the machine back.
  readonly parts: readonly SavedPart[];
  readonly footprints: readonly Footprint[];
  readonly spaces: readonly Space[];
  readonly core: Hash;
  readonly logLength: number;
}

/** The states from the first of a schedule to this one. */
export function pathTo(state: State): State[] {
  const path: State[] = [];
  for (let on: State | undefined = state; on; on = on.parent) path.push(on);
  return path.reverse();
}

export function turnsTo(state: State, more: readonly Turn[] = []): Turn[] {
  return joinTurns([...pathTo(state).flatMap(({ turns }) => turns), ...more]);
}
