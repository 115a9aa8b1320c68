import { assemble as assembleSource } from "../asm/assemble.js";
import { formatDiagnostic, InputError } from "../text/diagnostic.js";
import { serializeObject } from "../asm/formats/object-file.js";
import { systemInclude } from "../host/link/package.js";

export interface AssembleOptions {
  /** The file name for messages, and the segment's name if the source gives none. */
  path?: string;
  /** The text of an include file, such as `mine.incl.alm`. The supervisor's own are found anyway. */
  include?: (fileName: string) => string | undefined;
  /** For `ifarg` and `&A`. */
  arguments?: string[];
  listing?: boolean;
}

export interface Assembled {
  /** The contents of an object file. */
  object: string;
  warnings: string[];
  /** If it was asked for. */
  listing?: string;
}

/** Assembles ALM source. Throws an InputError whose message has all the errors. */
export function assemble(source: string, options: AssembleOptions = {}): Assembled {
  if (typeof source !== "string") throw new InputError("the source must be a string");
  const { object, diagnostics, listing } = assembleSource(
    { path: options.path ?? "program.alm", text: source },
    {
      arguments: options.arguments,
      listing: options.listing,
      include(path) {
        const text = options.include?.(path);
        return text === undefined ? systemInclude(path) : { path, text };
      },
    },
  );
  if (!object) throw InputError.from(diagnostics);
  return { object: serializeObject(object), warnings: diagnostics.map(formatDiagnostic), listing };
}
