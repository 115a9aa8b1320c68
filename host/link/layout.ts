import type { ObjectSegment } from "../../asm/formats/object.js";
import { InputError } from "../../text/diagnostic.js";
import { NAMES, type Entry, type Name, type OptionalName } from "./names.js";

/** Gives the value that one supervisor has for a name, such as `apte.state`. */
export interface Layout {
  (name: OptionalName): number | undefined;
  (name: Name): number;
  /** What this supervisor calls it. */
  spelling(name: Name): string;
}

const ENTRIES: Readonly<Record<string, Entry | undefined>> = NAMES;

/** Layouts are stated once, in 645 assembly; this reads them from the assembled supervisor. */
export function layoutOf(supervisor: readonly ObjectSegment[]): Layout {
  const values = valuesIn(supervisor);
  const spelling = (name: string): string =>
    spellingsOf(name).find((one) => values.has(one)) ?? name;
  const at = (name: string): number | undefined => {
    const value = values.get(name) ?? values.get(spelling(name));
    if (value !== undefined || ENTRIES[name]?.optional) return value;
    throw new InputError(`the supervisor does not define ${name}`);
  };
  return Object.assign(at, { spelling }) as Layout;
}

/** The names of the table that a supervisor has under no spelling, optional ones included. */
export function missingNames(supervisor: readonly ObjectSegment[]): string[] {
  const values = valuesIn(supervisor);
  return Object.keys(NAMES).filter((name) => !spellingsOf(name).some((one) => values.has(one)));
}

function spellingsOf(name: string): string[] {
  return [name, ...(ENTRIES[name]?.also ?? [])];
}

function valuesIn(supervisor: readonly ObjectSegment[]): Map<string, number> {
  const values = new Map<string, number>();
  for (const object of supervisor) {
    for (const { kind, name, value } of object.symbols) {
      if (kind === "label") values.set(`${object.name}$${name}`, value);
      else if (kind === "constant" && object.name === "hcs") values.set(name, value);
    }
  }
  return values;
}

export function findObject(supervisor: readonly ObjectSegment[], name: string): ObjectSegment {
  const object = supervisor.find((candidate) => candidate.name === name);
  if (!object) throw new InputError(`the supervisor has no segment ${name}`);
  return object;
}
