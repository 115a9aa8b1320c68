/** The words that the page, Chrome's format and the trace share. */

import { STEP, UNKNOWN, type Cycle, type LockLane, type Run, type Timeline } from "./data.js";

type Axis = Timeline["axis"];

const UNITS = [
  { size: 1e9, name: "s" },
  { size: 1e6, name: "ms" },
  { size: 1e3, name: "µs" },
];

/** As in asm/wording.ts, which the page cannot import: its script is only this folder's. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A position on the axis, with enough digits to tell it from one that is `precision` away. */
export function formatPosition(axis: Axis, position: number, precision = 100): string {
  if (axis === "moment") return `moment ${grouped(Math.round(position / STEP))}`;
  const { size, name } = UNITS.find((unit) => position >= unit.size) ?? UNITS[2];
  const digits = Math.max(0, Math.ceil(Math.log10(size / precision) - 1e-9));
  return `${(position / size).toFixed(digits)} ${name}`;
}

export function formatLength(axis: Axis, length: number): string {
  if (axis === "time") return formatPosition(axis, length, Math.max(100, length / 100));
  return counted(Math.round(length / STEP), "step");
}

export function withoutSegment(name: string): string {
  return name.slice(name.lastIndexOf("$") + 1);
}

export function nameRun({ supervised }: Timeline, { who, ring }: Run): string {
  if (!supervised) return `cpu ${who}`;
  return who === 0 ? "supervisor, ring 0" : `process ${who}, ring ${ring}`;
}

export function nameOwner({ supervised }: Timeline, lock: LockLane, who: number): string {
  if (who === UNKNOWN) return "somebody";
  return `${supervised && !lock.interlock ? "process" : "cpu"} ${who}`;
}

export function nameCycle({ kind, access }: Pick<Cycle, "kind" | "access">): string {
  if (kind === "operand") return access;
  return access === "read" ? kind : `${kind} ${access}`;
}
