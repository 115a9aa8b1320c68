/** The build writes `assembled.js`: the supervisor's objects, so that no run has to assemble them. */

import type { LockerVersion } from "./package.js";

/** Each object is JSON, and stays text until it is needed. */
export const SUPERVISORS: Readonly<Record<LockerVersion, readonly string[]>>;
