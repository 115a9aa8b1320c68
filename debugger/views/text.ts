import type { Session } from "../session.js";
import { styled } from "../io.js";

/** Joins items with blanks, in lines of at most `width` characters. */
export function wrap(items: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + item.length < width) lines[last] += ` ${item}`;
    else lines.push(item);
  }
  return lines;
}

/** Prints rows in columns, under a heading if there is one. */
export function showTable(session: Session, heading: string[] | undefined, rows: string[][]): void {
  const all = heading ? [heading, ...rows] : rows;
  const widths: number[] = [];
  for (const row of all) {
    row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  }
  for (const row of all) {
    const line = row
      .map((cell, i) => cell.padEnd(widths[i]))
      .join("  ")
      .trimEnd();
    session.say(row === heading ? styled("faint", line) : line);
  }
}
