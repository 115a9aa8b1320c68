import type { AssembleOptions, Source } from "../../asm/assemble.js";
import type { ObjectSegment } from "../../asm/formats/object.js";
import { FILES } from "./assets.js";

export const LOCKER_VERSIONS = ["corrected", "published"] as const;
export type LockerVersion = (typeof LOCKER_VERSIONS)[number];
/** One of ours, or the user's own. */
export type Locker = LockerVersion | ObjectSegment;

export function isLockerVersion(name: unknown): name is LockerVersion {
  return LOCKER_VERSIONS.some((version) => version === name);
}

/** The text of a package's files, by path: today's, or those that were kept of a release. */
export type Files = Readonly<Record<string, string>>;

export const SYSTEM_INCLUDES = "supervisor/include/";

/** A file of the package, by a path that is the same wherever the package is installed. */
export function packageFile(path: string, files: Files = FILES): Source | undefined {
  return Object.hasOwn(files, path) ? { path, text: files[path] } : undefined;
}

/** One of the include files that the supervisor offers to programs. */
export function systemInclude(fileName: string, files?: Files): Source | undefined {
  return packageFile(SYSTEM_INCLUDES + fileName, files);
}

/** Finds include files for a source in the package: beside it, or else among the supervisor's. */
export function packageIncludes(files?: Files): AssembleOptions["include"] {
  return (fileName, from) =>
    packageFile(from.replace(/[^/]*$/, "") + fileName, files) ?? systemInclude(fileName, files);
}
