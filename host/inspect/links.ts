/** What a dynamic tape's links stand for. It is for naming things: the guest makes its own. */

import { LINK_SECTION, type ObjectSegment } from "../../asm/formats/object.js";
import { upper } from "../../emulator/word.js";
import { firstLinks } from "../link/dynamic.js";
import { Linker } from "../link/linker.js";
import type { Pointer } from "../link/segments.js";
import type { Supervisor } from "./supervisor.js";

/** A linkage section as it would be with every link made that can be. */
export function madeLinkage(supervisor: Supervisor, object: ObjectSegment): Float64Array {
  const { segments } = supervisor.tape;
  const section = object.sections[LINK_SECTION];
  const segment = segments.find((one) => one.section === section);
  if (!segment || !supervisor.contents.dynamic) return supervisor.wordsOf(section);
  const [words, linker] = [supervisor.wordsOf(section).slice(), new Linker(segments)];
  for (const link of object.links) {
    const made = linker.resolve(link, segment);
    if (typeof made !== "string") words.set(made, link.offset);
  }
  return words;
}

/** The first program's own procedures that a `firstref` names. One may run before the first entry does. */
export function firstProcedures(supervisor: Supervisor): Pointer[] {
  const { contents, symbols, tape } = supervisor;
  const objects = contents.dynamic ? contents.programs[0].objects : [];
  return objects.flatMap((object) => {
    const [link] = firstLinks(object);
    if (!link) return [];
    const [segment, word] = madeLinkage(supervisor, object).subarray(link.offset, link.offset + 2);
    const place = { segment: upper(segment), word: upper(word) };
    const placed = symbols.sectionAt(place);
    if (!placed || placed.system) return [];
    const entry = symbols.stubAt(place)?.entry;
    const text = tape.segments.find(({ section }) => section === placed.object.sections[0]);
    return text && entry !== undefined ? { segment: text.number, word: entry } : place;
  });
}

/** Of a link that cannot be made: the name that is wanting, and the first line that uses it. */
export function whyUnmade(
  { tape: { segments } }: Supervisor,
  address: Pointer,
): { why: string; line: string } | undefined {
  const segment = segments.find(({ number }) => number === address.segment);
  const link = segment?.object.links.find(({ offset }) => offset === address.word);
  const why = segment && link && new Linker(segments).resolve(link, segment);
  if (!segment || !link || typeof why !== "string") return undefined;
  const { file, line } = link.position;
  const { path, lines } = segment.object.files[file];
  return { why, line: `${path}:${line}: ${lines[line - 1].trim()}` };
}
