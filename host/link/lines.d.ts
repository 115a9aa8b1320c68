/** The build writes `lines.js`: the larger part of the supervisor's objects, which few runs need. */

/** Each is the `lines` of a section or of a source file, in JSON. */
export const LINES: readonly string[];
