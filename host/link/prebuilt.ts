import type { ObjectSegment } from "../../asm/formats/object.js";
import { SUPERVISORS } from "./assembled.js";
import type { Locker } from "./package.js";

/** Today's supervisor, unless a release's are given. */
export function builtSupervisor(
  locker: Locker = "corrected",
  supervisors = SUPERVISORS,
): ObjectSegment[] {
  if (typeof locker !== "string") {
    const ours = builtSupervisor("corrected", supervisors);
    return ours.map((object) => (object.name === "locker" ? locker : object));
  }
  return supervisors[locker].map((json) => JSON.parse(json) as ObjectSegment);
}
