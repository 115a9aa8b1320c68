import type { ObjectSegment } from "../../asm/formats/object.js";
import { SUPERVISORS } from "./assembled.js";
import type { LockerVersion } from "./package.js";

export function builtSupervisor(locker: LockerVersion = "corrected"): ObjectSegment[] {
  return SUPERVISORS[locker].map((json) => JSON.parse(json) as ObjectSegment);
}
