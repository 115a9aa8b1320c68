import type { ObjectSegment } from "../../asm/formats/object.js";
import { InputError } from "../../text/diagnostic.js";

/** Gives the value of a name from the supervisor's include files, such as `apte.state`. */
export type Layout = (name: string) => number;

/** Layouts are stated once, in 645 assembly; this reads them from the assembled hardcore. */
export function layoutOf(supervisor: readonly ObjectSegment[]): Layout {
  const values = new Map<string, number>();
  for (const symbol of findObject(supervisor, "hcs").symbols) {
    if (symbol.kind === "constant") values.set(symbol.name, symbol.value);
  }
  return (name) => {
    const value = values.get(name);
    if (value === undefined) throw new InputError(`the supervisor does not define ${name}`);
    return value;
  };
}

export function findObject(supervisor: readonly ObjectSegment[], name: string): ObjectSegment {
  const object = supervisor.find((candidate) => candidate.name === name);
  if (!object) throw new InputError(`the supervisor has no segment ${name}`);
  return object;
}
