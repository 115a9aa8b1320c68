import type { Alarms } from "./time.js";

/** What a search takes for one step, which choices it has, and what it checks. Plain data. */
export interface Rules {
  readonly atomicInterlocks: boolean;
  readonly atomicLocker: boolean;
  /** Off, every word is hashed and every access to a shared word is a step: slow, for checking. */
  readonly reductions: boolean;
  readonly alarms: Alarms;
  /** The physical addresses of the words that make up an outcome. */
  readonly watched: readonly number[];
  readonly invariants: readonly string[];
  readonly exclusive: readonly string[];
  readonly races: "locked" | "all";
  readonly endless: boolean;
}
