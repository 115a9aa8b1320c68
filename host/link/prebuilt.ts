import type { ObjectSegment } from "../../asm/formats/object.js";
import { SUPERVISORS } from "./assembled.js";
import type { LockerVersion } from "./package.js";

/** Today's supervisor, unless a release's are given. */
export function builtSupervisor(
  locker: LockerVersion = "corrected",
  supervisors = SUPERVISORS,
): ObjectSegment[] {
  return supervisors[locker].map((json) => JSON.parse(json) as ObjectSegment);
}
