/** Turns an object into a core image, for a machine with no supervisor. */

import { fromHalves, HALF, lower, upper } from "../../emulator/word.js";
import { diagnosticAt, InputError, type Diagnostic } from "../../text/diagnostic.js";
import { linkText } from "../disassembler/disassemble.js";
import { BASE_BIT, instructionIn } from "../encoding.js";
import type { CoreImage } from "./image.js";
import {
  LINK_SECTION,
  TEXT_SECTION,
  type Link,
  type ObjectSegment,
  type Section,
} from "./object.js";

export interface BareImage extends CoreImage {
  /** What to add to an offset in the text, a label's value for one, to get its address. */
  offset: number;
  /** The same for each section. */
  sectionOffsets: number[];
}

/** Above the fault and interrupt vectors and the mailboxes. */
const BARE_ORIGIN = 0o4000;
const SECTION_ALIGNMENT = 64;

/**
 * What `asm --oct` prints. A bare program is placed as it is for a run. Any other keeps its text as
 * it was assembled, for reading, unless that would spoil a program that can run with no supervisor.
 */
export function textImage(object: ObjectSegment): CoreImage {
  if (object.bare) return bareImage(object);
  const [text, ...others] = object.sections;
  const image = { runs: text.runs, starts: startOffsets(object) };
  const used = mnemonicsIn(text);
  const needsLinker = object.links.some(
    (link) =>
      linkAddress(
        object,
        link,
        object.sections.map(() => 0),
      ) === undefined,
  );
  if (needsLinker || object.linkagePointer !== undefined) return { ...image, textOnly: true };
  // Unless an org moves it, the text lies over the fault vectors.
  const needsVectors = !text.absolute && [...used].some((name) => /^(?:drl|mme|rtcd)/.test(name));
  const needsMore =
    others.some(isLoaded) || object.links.some((link) => link.references.length > 0);
  if (!needsVectors && !needsMore) return image;
  return used.has("dis") && !used.has("rtcd") ? bareImage(object) : { ...image, textOnly: true };
}

function mnemonicsIn(section: Section): Set<string> {
  const words = wordsOf(section);
  const used = new Set<string>();
  for (const { offset, length, data } of section.lines) {
    for (let i = 0; i < length && !data; i++) {
      used.add(instructionIn(words.get(offset + i) ?? 0)?.mnemonic ?? "arg");
    }
  }
  return used;
}

function wordsOf({ runs }: Section): Map<number, number> {
  const words = new Map<number, number>();
  for (const run of runs) run.words.forEach((word, i) => words.set(run.offset + i, word));
  return words;
}

/**
 * Places a program for a machine with no supervisor. Static storage and shared blocks follow the
 * text, and an instruction that would reach one through a link is changed to address it directly.
 */
export function bareImage(object: ObjectSegment): BareImage {
  const { path } = object.files[0];
  const text = object.sections[TEXT_SECTION];
  if (text.runs.length === 0)
    throw new InputError(`${path}: the program has no instructions to run`);
  const offset = text.absolute ? 0 : BARE_ORIGIN;
  let end = offset;
  const sectionOffsets = object.sections.map((section) => {
    const start = Math.ceil(end / SECTION_ALIGNMENT) * SECTION_ALIGNMENT;
    if (isLoaded(section)) end = start + section.length;
    return start;
  });
  if (end > HALF)
    throw new InputError(`${path}: a bare program must fit in the first 256K words of core`);

  const cores = object.sections.map((section) => relocated(section, sectionOffsets));
  const refusals: Diagnostic[] = [];
  for (const link of object.links) {
    const address = linkAddress(object, link, sectionOffsets);
    if (address === undefined) {
      const message = `${linkText(object, link)} is outside this program, and a bare program has no supervisor or linker to reach it`;
      refusals.push(diagnosticAt(object, link.position, message));
    }
    for (const { section, offset: at } of link.references) {
      const operation = (cores[section].get(at) ?? 0) & 0o777700 & ~BASE_BIT;
      cores[section].set(at, fromHalves(address ?? 0, operation | link.tag));
    }
  }
  if (refusals.length > 0) throw InputError.from(refusals.slice(0, 20));
  if (object.linkagePointer !== undefined) {
    throw new InputError(
      `${path}: getlp needs the supervisor's linker, which a bare program does not have`,
    );
  }

  const runs = object.sections.flatMap((section, n) =>
    (isLoaded(section) ? section.runs : []).map((run) => ({
      offset: sectionOffsets[n] + run.offset,
      words: run.words.map((_, i) => cores[n].get(run.offset + i) ?? 0),
    })),
  );
  return {
    runs,
    starts: startOffsets(object).map((start) => (start + offset) % HALF),
    offset,
    sectionOffsets,
  };
}

/** Stubs and links are of no use without segments. */
function isLoaded({ kind, hasStatic, length }: Section): boolean {
  return length > 0 && (kind !== "link" || hasStatic);
}

/** The section's words by offset, with the addresses in them moved. */
function relocated(section: Section, sectionOffsets: number[]): Map<number, number> {
  const words = wordsOf(section);
  const inText = section.relocations.map((relocation) => ({
    ...relocation,
    section: TEXT_SECTION,
  }));
  for (const { offset, half, section: target } of [...inText, ...section.dataRelocations]) {
    const word = words.get(offset) ?? 0;
    const distance = sectionOffsets[target];
    const [up, low] = half === "upper" ? [distance, 0] : [0, distance];
    words.set(offset, fromHalves(upper(word) + up, lower(word) + low));
  }
  return words;
}

/** Where a link leads, if that is inside the program. */
function linkAddress(
  object: ObjectSegment,
  { target, symbol, addend }: Link,
  sectionOffsets: number[],
): number | undefined {
  if ("base" in target) return undefined;
  const section =
    "section" in target
      ? target.section
      : object.sections.findIndex(({ name }) => name === target.segment);
  if (section < 0) return undefined;
  if (symbol === undefined) return sectionOffsets[section] + addend;
  const definition = object.definitions.find(({ name }) => name === symbol);
  if (
    !definition ||
    (definition.section > LINK_SECTION ? definition.section : TEXT_SECTION) !== section
  )
    return undefined;
  if (definition.entry !== undefined)
    return sectionOffsets[TEXT_SECTION] + definition.entry + addend;
  return sectionOffsets[definition.section] + definition.offset + addend;
}

/** The labels `start0`, `start1` and so on; failing those the first entry, or else the first word. */
function startOffsets({ symbols, definitions, firstWord, files }: ObjectSegment): number[] {
  const labels = symbols.filter(
    ({ name, section }) => section === TEXT_SECTION && /^start[0-6]$/.test(name),
  );
  if (!labels.some(({ name }) => name === "start0")) {
    return [(definitions.find(({ entry }) => entry !== undefined)?.entry ?? firstWord) % HALF];
  }
  labels.sort((a, b) => (a.name < b.name ? -1 : 1));
  return labels.map(({ name, value }, n) => {
    if (name === `start${n}`) return value % HALF;
    throw new InputError(`${files[0].path}: the program has a label ${name} but no start${n}`);
  });
}
