import { HALF } from "../emulator/word.js";
import { MOST_FILE_BYTES } from "../text/decode.js";
import { grouped } from "../text/wording.js";

/** Far above real use. They bound the time and memory that any input can take. */
export const LIMITS = {
  /** In a source and the files that it includes, or in a core image. */
  sourceCharacters: 16 * 2 ** 20,
  sourceLines: 1_000_000,
  /** Distinct pairs of an including file and an included name. */
  includes: 2000,
  /** Statements and blank lines, counting each repetition and expansion. */
  statements: 1_000_000,
  /** Characters read, counted in the same way. */
  expandedCharacters: 32 * 2 ** 20,
  parentheses: 256,
  macroArguments: 100_000,
  /** Macro calls and include files, one inside another. */
  nesting: 256,
  segmentWords: HALF,
  /** Words assembled in all sections together. */
  words: 2 * HALF,
  names: 300_000,
  counters: 10_000,
  sharedSegments: 256,
  diagnostics: 500,
  imageWords: 2 ** 20,
  objectCharacters: MOST_FILE_BYTES,
} as const;

/** Work that is slow for its length is charged as this many characters to `expandedCharacters`. */
export const COST = {
  term: 8,
  definition: 16,
  constant: 32,
  macroControl: 64,
  repeatedDiagnostic: 200,
} as const;

/** Ends an assembly at once. */
export class LimitError extends Error {
  constructor(what: string, limit: number) {
    super(`too many ${what}: the limit is ${grouped(limit)}`);
  }
}
