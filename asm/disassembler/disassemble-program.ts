import { HALF, octal, upper } from "../../emulator/word.js";
import { InputError } from "../../text/diagnostic.js";
import { hasAddress, linkText, modifierText } from "./disassemble.js";
import type { CoreImage } from "../formats/image.js";
import { LINKAGE_HEADER } from "../layout.js";
import { keyOf, STUB_LENGTH } from "../linkage.js";
import { LINK_SECTION, TEXT_SECTION } from "../formats/object.js";
import type { Definition, Link, ObjectSegment, Run } from "../formats/object.js";
import { SourceWriter, type Word } from "./source-writer.js";

/** A core image as ALM that assembles back to the same words and start addresses. */
export function disassembleImage({ runs, starts }: CoreImage, path: string): string {
  if (runs.some((run) => run.offset + run.words.length > HALF)) {
    throw new InputError(
      `${path}: the image has words above 777777, which one ALM segment cannot hold`,
    );
  }
  const words = wordsOf(runs);
  const writer = new SourceWriter([HALF]);
  starts.forEach((start, n) => writer.name(TEXT_SECTION, start, `start${n}`));
  for (const each of words.values()) {
    if (hasAddress(each.word) && words.has(upper(each.word))) each.upper = TEXT_SECTION;
  }
  writer.nameTargets(words);
  writer.line("bare");
  writer.section(TEXT_SECTION, words, { absolute: true });
  return writer.finish();
}

/** An object as ALM that assembles back to the same words, with its labels, entries and links. */
export function disassembleObject(object: ObjectSegment): string {
  const { sections } = object;
  const writer = new SourceWriter(sections.map(({ length }) => length));
  const words = sections.map((_, n) => sectionWords(object, n));
  const [text, linkage] = sections;
  const start = unlabelledStart(object);
  if (start !== undefined) writer.name(TEXT_SECTION, start, "start0");
  for (const { name, section, offset, entry } of object.definitions) {
    writer.name(entry === undefined ? section : TEXT_SECTION, entry ?? offset, name);
  }
  for (const { name, section, value } of object.symbols) {
    // Beside a made-up start0, these would start processors that the source did not.
    const wouldStart = start !== undefined && /^start\d$/.test(name);
    if (section !== undefined && !wouldStart) writer.name(section, value, name);
  }
  for (const each of words) writer.nameTargets(each);

  writeHeading(writer, object);
  const staticEnd = writeLinkage(writer, object, words);
  writer.section(TEXT_SECTION, words[TEXT_SECTION], { absolute: text.absolute, end: text.length });
  if (staticEnd > LINKAGE_HEADER || writer.hasLabels(LINK_SECTION)) {
    writer.line("use", ".static.");
    writer.line("join", "/link/.static.");
    const end = Math.max(Math.min(staticEnd, linkage.length), LINKAGE_HEADER);
    writer.section(LINK_SECTION, words[LINK_SECTION], { start: LINKAGE_HEADER, end });
  }
  sections.forEach(({ kind, name, rings, length }, n) => {
    if (kind !== "shared") return;
    writer.line("shared", [name, ...(rings ? [rings.write, rings.read] : [])].join(","));
    writer.section(n, words[n], { end: length });
    writer.line("sharedend");
  });
  return writer.finish();
}

/** Where the program starts on the bare machine, if nothing else in its disassembly would say so. */
function unlabelledStart(object: ObjectSegment): number | undefined {
  const { symbols, definitions, sections, mode, firstWord } = object;
  if (symbols.some(({ name, section }) => name === "start0" && section === TEXT_SECTION)) {
    return undefined;
  }
  const entry = definitions.find(({ entry }) => entry !== undefined)?.entry;
  // A protected procedure's entries come back only as data.
  if (entry !== undefined) return mode === "slave" ? undefined : entry;
  return firstWord > (sections[TEXT_SECTION].runs[0]?.offset ?? HALF) ? firstWord : undefined;
}

function wordsOf(runs: Run[]): Map<number, Word> {
  const words = new Map<number, Word>();
  for (const run of runs) run.words.forEach((word, i) => words.set(run.offset + i, { word }));
  return words;
}

function sectionWords({ sections }: ObjectSegment, n: number): Map<number, Word> {
  const { runs, relocations, dataRelocations, lines } = sections[n];
  const words = wordsOf(runs);
  const update = (offset: number, facts: Partial<Word>): void => {
    Object.assign(words.get(offset) ?? {}, facts);
  };
  for (const each of words.values()) each.isInstruction = false;
  for (const { offset, length, data } of lines) {
    for (let i = 0; i < length && !data; i++) update(offset + i, { isInstruction: true });
  }
  for (const { offset, half } of relocations) update(offset, { [half]: TEXT_SECTION });
  for (const { offset, half, section } of dataRelocations) update(offset, { [half]: section });
  return words;
}

function writeHeading(writer: SourceWriter, { name, bare, mode, rings }: ObjectSegment): void {
  if (/^[A-Za-z_.][\w.]*$/.test(name)) writer.line("name", name);
  if (bare) writer.line("bare");
  if (mode !== "slave") writer.line(mode === "master" ? "mastermode" : "executeonly");
  if (rings) writer.line("rings", `${rings.write},${rings.read},${rings.call}`);
}

/**
 * Declares the entries and links so that each gets its old place, and returns where static storage
 * ends. What no declaration can put back, such as a protected procedure's stubs, is given as data.
 */
function writeLinkage(
  writer: SourceWriter,
  object: ObjectSegment,
  words: Map<number, Word>[],
): number {
  const { definitions, links, sections, mode } = object;
  const entries = definitions.filter(({ entry }) => entry !== undefined);
  const ordinary = links.slice(entries.length);
  const stubs = entries[0]?.offset ?? links[0]?.offset ?? sections[LINK_SECTION].length;
  const firstLink = stubs + STUB_LENGTH * entries.length;
  const isRegular =
    (mode === "slave" || entries.length === 0) &&
    entries.every(({ offset }, i) => offset === stubs + STUB_LENGTH * i) &&
    ordinary.every(({ offset }, i) => offset === firstLink + 2 * i);

  for (const definition of definitions) {
    if (definition.section > LINK_SECTION) continue;
    if (definition.entry === undefined) writer.line("segdef", definition.name);
    else if (isRegular) writer.line(definition.gate ? "gate" : "entry", entryText(definition));
  }
  if (!isRegular || object.linkagePointer !== undefined) {
    writer.comment("This gives the same words, but not all that the linker needs to run them.");
  }
  const declared = new Set<string>();
  for (const link of isRegular ? ordinary : links) {
    const operand = linkOperand(writer, object, link);
    if (isRegular)
      writer.line("link", `${writer.unusedName(`.link${octal(link.offset)}`)},${operand}`);
    else Object.assign(words[LINK_SECTION].get(link.offset) ?? {}, { remark: operand });
    // An operand finds the first link to its target.
    const facts = isRegular && !declared.has(keyOf(link)) ? { operand } : { remark: operand };
    declared.add(keyOf(link));
    for (const { section, offset } of link.references)
      Object.assign(words[section].get(offset) ?? {}, facts);
  }
  return isRegular ? stubs : sections[LINK_SECTION].length;
}

function entryText({ name, gate }: Definition): string {
  const parameters = (gate?.parameters ?? []).map(
    ({ kind, words, optional }) =>
      (kind === "list" ? kind : kind[0] + words) + (optional ? "?" : ""),
  );
  const limit = gate?.limit === undefined ? "" : `,${gate.limit}`;
  return name + (parameters.length > 0 ? `(${parameters.join(",")})` : "") + limit;
}

function linkOperand(writer: SourceWriter, object: ObjectSegment, link: Link): string {
  const { target, addend, tag } = link;
  if (!("section" in target) || target.section <= LINK_SECTION) return linkText(object, link);
  return writer.address(target.section, addend) + modifierText(tag);
}
