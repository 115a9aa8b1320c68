/** Which Locker a supervisor has, and what it takes to boot one of the user's own. */

import type { Source } from "../../asm/assemble.js";
import type { ObjectSegment } from "../../asm/formats/object.js";
import { InputError } from "../../text/diagnostic.js";
import { findObject } from "./layout.js";
import { LOCKER_VERSIONS, packageFile, type LockerVersion } from "./package.js";
import { releases } from "./releases.js";

/** Ring 0 checks a call's arguments by these, and the host reads them. */
const GATES = { wait: "p4,r1,r1,w1", try: "p4,r2,r1,r1,w1", reset: "p4,w1?" };
const OPENINGS = {
  corrected: "This is the Locker of the paper, with its three races mended.",
  published: "This is the Locker of the paper, races and all.",
};

/** The words of each of our Lockers that has been looked at, by its JSON. */
const spelt = new Map<string, string | undefined>();

/** One of ours as a file that stands alone. */
export function lockerSource(version: LockerVersion = "corrected"): Source {
  const text = packageFile("supervisor/admin/locker.alm")!
    .text.replace(/^ +inarg +published\r?\n([^]*?)^ +ifend\r?\n/gm, (_, mending: string) =>
      version === "published" ? "" : mending,
    )
    .replace(
      /^" Assembled with the argument.*\r?\n.*/m,
      `" ${OPENINGS[version]}\n" Boot it with --locker locker.alm. docs/locker.md says what it must keep to.`,
    );
  return { path: "locker.alm", text };
}

/** Returns the object, if it has the shape of a Locker. */
export function checkLocker(object: ObjectSegment): ObjectSegment {
  if (isLocker(object)) return object;
  throw new InputError(
    `${object.files[0]?.path ?? object.name} is not a Locker: ${faultsOf(object).join(", and ")}. ` +
      "`ge645 programs locker --copy` gives one to start from",
  );
}

export function isLocker(object: ObjectSegment): boolean {
  return faultsOf(object).length === 0;
}

function faultsOf({ name, mode, bare, rings, definitions }: ObjectSegment): string[] {
  const gateOf = (entry: string): string | undefined => {
    const gate = definitions.find((one) => one.name === entry)?.gate;
    if ((gate?.limit ?? 63) < 63) return undefined;
    return gate?.parameters
      .map(({ kind, words, optional }) => `${kind[0]}${words}${optional ? "?" : ""}`)
      .join();
  };
  const lacks = [
    name !== "locker" && "name locker",
    [rings?.write, rings?.read, rings?.call].join() !== "1,1,63" && "rings 1,1,63",
    ...Object.entries(GATES).map(
      ([entry, list]) => gateOf(entry) !== list && `gate ${entry}(${list})`,
    ),
  ].filter(Boolean);
  return [
    ...(lacks.length > 0 ? [`it lacks ${lacks.map((line) => `\`${line}\``).join(", ")}`] : []),
    ...(bare || mode !== "slave" ? [`it must not be ${bare ? "bare" : mode}`] : []),
  ];
}

/** Which of ours it is, today's or a release's, going by its words. None for the user's own. */
export function lockerVersion(supervisor: readonly ObjectSegment[]): LockerVersion | undefined {
  const words = wordsOf(findObject(supervisor, "locker"));
  for (const { supervisors } of releases()) {
    const found = LOCKER_VERSIONS.find((version) =>
      supervisors[version].some((json) => wordsIfLocker(json) === words),
    );
    if (found) return found;
  }
  return undefined;
}

function wordsIfLocker(json: string): string | undefined {
  if (!spelt.has(json)) {
    const object = json.includes('"name":"locker"') && (JSON.parse(json) as ObjectSegment);
    spelt.set(json, object && object.name === "locker" ? wordsOf(object) : undefined);
  }
  return spelt.get(json);
}

function wordsOf({ sections, links }: ObjectSegment): string {
  return JSON.stringify([
    sections.map(({ length }) => length),
    sections.map(({ runs }) => runs.flatMap(({ words }) => words)),
    links.map(({ target, symbol, addend, tag }) => [target, symbol, addend, tag]),
  ]);
}
