/**
 * Matches a path that a user types against those that objects keep. Those were relative to wherever
 * the assembler ran, perhaps on another machine, so only the ends of two paths can be compared.
 */

const ROOTED = /^(~|\.\.|[a-z]:)?[/\\]/i;

/** The folders and the name, with `.` dropped and `..` worked out as far as it can be. */
function partsOf(path: string): string[] {
  const parts: string[] = [];
  for (const part of path.split(/[/\\]/)) {
    if (part === ".." && (parts.at(-1) ?? "..") !== "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return parts;
}

/** How many parts agree, if one path is the end of the other; most of all if they are equal. */
function likeness(typed: string, kept: string): number {
  const whole = [typed, kept].map(partsOf);
  if (whole[0].join("/") === whole[1].join("/")) return Infinity;
  const [a, b] = whole.map((parts) => parts.filter((part) => part !== ".." && part !== "~"));
  const common = Math.min(a.length, b.length);
  // Folders beyond those that were kept make sense only on the way from somewhere else.
  if (a.length > common && !ROOTED.test(typed)) return 0;
  return a.slice(-common).join("/") === b.slice(-common).join("/") ? common : 0;
}

/** Those of the files that the typed path fits best. None if it fits none. */
export function closestPaths<T extends { path: string }>(typed: string, files: readonly T[]): T[] {
  const scores = files.map(({ path }) => likeness(typed, path));
  const best = Math.max(1, ...scores);
  return files.filter((_, n) => scores[n] === best);
}
