import type { ObjectSegment } from "../../asm/formats/object.js";
import { SUPERVISORS } from "./assembled.js";
import { LINES } from "./lines.js";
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
  return supervisors[locker].map(parse);
}

/** A release's objects are whole. Today's have their lines parsed only if something asks for them. */
function parse(json: string): ObjectSegment {
  const object = JSON.parse(json) as ObjectSegment;
  for (const owner of [...object.sections, ...object.files]) {
    const index: unknown = owner.lines;
    if (typeof index !== "number") continue;
    let lines: unknown;
    Object.defineProperty(owner, "lines", {
      get: () => (lines ??= JSON.parse(LINES[index]) as unknown),
    });
  }
  return object;
}
