import { plainText } from "../text/decode.js";
import { InputError } from "../text/diagnostic.js";
import { parseImage } from "../asm/formats/image.js";
import { parseObject } from "../asm/formats/object-file.js";
import type { ObjectSegment } from "../asm/formats/object.js";
import { MachineError } from "../emulator/options.js";
import { openReplay, type Wishes } from "../explorer/replay/open.js";
import type { Replay } from "../explorer/replay/replay.js";
import { assembleBundled, requireBundled } from "../host/link/bundled.js";
import { checkLocker } from "../host/link/locker.js";
import { isLockerVersion, type Files, type Locker } from "../host/link/package.js";
import type { Setup, Software } from "../host/setup.js";
import { softwareToRun, type Unit } from "../host/link/software.js";
import type { MachineOptions, Part, Program } from "./types.js";

export function setupOf(
  program: Program,
  options: MachineOptions,
  software: (units: Unit[], wishes: Wishes) => Software = softwareToRun,
): Setup {
  const wishes = wishesOf(options);
  return { software: software(unitsOf(program), wishes), machine: wishes.machine };
}

export function replayOf(program: Program, token: string, options: MachineOptions): Replay {
  if (typeof token !== "string") throw new InputError("a replay token is a string");
  return openReplay(token, (files) => unitsOf(program, files), wishesOf(options));
}

function wishesOf({ locker, bare, dynamic, ...machine }: MachineOptions): Wishes {
  if (![undefined, true, false].includes(dynamic)) throw new InputError("dynamic is true or false");
  const given = Object.entries(machine).filter(([, value]) => value !== undefined);
  return { locker: lockerOf(locker), bare, dynamic, machine: Object.fromEntries(given) };
}

function lockerOf(given: MachineOptions["locker"]): Locker | undefined {
  if (given === undefined || isLockerVersion(given)) return given;
  const { object } = { ...given } as { object?: unknown };
  if (typeof object === "string") return checkLocker(objectOf(object));
  throw new InputError('the Locker must be "corrected" or "published", or { object }');
}

function objectOf(text: string): ObjectSegment {
  return parseObject(plainText(text, "object", ["object"]), "object");
}

function unitsOf(program: Program, files?: Files): Unit[] {
  return [program].flat().map((part) => unitOf(part, files));
}

function unitOf(part: Part, files?: Files): Unit {
  if (typeof part === "string") return assembleBundled(requireBundled(part, files));
  const { object, image } = { ...part } as { object?: unknown; image?: unknown };
  if (typeof image === "string") {
    return { name: "image", image: parseImage(plainText(image, "image", ["image"]), "image") };
  }
  if (typeof object !== "string") {
    throw new InputError("a program is a bundled program's name, { object } or { image }");
  }
  const parsed = objectOf(object);
  return { name: parsed.name, objects: [parsed] };
}

/** The library has one kind of error for bad input, whichever room finds it. */
export function asInputError(error: unknown): unknown {
  return error instanceof MachineError ? new InputError(error.message) : error;
}
