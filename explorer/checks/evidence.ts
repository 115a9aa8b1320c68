/** Collects the moments that may deserve a warning, each with the shortest way to it so far. */

import type { Turn } from "../replay/schedule.js";
import type { Claim } from "../replay/token.js";
import { Role, type Memory } from "../state/memory.js";
import { turnsTo, type State } from "../state/state.js";
import type { Time } from "../state/time.js";
import type { Sighting, Watcher } from "./watcher.js";

const MOST_SUSPECTS = 1000;

export interface Suspect {
  turns: Turn[];
  claim: Claim;
  switches: number;
}

/** Plain data, so that it can go between threads. */
export interface Gathered {
  suspects: Map<string, Suspect>;
  guarded: Set<number>;
  stacWords: Set<number>;
  /** Whether an alarm has waited while others moved: any at all, and one of the program's. */
  heldBack: boolean;
  heldBackOwn: boolean;
  usesLocker: boolean;
}

export class Evidence {
  private readonly suspects = new Map<string, Suspect>();
  private heldBack = false;
  private heldBackOwn = false;

  constructor(
    private readonly memory: Memory,
    private readonly watcher: Watcher,
    private readonly wantsRaces: boolean,
  ) {}

  get gathered(): Gathered {
    const { suspects, heldBack, heldBackOwn } = this;
    const { guarded, stacWords, locks } = this.watcher;
    return { suspects, guarded, stacWords, heldBack, heldBackOwn, usesLocker: locks.size > 0 };
  }

  noteHeldBack(time: Time): void {
    this.heldBack = true;
    this.heldBackOwn ||= time.has("program");
  }

  /** Call after the step that made the sighting. `turns` are those between `from` and that step. */
  sight(from: State, turns: readonly Turn[], cpu: number, sighting: Sighting): void {
    const add = (key: string, ...details: number[]): void => {
      if (!this.isBetter(key, from)) return;
      const last = sighting.moments > 0 ? [{ move: cpu, moments: sighting.moments }] : [];
      this.keep(key, from, { finish: "lock", details }, [...turns, ...last]);
    };
    if ("refusal" in sighting) return add(`refusal ${sighting.refusal}`, cpu, ...sighting.details);
    if ("cycleAt" in sighting) return add("cycle", cpu, sighting.cycleAt, 0);
    for (const lock of this.watcher.locks) {
      if (this.memory.words[lock] === sighting.exitOf) add(`held ${lock}`, cpu, lock);
    }
  }

  /** Two processors that are about to use one word. They cannot both hold any one lock. */
  lookForRaces(state: State): void {
    if (!this.wantsRaces) return;
    const { movers, parts } = state;
    const users = movers.filter((cpu) => {
      const part = cpu < state.footprints.length && parts[cpu];
      if (!part || part.count === 0 || !(this.memory.roles[part.first] & Role.Contested))
        return false;
      return this.watcher.isProgram(part.pbr);
    });
    for (const one of users) {
      this.watcher.foresee(one, parts[one]);
      for (const other of users) {
        const [a, b] = [parts[one], parts[other]];
        if (one === other || !a.writes) continue;
        const end = Math.min(a.first + a.count, b.first + b.count);
        for (let address = Math.max(a.first, b.first); address < end; address++) {
          const key = `race ${address}`;
          if (this.watcher.stacWords.has(address) || !this.isBetter(key, state)) continue;
          this.keep(key, state, { finish: "race", details: [address, one, other] });
        }
      }
    }
  }

  private isBetter(key: string, { switches }: State): boolean {
    const known = this.suspects.get(key);
    return known ? switches < known.switches : this.suspects.size < MOST_SUSPECTS;
  }

  private keep(key: string, state: State, claim: Claim, more?: Turn[]): void {
    this.suspects.set(key, { turns: turnsTo(state, more), claim, switches: state.switches });
  }
}

export function mergeGathered(all: readonly Gathered[]): Gathered {
  const suspects = new Map<string, Suspect>();
  for (const [key, suspect] of all.flatMap((one) => [...one.suspects])) {
    if (suspect.switches < (suspects.get(key)?.switches ?? Infinity)) suspects.set(key, suspect);
  }
  return {
    suspects,
    guarded: new Set(all.flatMap(({ guarded }) => [...guarded])),
    stacWords: new Set(all.flatMap(({ stacWords }) => [...stacWords])),
    heldBack: all.some(({ heldBack }) => heldBack),
    heldBackOwn: all.some(({ heldBackOwn }) => heldBackOwn),
    usesLocker: all.some(({ usesLocker }) => usesLocker),
  };
}
