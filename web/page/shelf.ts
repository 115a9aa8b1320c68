/** The user's own programs and edits, kept in the browser. Each has its own key, so tabs seldom clash. */

import type { Source } from "../../asm/assemble.js";

/** The number is the format's. */
const PREFIX = "ge645.1.";
const [PROGRAM, LOCKER] = ["program.", "locker."];

/** All that has been put, so that a browser which refuses to store loses nothing while the page is open. */
const held = new Map<string, string>();

export function get<T>(key: string): T | undefined {
  try {
    return (
      (JSON.parse(held.get(key) ?? localStorage.getItem(PREFIX + key) ?? "null") as T | null) ??
      undefined
    );
  } catch {
    return undefined;
  }
}

/** Returns whether it will outlive the page. */
export function put(key: string, value: unknown): boolean {
  try {
    if (value === undefined) localStorage.removeItem(PREFIX + key);
    else localStorage.setItem(PREFIX + key, JSON.stringify(value));
    held.delete(key);
    return true;
  } catch {
    held.set(key, JSON.stringify(value ?? null));
    return false;
  }
}

export const filesOf = (name: string): Source[] | undefined => get(PROGRAM + name);
export const keep = (name: string, files?: Source[]): boolean => put(PROGRAM + name, files);

export const lockerOf = (path: string): Source[] | undefined => get(LOCKER + path);
export const keepLocker = (files: Source[]): boolean => put(LOCKER + files[0].path, files);
export const lockers = (): string[] => names(LOCKER);

export function names(kind = PROGRAM): string[] {
  const keys = [...held.keys()];
  try {
    keys.push(
      ...Object.keys(localStorage).flatMap((key) =>
        key.startsWith(PREFIX) ? key.slice(PREFIX.length) : [],
      ),
    );
  } catch {
    // Then only what is held is known.
  }
  const all = keys.flatMap((key) => (key.startsWith(kind) ? key.slice(kind.length) : []));
  return [...new Set(all)].filter((name) => get(kind + name)).sort();
}
