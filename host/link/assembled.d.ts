/** The build writes `assembled.js`: the supervisor's objects, so that no run has to assemble them. */

import type { LockerVersion } from "./package.js";

/** Each object is JSON, in which every `lines` is an index into `LINES`. */
export const SUPERVISORS: Readonly<Record<LockerVersion, readonly string[]>>;
