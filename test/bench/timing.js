import { existsSync, readFileSync } from "node:fs";

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Each round has every column, so that a change in the host's load falls on them alike. */
export function medians(runs, round) {
  const rounds = Array.from({ length: runs }, round);
  return rounds[0].map((_, column) => median(rounds.map((one) => one[column])));
}

export function row(label, ...cells) {
  const text = (cell) => (typeof cell === "number" ? cell.toFixed(1) : (cell ?? "-"));
  console.log(label.padEnd(18) + cells.map((cell) => text(cell).padStart(13)).join(""));
}

export function geometricMean(values) {
  return values.reduce((product, value) => product * value) ** (1 / values.length);
}

/** The CPU seconds that Linux has charged to a process, or to its finished children. */
export function cpuSeconds(pid, children) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
  const at = children ? 13 : 11;
  return (Number(fields[at]) + Number(fields[at + 1])) / 100;
}

export const HAS_PROC = existsSync("/proc/self/stat");

/** Times a call that waits for a child: by its CPU time where the host tells, or else by the clock. */
export function timed(call) {
  const now = () => (HAS_PROC ? cpuSeconds("self", true) : performance.now() / 1000);
  const start = now();
  const result = call();
  return { seconds: now() - start, result };
}
