import type { Source } from "../../asm/assemble.js";
import { FILES } from "./assets.js";

export const LOCKER_VERSIONS = ["corrected", "published"] as const;
export type LockerVersion = (typeof LOCKER_VERSIONS)[number];

/** A file of the package, by a path that is the same wherever the package is installed. */
export function packageFile(path: string): Source | undefined {
  return Object.hasOwn(FILES, path) ? { path, text: FILES[path] } : undefined;
}

/** One of the include files that the supervisor offers to programs. */
export function systemInclude(fileName: string): Source | undefined {
  return packageFile(`supervisor/include/${fileName}`);
}

/** An include file for a source in the package: beside it, or else one of the supervisor's. */
export function packageInclude(fileName: string, from: string): Source | undefined {
  return packageFile(from.replace(/[^/]*$/, "") + fileName) ?? systemInclude(fileName);
}
