/** The assembler's way in: ALM source to an object, with diagnostics and a listing. */

import { Assembly } from "./assembly.js";
import { buildObject } from "./build-object.js";
import { checkBases } from "./checks/bases.js";
import type { Diagnostic } from "../text/diagnostic.js";
import { LimitError } from "./limits.js";
import { Listing } from "./listing.js";
import type { ObjectSegment } from "./formats/object.js";
import { GIVE_UP } from "./reporter.js";
import { SecondReadings } from "./second-readings.js";
import type { Source } from "./source/reader.js";
import { runPass } from "./statements.js";

export type { Source };

export interface AssembleOptions {
  /** Finds an include file, such as "f.incl.alm". An InputError that it throws becomes a diagnostic. */
  include?: (fileName: string, fromPath: string) => Source | undefined;
  /** What `ifarg`, `inarg` and `&A` see. */
  arguments?: string[];
  listing?: boolean;
  /** It will be linked dynamically, so `firstref` needs no warning. */
  dynamic?: boolean;
  /** Fixes the text at this address, unless the source has an `org` of its own. */
  origin?: number;
}

export interface AssembleResult {
  /** Absent after an error. */
  object?: ObjectSegment;
  /** Errors and warnings, in source order. */
  diagnostics: Diagnostic[];
  /** If it was asked for and there was no error. */
  listing?: string;
}

/** Assembles one ALM source. Bad source gives diagnostics, never an exception. */
export function assemble(source: Source, options: AssembleOptions = {}): AssembleResult {
  const readings = new SecondReadings();
  for (;;) {
    const result = attempt(source, new Assembly(options, readings));
    if (result.object || !readings.retry()) return result;
  }
}

function attempt(source: Source, assembly: Assembly): AssembleResult {
  const { reader, reporter, layout, options } = assembly;
  const refuse = (message: string): AssembleResult => ({
    diagnostics: [
      { severity: "error", message, path: source.path, line: 1, column: 1, source: "", chain: [] },
    ],
  });
  let reading = false;
  try {
    reader.addFile(source);
    reading = true;
    assembly.beginPass();
    if (!runPass(assembly))
      return refuse("there is nothing to assemble: the file is empty or holds only comments");
    reading = false;
    layout.place(options.origin);
    reading = true;
    if (options.listing) assembly.listing = new Listing(assembly);
    assembly.beginPass();
    runPass(assembly);
    if (reporter.errors === 0) {
      checkBases(assembly);
      assembly.numbers.check();
      // This finds the labels that are spawned, which the next check follows.
      assembly.arguments.check();
      assembly.frames.check();
    }
  } catch (error) {
    if (error === GIVE_UP) return { diagnostics: reporter.diagnostics };
    if (!(error instanceof LimitError)) throw error;
    if (!reading) return refuse(error.message);
    const limit = reporter.describe("error", error.message, reader.statementStart);
    return { diagnostics: [...reporter.diagnostics, limit] };
  }
  const { diagnostics } = reporter;
  if (reporter.errors > 0) return { diagnostics };
  const object = buildObject(assembly);
  return {
    object,
    diagnostics,
    ...(assembly.listing && { listing: assembly.listing.format(object) }),
  };
}
