import { existsSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { assemble, type AssembleOptions, type Source } from "../asm/assemble.js";
import { InputError, suggestion, type Diagnostic } from "../text/diagnostic.js";
import { decodeText } from "../text/decode.js";
import { kindOf } from "../text/kinds.js";
import { parseImage, type CoreImage } from "../asm/formats/image.js";
import { parseObject } from "../asm/formats/object-file.js";
import type { ObjectSegment } from "../asm/formats/object.js";
import { bundledNames, bundledProgram } from "../host/link/bundled.js";
import type { Setup } from "../host/setup.js";
import { softwareToRun } from "../host/link/software.js";
import { checkLocker } from "../host/link/locker.js";
import { isLockerVersion, packageIncludes, systemInclude } from "../host/link/package.js";
import { LOCKER_VERSIONS, type Files, type Locker } from "../host/link/package.js";
import { contractWarnings } from "../host/locker-contract.js";
import { expandHome, isFile, readBytes, readText, STANDARD } from "./files.js";
import { showDiagnostics } from "./messages.js";
import { machineOptions, type MachineFlags } from "./options.js";

/** What one FILE of the command line turns out to be. */
export type Input = { path: string; name: string } & (
  | { kind: "image"; image: CoreImage }
  | { kind: "objects"; objects: ObjectSegment[]; listing: string; assembled: boolean }
);

export interface ReadOptions {
  include?: string[];
  listing?: boolean;
  dynamic?: boolean;
  arguments?: string[];
  /** Where bundled programs and the supervisor's include files come from, if not from today's. */
  files?: Files;
  read?: (path: string) => string;
  quiet?: boolean;
}

/** Those that have been shown, for the report at the end of a run. */
export const assemblerWarnings: Diagnostic[] = [];

/** Reads source, an object, a core image or a bundled program. A file of that name comes first. */
export function readInput(given: string, options: ReadOptions = {}): Input {
  const { files, read = readProgramText } = options;
  let path = expandHome(given);
  const bundled = isFile(path) ? undefined : bundledProgram(path, files);
  if (bundled) {
    const assembled = assembleAll(bundled.sources, { ...options, include: packageIncludes(files) });
    return { path, name: path, ...assembled };
  }
  if (/^\w+$/.test(path) && !existsSync(path)) {
    const hint = suggestion(path, bundledNames()) || "; `ge645 programs` lists them";
    throw new InputError(`${path} is neither a file nor a bundled program${hint}`);
  }
  const text = read(path);
  if (path === STANDARD && !isFile(path)) path = "stdin";
  const kind = kindOf(text);
  const extension = extname(path).toLowerCase();
  const named = { path, name: basename(path, extname(path)) };
  if (kind === "object" || (!kind && extension === ".obj")) {
    const objects = [parseObject(text, path)];
    return { ...named, kind: "objects", objects, listing: "", assembled: false };
  }
  if (kind === "image" || (!kind && extension === ".oct")) {
    return { ...named, kind: "image", image: parseImage(text, path) };
  }
  const include = includeFinder((options.include ?? []).map(expandHome), files);
  return { ...named, ...assembleAll([{ path, text }], { ...options, include }) };
}

export function readProgramText(path: string, bytes: Uint8Array = readBytes(path)): string {
  return decodeText(bytes, path, ["object", "image"]);
}

/** Reads them all before giving up, so that one run shows the errors of every source. */
export function readInputs(paths: readonly string[], options: ReadOptions): Input[] {
  const errors: InputError[] = [];
  const inputs = paths.flatMap((path) => {
    try {
      return [readInput(path, options)];
    } catch (error) {
      if (!(error instanceof InputError) || error.diagnostics.length === 0) throw error;
      errors.push(error);
      return [];
    }
  });
  if (errors.length > 0) throw InputError.from(errors.flatMap(({ diagnostics }) => diagnostics));
  return inputs;
}

/** The machine and the one program that the files make up, for `run`, `debug` and `explore`. */
export function readSetup(paths: readonly string[], flags: MachineFlags & ReadOptions): Setup {
  return {
    software: softwareToRun(readInputs(paths, flags), { ...flags, locker: readLocker(flags) }),
    machine: machineOptions(flags),
  };
}

/** What `--locker` names. */
export function readLocker({ locker, include }: MachineFlags): Locker | undefined {
  if (locker === undefined || isLockerVersion(locker)) return locker;
  const input = readInput(lockerPath(locker), { include });
  if (input.kind === "image") throw new InputError(`${locker} is a core image, and not a Locker`);
  const object = checkLocker(input.objects[0]);
  const warnings = contractWarnings(object);
  showDiagnostics(warnings);
  assemblerWarnings.push(...warnings);
  return object;
}

export function lockerPath(given: string): string {
  const path = expandHome(given);
  if (existsSync(path)) return path;
  const hint = suggestion(given, [...LOCKER_VERSIONS]);
  throw new InputError(
    `--locker takes corrected, published or a file, and there is no file ${given}${hint}`,
  );
}

/** For a replay, which may read the program once for each release. A pipe gives its text only once. */
export function programReader(
  paths: readonly string[],
  { include }: MachineFlags,
): (files: Files) => Input[] {
  const texts = new Map<string, string>();
  const read = (path: string): string => {
    if (!texts.has(path)) texts.set(path, readProgramText(path));
    return texts.get(path)!;
  };
  // The token says how to link, so a warning that asks for the flag would be wrong.
  const dynamic = true;
  let readings = 0;
  return (files) => readInputs(paths, { include, files, read, dynamic, quiet: readings++ > 0 });
}

function assembleAll(
  sources: Source[],
  options: AssembleOptions & { quiet?: boolean },
): { kind: "objects"; objects: ObjectSegment[]; listing: string; assembled: true } {
  const { include, listing, dynamic, arguments: given } = options;
  const results = sources.map((source) =>
    assemble(source, { include, listing, dynamic, arguments: given }),
  );
  const diagnostics = results.flatMap((result) => result.diagnostics);
  const objects = results.flatMap(({ object }) => object ?? []);
  if (objects.length < sources.length) throw InputError.from(diagnostics);
  if (!options.quiet) {
    showDiagnostics(diagnostics);
    assemblerWarnings.push(...diagnostics);
  }
  const listings = results.map((result) => result.listing ?? "");
  return { kind: "objects", objects, listing: listings.join(""), assembled: true };
}

/** Looks beside the including file, then in each folder given, then among the supervisor's. */
function includeFinder(folders: readonly string[], files?: Files): AssembleOptions["include"] {
  const missing = folders.find((folder) => !existsSync(folder) || isFile(folder));
  if (missing !== undefined) throw new InputError(`-I ${missing}: there is no such folder`);
  const packaged = new Set<string>();
  return (name, from) => {
    const places = packaged.has(from) ? [] : [dirname(from), ...folders];
    const path = places.map((folder) => join(folder, name)).find(isFile);
    if (path) return { path, text: readText(path) };
    const source = systemInclude(name, files);
    if (source) packaged.add(source.path);
    return source;
  };
}
