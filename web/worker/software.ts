/** From the editor's files to what a machine runs. */

import { assemble, type AssembleOptions, type Source } from "../../asm/assemble.js";
import { parseImage } from "../../asm/formats/image.js";
import { parseObject } from "../../asm/formats/object-file.js";
import { linkedAs } from "../../host/link/dynamic.js";
import { checkLocker } from "../../host/link/locker.js";
import {
  isLockerVersion,
  packageIncludes,
  type Files,
  type Locker,
} from "../../host/link/package.js";
import { softwareToBoot, softwareToRun, type Unit } from "../../host/link/software.js";
import type { Setup } from "../../host/setup.js";
import { plainText } from "../../text/decode.js";
import { InputError, type Diagnostic } from "../../text/diagnostic.js";
import { kindOf } from "../../text/kinds.js";
import { fileName } from "../../text/wording.js";
import type { Project } from "../project.js";

/** The assembler's warnings go into `warnings`. `release` has the supervisor's include files. */
export function unitsOf(
  { name, files, options }: Pick<Project, "name" | "files"> & Partial<Project>,
  release?: Files,
  warnings: Diagnostic[] = [],
): Unit[] {
  const plain = ({ path, text }: Source): Source => ({
    path,
    text: plainText(text, path, ["object", "image"]),
  });
  const include: AssembleOptions["include"] = (wanted, from) => {
    const isOwn = files.some(({ path }) => path === from);
    const own = isOwn ? files.find(({ path }) => fileName(path) === wanted) : undefined;
    return own ? plain(own) : packageIncludes(release)!(wanted, from);
  };
  return files
    .filter(({ path }) => !path.endsWith(".incl.alm"))
    .map(plain)
    .map(({ path, text }) => {
      const kind = kindOf(text);
      if (kind === "image") return { name, image: parseImage(text, path) };
      if (kind === "object") return { name, objects: [parseObject(text, path)] };
      const { object, diagnostics } = assemble(
        { path, text },
        { include, dynamic: options?.dynamic },
      );
      if (!object) throw InputError.from(diagnostics);
      warnings.push(...diagnostics);
      return { name, objects: [object] };
    });
}

export function lockerOf(
  { options, locker: files = [] }: Project,
  warnings?: Diagnostic[],
): Locker {
  if (isLockerVersion(options.locker)) return options.locker;
  const [unit] = unitsOf({ name: "locker", files }, undefined, warnings);
  if (unit && "objects" in unit) return checkLocker(unit.objects[0]);
  throw new InputError(`${options.locker} is not a Locker`);
}

export function setupOf(project: Project, warnings?: Diagnostic[]): Setup {
  const { cpus, seed, console, dynamic } = project.options;
  const locker = lockerOf(project, warnings);
  const units = unitsOf(project, undefined, warnings);
  const objects = units.flatMap((unit) => ("objects" in unit ? unit.objects : []));
  // The console runs a program by its name, so all the files are one.
  const software =
    console && objects[0]?.bare === false
      ? softwareToBoot([{ name: project.name, objects }], locker)
      : softwareToRun(units, { locker });
  return {
    software: linkedAs(software, dynamic && software.kind !== "bare"),
    machine: { ...(cpus !== null && { cpus }), seed },
  };
}
