import { readFileSync, writeFileSync } from "node:fs";
import type { ObjectSegment } from "../../asm/formats/object.js";
import { LOCKER_VERSIONS, type LockerVersion } from "./package.js";
import { assembleSupervisor } from "./sources.js";

function fileFor(locker: LockerVersion): URL {
  return new URL(`${locker}.json`, import.meta.url);
}

/** Assembles the supervisor's part of the boot tape, so that no run has to. */
export function buildSupervisor(): void {
  for (const locker of LOCKER_VERSIONS) {
    writeFileSync(fileFor(locker), JSON.stringify(assembleSupervisor(locker)));
  }
}

export function builtSupervisor(locker: LockerVersion = "corrected"): ObjectSegment[] {
  return JSON.parse(readFileSync(fileFor(locker), "utf8")) as ObjectSegment[];
}
