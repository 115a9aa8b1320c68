import { UNKNOWN, type Cycle } from "./data.js";

export const INK = "#1d2433";
export const MUTED = "#586174";
export const RULE = "#e3e6ee";
export const GROUND = "#f5f6fa";
export const FOLD = "#f1ecdf";
const SUPERVISOR = "#8a92a3";

/** All dark enough for white text. */
const CAST = [
  "#2f6fd0",
  "#e2660f",
  "#1f9254",
  "#cf2f45",
  "#8552c7",
  "#0b95a8",
  "#b88a00",
  "#d1479f",
  "#7c5236",
  "#6f8f14",
  "#22367d",
  "#7d1d4f",
];

export const CYCLE_COLOURS = {
  fetch: "#c9cfdb",
  read: "#8fc1f7",
  write: "#ffb066",
  "read-alter-rewrite": "#cfa3f5",
  "table walk": "#9bd8ae",
};
export const PORT_WAIT = "#e03131";

export function processorColour(cpu: number): string {
  return cpu === UNKNOWN ? SUPERVISOR : CAST[cpu];
}

/** Process 1 is the operator's, so the program's first has the first colour. */
export function processColour(id: number): string {
  if (id < 2) return id === 1 ? MUTED : SUPERVISOR;
  return CAST[(id - 2) % CAST.length];
}

export function cycleColour({ kind, access }: Cycle): string {
  if (kind === "fetch" || kind === "vector") return CYCLE_COLOURS.fetch;
  if (/SDW|PTW/.test(kind)) return CYCLE_COLOURS["table walk"];
  return CYCLE_COLOURS[access === "alter" ? "read-alter-rewrite" : access];
}
