/** Decides what goes into core or onto the tape, given the files that a user has named. */

import { InputError } from "../../text/diagnostic.js";
import type { CoreImage } from "../../asm/formats/image.js";
import { assembleBundled, bundledPrograms } from "./bundled.js";
import { hasEntry } from "./directory.js";
import { linkedAs } from "./dynamic.js";
import type { Locker } from "./package.js";
import type { Program } from "./segments.js";
import { bareSoftware, supervisedSoftware, type Software } from "../setup.js";

/** One file or bundled program. */
export type Unit = Program | { name: string; image: CoreImage };

/** All the units as one program, to be run to its end. */
export function softwareToRun(
  units: readonly Unit[],
  { bare, dynamic, locker }: { bare?: boolean; dynamic?: boolean; locker?: Locker },
): Software {
  const parts = units.flatMap((unit) => ("image" in unit ? [] : unit.objects));
  const [first] = units;
  if (!first) throw new InputError("there is no program to run");
  if (!bare && units.every((unit) => "objects" in unit) && !parts[0].bare) {
    const software = supervisedSoftware([{ name: first.name, objects: parts }], true, locker);
    return linkedAs(software, dynamic);
  }
  if (units.length > 1 || parts.length > 1) {
    throw new InputError("a core image or a bare program runs alone, and cannot be linked");
  }
  return linkedAs(bareSoftware("image" in first ? first.image : parts[0]), dynamic);
}

/** For the console: a program for each unit that has an entry, and then the bundled examples. */
export function softwareToBoot(units: readonly Unit[], locker?: Locker): Software {
  const own = programsOf(
    units.map((unit) => {
      if ("objects" in unit) return unit;
      throw new InputError(`${unit.name} is a core image, which needs the machine to itself`);
    }),
  );
  const bundled = bundledPrograms()
    .filter(({ name, bare, lab }) => !bare && !lab && !own.some((program) => program.name === name))
    .map(assembleBundled);
  return supervisedSoftware([...own, ...bundled], false, locker);
}

function programsOf(units: Program[]): Program[] {
  const programs = units.filter(({ objects }) => objects.some(hasEntry));
  const twice = programs.find((one, n) => programs.findIndex(({ name }) => name === one.name) < n);
  if (twice) throw new InputError(`two of the programs are named ${twice.name}`);
  const groups = programs.map((program) => withReferents(program, units));
  const unused = units.find((unit) => !groups.some((group) => group.includes(unit)));
  if (unused) throw new InputError(`${unused.name} has no entry, and no other file refers to it`);
  // Each program has its own copy of a file that it has in common with another.
  return groups.map((group) => ({
    name: group[0].name,
    summary: group[0].summary ?? group[0].objects[0].files[0].path,
    objects: structuredClone(group.flatMap(({ objects }) => objects)),
  }));
}

/** A unit, then all those that its links lead to. */
function withReferents(first: Program, units: Program[]): Program[] {
  const has = (unit: Program, segment: string): boolean =>
    unit.objects.some(({ sections }) => sections.some(({ name }) => name === segment));
  const group = new Set([first]);
  for (const { objects } of group) {
    for (const { target } of objects.flatMap((one) => one.links.concat(one.firstReference ?? []))) {
      const owner =
        "segment" in target && [...group, ...units].find((one) => has(one, target.segment));
      if (owner) group.add(owner);
    }
  }
  return [...group];
}
