import { InputError } from "../../text/diagnostic.js";
import { LINK_SECTION, type ObjectSegment, type Section } from "../../asm/formats/object.js";
import type { Layout } from "./layout.js";

/** A segment number and a word number. */
export interface Pointer {
  segment: number;
  word: number;
}

/** Objects that are linked together and run as one. */
export interface Program {
  name: string;
  /** One line, for the console's `list`. */
  summary?: string;
  objects: ObjectSegment[];
}

/** A section of an object, with the number and the access that it has in every process. */
export interface Segment {
  number: number;
  name: string;
  object: ObjectSegment;
  section: Section;
  /** The program that it belongs to; none for the supervisor's. */
  program?: Program;
  class: "data" | "slave" | "execute-only" | "master";
  /** Whether each process has its own copy. */
  private: boolean;
  access: Access;
}

/** Rings `low` to `read` run it, rings up to `write` may write it, and up to `call` use gates. */
export interface Access {
  low: number;
  write: number;
  read: number;
  call: number;
}

export const USER_RING = 32;
const LAST_RING = 63;

/** Numbers the supervisor's segments and then each program's, and settles who may use them. */
export function numberSegments(
  supervisor: readonly ObjectSegment[],
  programs: readonly Program[],
  at: Layout,
  dynamic = false,
): Segment[] {
  const segments: Segment[] = [];
  let next = at("seg.first");
  const add = (object: ObjectSegment, program?: Program): void => {
    for (const section of object.sections) {
      if (section.length === 0 && section.kind !== "shared") continue;
      const number = isHardcore(object, section, program) ? at("seg.hcs") : next++;
      const segment = segmentOf(number, object, section, program);
      // Each process makes its own links.
      if (dynamic && program && section.kind === "link") segment.private = true;
      segments.push(segment);
    }
  };
  for (const object of supervisor) if (object.name !== "bootstrap") add(object);
  const room = at("seg.stack") - next;
  for (const program of programs) {
    checkProgram(program, at, dynamic);
    for (const object of program.objects) add(object, program);
  }
  if (next > at("seg.stack")) {
    throw new InputError(
      `too many segments: there are numbers for ${room}, and a procedure takes two`,
    );
  }
  return segments;
}

export function segmentOf(
  number: number,
  object: ObjectSegment,
  section: Section,
  program?: Program,
): Segment {
  const hardcore = isHardcore(object, section, program);
  return {
    number,
    name: section.kind === "link" ? `${object.name}.link` : section.name,
    object,
    section,
    program,
    class: hardcore ? "master" : classOf(object, section),
    private: section.hasStatic,
    access: hardcore ? { low: 0, write: 0, read: 0, call: 0 } : accessOf(object, section, program),
  };
}

function isHardcore(object: ObjectSegment, section: Section, program?: Program): boolean {
  return !program && object.name === "hcs" && section.kind === "text";
}

function classOf(object: ObjectSegment, section: Section): Segment["class"] {
  if (section.kind === "shared") return "data";
  return section.kind === "text" ? object.mode : "slave";
}

function accessOf(object: ObjectSegment, section: Section, program?: Program): Access {
  if (section.kind === "shared") {
    const { write, read } = section.rings ?? { write: LAST_RING, read: LAST_RING };
    return { low: 0, write, read, call: read };
  }
  const rings = object.rings ?? { write: USER_RING, read: LAST_RING, call: LAST_RING };
  // Static storage sits among the entry stubs. If the program has a gate, an outer ring that
  // could write there could plant code for an inner one to run.
  const hasGate = program?.objects.some(({ definitions }) => definitions.some(({ gate }) => gate));
  const write = section.hasStatic ? (hasGate ? rings.write : rings.read) : 0;
  return { low: rings.write, write, read: rings.read, call: rings.call };
}

function checkProgram(program: Program, at: Layout, dynamic: boolean): void {
  const procedures = new Set<string>();
  const data = new Set<string>();
  for (const object of program.objects) {
    const refuse = (why: string): never => {
      throw new InputError(`${object.files[0]?.path ?? object.name}: ${why}`);
    };
    if (object.bare) refuse("a bare program runs alone, with no supervisor");
    if (object.mode === "master") refuse("only the supervisor runs in master mode; try --bare");
    if (object.rings?.write === 0) refuse("ring 0 is the supervisor's; programs have rings 1-63");
    const link = object.sections[LINK_SECTION];
    if (link.hasStatic && link.length > at("stack.size")) {
      refuse(`static storage is limited to ${at("stack.size")} words; use a shared block`);
    }
    if (dynamic && link.length > at("stack.size")) {
      refuse(`with --dynamic, a linkage section is limited to ${at("stack.size")} words`);
    }
    for (const { kind, name, length } of object.sections) {
      if (kind === "link" || (kind === "text" && length === 0)) continue;
      const names = kind === "text" ? procedures : data;
      if (names.has(name)) refuse(`another file has a segment named ${name}`);
      names.add(name);
    }
  }
}
