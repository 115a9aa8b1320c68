import { InputError } from "../../text/diagnostic.js";
import { LINK_SECTION, type Link, type ObjectSegment } from "../../asm/formats/object.js";
import { unmadePair } from "../../asm/linkage.js";
import type { Software } from "../setup.js";

/** The same software, with its programs' links left for the supervisor to make if `dynamic` is set. */
export function linkedAs(software: Software, dynamic?: boolean): Software {
  if (!dynamic) return software;
  if (software.kind === "bare") {
    throw new InputError("--dynamic needs the supervisor's linker, and a bare program has none");
  }
  const programs = software.programs.map((program) => ({
    ...program,
    objects: program.objects.map(withFirstLinks),
  }));
  return { ...software, programs, dynamic };
}

/** In an object on a dynamic tape: those to the procedure of its `firstref`, and to any argument. */
export function firstLinks({ links, firstReference }: ObjectSegment): Link[] {
  return firstReference ? links.slice(-firstReference.length) : [];
}

/** The links of a `firstref` take no room until they are of use. They go after all the others. */
function withFirstLinks(object: ObjectSegment): ObjectSegment {
  if (!object.firstReference) return object;
  const section = object.sections[LINK_SECTION];
  const start = section.length + (section.length % 2);
  const added = object.firstReference.map((link, n) => ({ ...link, offset: start + 2 * n }));
  const words = added.flatMap(({ offset, tag }) => unmadePair(offset, tag));
  const runs = [...section.runs, { offset: start, words }];
  const longer = { ...section, runs, length: start + words.length };
  return {
    ...object,
    sections: object.sections.with(LINK_SECTION, longer),
    links: [...object.links, ...added],
  };
}
