/** Small pieces of the text that any layer shows to a user. */

/** With commas between the thousands. `toLocaleString` would load ICU's data at start-up. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The last part of a path, whichever system wrote it: an object keeps its source's paths. */
export function fileName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

export function microseconds(nanoseconds: number): string {
  return `${(nanoseconds / 1000).toFixed(1)} us`;
}

export function expandTabs(text: string): string {
  return text.split("\t").reduce((done, next) => done.padEnd((done.length | 7) + 1) + next);
}

/** JSON in pure ASCII, which survives any decoding of text and cannot command a terminal. */
export function asciiJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[^\n -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
