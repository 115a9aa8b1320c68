import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Source } from "../../asm/assemble.js";

export const LOCKER_VERSIONS = ["corrected", "published"] as const;
export type LockerVersion = (typeof LOCKER_VERSIONS)[number];

/** The package's own folder; this file is compiled into dist/host/link. */
export const PACKAGE_ROOT = new URL("../../../", import.meta.url);

/** A file of the package, by a path that is the same wherever the package is installed. */
export function packageFile(path: string): Source | undefined {
  try {
    return { path, text: readFileSync(fileURLToPath(PACKAGE_ROOT) + path, "utf8") };
  } catch {
    return undefined;
  }
}

/** One of the include files that the supervisor offers to programs. */
export function systemInclude(fileName: string): Source | undefined {
  return packageFile(`supervisor/include/${fileName}`);
}

/** An include file for a source in the package: beside it, or else one of the supervisor's. */
export function packageInclude(fileName: string, from: string): Source | undefined {
  return packageFile(from.replace(/[^/]*$/, "") + fileName) ?? systemInclude(fileName);
}
