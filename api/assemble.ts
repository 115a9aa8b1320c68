import { assemble as assembleSource } from "../asm/assemble.js";
import { plainText } from "../text/decode.js";
import { formatDiagnostic, InputError } from "../text/diagnostic.js";
import { serializeObject } from "../asm/formats/object-file.js";
import { isLocker } from "../host/link/locker.js";
import { contractWarnings } from "../host/locker-contract.js";
import { systemInclude } from "../host/link/package.js";

export interface AssembleOptions {
  /** The file name for messages, and the segment's name if the source gives none. */
  path?: string;
  /** The text of an include file, such as `mine.incl.alm`. The supervisor's own are found anyway. */
  include?: (fileName: string) => string | undefined;
  /** For `ifarg` and `&A`. */
  arguments?: string[];
  listing?: boolean;
  /** It will be run with `dynamic`, so `firstref` draws no warning. */
  dynamic?: boolean;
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
  const { path = "program.alm" } = options;
  const { object, diagnostics, listing } = assembleSource(
    { path, text: plainText(source, path) },
    {
      arguments: options.arguments,
      listing: options.listing,
      dynamic: options.dynamic,
      include(name) {
        const text = options.include?.(name);
        if (text === undefined) return systemInclude(name);
        if (typeof text !== "string") throw new InputError(`${name}: its text must be a string`);
        return { path: name, text: plainText(text, name) };
      },
    },
  );
  if (!object) throw InputError.from(diagnostics);
  if (isLocker(object)) diagnostics.push(...contractWarnings(object));
  return { object: serializeObject(object), warnings: diagnostics.map(formatDiagnostic), listing };
}
