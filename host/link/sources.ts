import { assemble, type Source } from "../../asm/assemble.js";
import { InputError } from "../../text/diagnostic.js";
import type { ObjectSegment } from "../../asm/formats/object.js";
import { FILES } from "./assets.js";
import { packageFile, packageIncludes, type Files, type LockerVersion } from "./package.js";

const SOURCES = [
  "library/sys_info",
  "hardcore/bootstrap",
  "hardcore/hcs",
  "admin/ecm",
  "admin/wc",
  "admin/ccc",
  "admin/locker",
  "admin/overseer",
  "library/crossing_",
  "library/ioa_",
  "library/timer_",
  "library/semaphore_",
];

/**
 * Assembles a file of the package, with the include files beside it and the supervisor's. Today's
 * files must draw no warning. A release's cannot be mended, and its tokens must still open.
 */
export function assemblePackageFile(
  source: Source,
  args: string[] = [],
  files: Files = FILES,
): ObjectSegment {
  const { object, diagnostics } = assemble(source, {
    arguments: args,
    include: packageIncludes(files),
  });
  if (object && (diagnostics.length === 0 || files !== FILES)) return object;
  throw InputError.from(diagnostics);
}

/** Assembles one segment of the supervisor. `edit` lets an experiment change its source. */
export function assembleSupervisorFile(
  name: string,
  locker: LockerVersion,
  edit: (text: string) => string = (text) => text,
): ObjectSegment {
  const source = packageFile(`supervisor/${name}.alm`);
  if (!source) throw new InputError(`the supervisor has no source file ${name}.alm`);
  return assemblePackageFile({ ...source, text: edit(source.text) }, [locker]);
}

export function assembleSupervisor(locker: LockerVersion): ObjectSegment[] {
  return SOURCES.map((name) => assembleSupervisorFile(name, locker));
}
