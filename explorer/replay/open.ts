/** Finds the software that a token was made with, in this release or an earlier one. */

import type { ObjectSegment } from "../../asm/formats/object.js";
import type { MachineOptions } from "../../emulator/options.js";
import { linkedAs } from "../../host/link/dynamic.js";
import { LOCKER_VERSIONS, type Files, type Locker } from "../../host/link/package.js";
import { builtSupervisor } from "../../host/link/prebuilt.js";
import { reassemble, releases } from "../../host/link/releases.js";
import { softwareToRun, type Unit } from "../../host/link/software.js";
import type { Software } from "../../host/setup.js";
import { InputError } from "../../text/diagnostic.js";
import { objectsIdentity, OWN_LOCKER, programIdentity } from "./identity.js";
import { ANOTHER_PROGRAM, ANOTHER_SUPERVISOR, Replay } from "./replay.js";
import { parseToken, type Token } from "./token.js";

/** Reads the user's program, taking bundled programs and the supervisor's includes from `files`. */
export type ProgramReader = (files: Files) => Unit[];

/** What the user asked for besides. The token decides all of it, so it may only agree. */
export interface Wishes {
  locker?: Locker;
  bare?: boolean;
  dynamic?: boolean;
  machine: Partial<MachineOptions>;
}

export function openReplay(text: string, read: ProgramReader, wishes: Wishes): Replay {
  const token = parseToken(text);
  const found = token.supervisor === 0 ? undefined : findSupervisor(token, wishes.locker);
  const { locker = found?.locker, bare, machine } = wishes;
  if (!agrees(token, machine) || (found && locker !== found.locker)) {
    throw new InputError("the replay token sets the machine and the Locker, and an option differs");
  }
  const software = findProgram(token, read, bare);
  const isDynamic = software.kind === "supervised" && software.dynamic === true;
  if ((wishes.dynamic ?? isDynamic) !== isDynamic) {
    throw new InputError(`the replay token was made ${isDynamic ? "with" : "without"} --dynamic`);
  }
  if (found && software.kind === "supervised") software.supervisor = found.supervisor;
  return new Replay({ software, machine }, token);
}

function findSupervisor(
  token: Token,
  wish?: Locker,
): { supervisor: ObjectSegment[]; locker: Locker } {
  const own = typeof wish === "object" ? wish : undefined;
  const isTokens = (supervisor: ObjectSegment[]): boolean =>
    objectsIdentity(supervisor) === token.supervisor % OWN_LOCKER;
  for (const { supervisors, files } of releases()) {
    for (const locker of [...(own ? [own, asIn(files, own)] : []), ...LOCKER_VERSIONS]) {
      const supervisor = builtSupervisor(locker, supervisors);
      if (isTokens(supervisor)) {
        return { supervisor, locker: typeof locker === "string" ? locker : own! };
      }
    }
  }
  if (token.supervisor < OWN_LOCKER) throw new InputError(ANOTHER_SUPERVISOR);
  throw new InputError(
    own
      ? "the replay token is for another Locker, or this one has been changed"
      : "the replay token was made with a Locker of your own; give its file with --locker",
  );
}

/** Its release need not be the supervisor's: an old object can be explored under a new one. */
function findProgram(token: Token, read: ProgramReader, bare?: boolean): Software {
  const matching = (units: Unit[]): Software | undefined => {
    // A token of a bare run stands for --bare. A program that cannot run so is not the token's.
    const software = orError(() => softwareToRun(units, { bare: bare || token.supervisor === 0 }));
    if (software instanceof InputError) return undefined;
    const ways = software.kind === "bare" ? [software] : [software, linkedAs(software, true)];
    return ways.find((way) => programIdentity(way) === token.program);
  };
  const readings: (Unit[] | InputError)[] = [];
  for (const { files } of releases()) {
    const units = orError(() => read(files));
    readings.push(units);
    if (units instanceof InputError) continue;
    const software = matching(units) ?? matching(units.map((unit) => withIncludes(unit, files)));
    if (software) return software;
  }
  const [todays] = readings;
  if (todays instanceof InputError) throw todays;
  throw new InputError(ANOTHER_PROGRAM);
}

function withIncludes(unit: Unit, files: Files): Unit {
  return "image" in unit ? unit : { ...unit, objects: unit.objects.map((one) => asIn(files, one)) };
}

/** An object that is just what its source makes stands for that source, whichever release made it. */
function asIn(files: Files, object: ObjectSegment): ObjectSegment {
  const again = reassemble(object);
  const faithful = again && objectsIdentity([again]) === objectsIdentity([object]);
  return (faithful && reassemble(object, files)) || object;
}

/** Neither of the two that are left out can change a schedule. */
function agrees({ machine }: Token, given: Partial<MachineOptions>): boolean {
  const { seed, interpret } = machine;
  return JSON.stringify({ ...machine, ...given, seed, interpret }) === JSON.stringify(machine);
}

function orError<T>(action: () => T): T | InputError {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
