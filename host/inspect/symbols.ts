/** Addresses, and the labels and source lines that go with them. */

import { InputError, suggestion } from "../../text/diagnostic.js";
import { closestPaths } from "../../text/paths.js";
import { fileName } from "../../text/wording.js";
import type { Definition, ObjectSegment, Section, SourceFile } from "../../asm/formats/object.js";
import { octal } from "../../emulator/word.js";

/** A word of a segment or, with no segment, a physical address. */
export interface Address {
  segment?: number;
  word: number;
}

/** A section of an object, and the address of its first word. */
export interface PlacedSection {
  name: string;
  object: ObjectSegment;
  section: Section;
  start: Address;
  /** Whether it is the supervisor's. */
  system: boolean;
}

export interface SourceLine {
  path: string;
  line: number;
  text: string;
}

export function formatAddress({ segment, word }: Address): string {
  return segment === undefined ? octal(word, 6) : `${octal(segment)}|${octal(word)}`;
}

/** Names and source lines for addresses, and addresses for them. */
export class SymbolTable {
  /** The program's sections come before the supervisor's, so its names are found first. */
  readonly sections: readonly PlacedSection[];

  constructor(
    sections: readonly PlacedSection[],
    /** Names for the segments that have no source, such as the stacks. */
    private readonly segmentNames: ReadonlyMap<number, string> = new Map(),
  ) {
    this.sections = sections.toSorted((a, b) => Number(a.system) - Number(b.system));
  }

  sectionAt({ segment, word }: Address): PlacedSection | undefined {
    return this.sections.find(
      ({ start, section }) =>
        start.segment === segment &&
        (segment !== undefined || (word >= start.word && word < start.word + section.length)),
    );
  }

  segmentName(segment: number): string | undefined {
    return this.sectionAt({ segment, word: 0 })?.name ?? this.segmentNames.get(segment);
  }

  /** The nearest label at or before an address, and how far before. */
  labelAt(address: Address): { name: string; distance: number } | undefined {
    const placed = this.sectionAt(address);
    if (!placed) return undefined;
    const offset = address.word - placed.start.word;
    let best: { name: string; value: number } | undefined;
    for (const label of labelsOf(placed)) {
      if (label.value <= offset && label.value > (best?.value ?? -1)) best = label;
    }
    return best && { name: best.name, distance: offset - best.value };
  }

  /** Such as `locker$wait+3` or `stack_32|50`, with offsets in octal; failing that, numbers. */
  nameOf(address: Address): string {
    const { segment, word } = address;
    const segmentName = segment === undefined ? undefined : this.segmentName(segment);
    const label = this.labelAt(address);
    if (!label) return segmentName ? `${segmentName}|${octal(word)}` : formatAddress(address);
    const name = label.distance === 0 ? label.name : `${label.name}+${octal(label.distance)}`;
    return segmentName ? `${segmentName}$${name}` : name;
  }

  /** Such as `hcs$wakeup`, for the stub that a call goes to. A stub has no label of its own. */
  entryAt(address: Address): string | undefined {
    const stub = this.stubAt(address);
    return stub && `${this.sectionAt(address)!.object.name}$${stub.name}`;
  }

  stubAt(address: Address): Definition | undefined {
    const placed = this.sectionAt(address);
    if (!placed) return undefined;
    const { object, section, start } = placed;
    return object.definitions.find(
      (one) =>
        one.entry !== undefined &&
        object.sections[one.section] === section &&
        one.offset === address.word - start.word,
    );
  }

  sourceAt(address: Address): SourceLine | undefined {
    const placed = this.sectionAt(address);
    if (!placed) return undefined;
    const word = address.word - placed.start.word;
    const entry = placed.section.lines.find(
      ({ offset, length }) => word >= offset && word < offset + length,
    );
    if (!entry) return undefined;
    const { path, lines } = placed.object.files[entry.file];
    return { path, line: entry.line, text: lines[entry.line - 1] ?? "" };
  }

  /** Every label, both alone and as `segment$label`. */
  names(): string[] {
    const names = this.sections.flatMap((placed) =>
      labelsOf(placed).flatMap(({ name }) => [name, `${placed.name}$${name}`]),
    );
    return [...new Set(names)];
  }

  /** Whether any source file could be the one that this path names. */
  hasFile(path: string): boolean {
    return this.filesNamed(path).length > 0;
  }

  /** The one source file that a path names, if any. */
  fileNamed(path: string): SourceFile | undefined {
    const [first, ...others] = this.filesNamed(path);
    const rivals = others.filter((other) => !isSameFile(first, other));
    if (rivals.length === 0) return first;
    throw ambiguous(
      path,
      [first, ...rivals].map((file) => file.path),
    );
  }

  /** The address of `label`, `segment$label` or `file.alm:line`. Throws unless there is just one. */
  lookup(text: string): Address {
    const place = splitFileAndLine(text);
    if (place) return this.lookupLine(place.path, place.line);
    const dollar = text.lastIndexOf("$");
    const name = text.slice(dollar + 1);
    const found = this.sections.flatMap((placed) => {
      if (dollar >= 0 && placed.name !== text.slice(0, dollar)) return [];
      const label = labelsOf(placed).find((candidate) => candidate.name === name);
      return label ? [{ placed, offset: label.value }] : [];
    });
    if (found.length > 0) return this.onlyPlace(text, dollar >= 0 ? found.slice(0, 1) : found);
    throw new InputError(`there is no label ${text}${suggestion(text, this.names())}`);
  }

  private filesNamed(path: string): SourceFile[] {
    const files = this.sections.flatMap((placed) =>
      placed.object.files.map((file) => ({ placed, file, path: file.path })),
    );
    return foremost(closestPaths(path, files)).map(({ file }) => file);
  }

  /** A line that makes no word stands for the next one that does. */
  private lookupLine(path: string, line: number): Address {
    const file = this.fileNamed(path);
    if (!file) throw new InputError(`there is no source file ${path}`);
    const found = this.sections.flatMap((placed) => {
      const isOurs = placed.object.files.map((other) => isSameFile(file, other));
      return placed.section.lines
        .filter((entry) => entry.line >= line && isOurs[entry.file])
        .map((entry) => ({ placed, offset: entry.offset, line: entry.line }));
    });
    found.sort((a, b) => a.line - b.line);
    if (found.length === 0) {
      throw new InputError(`no word was assembled from ${path} at or after line ${line}`);
    }
    // Several objects may include the file.
    const firsts = [...new Set(found.map(({ placed }) => placed.object))].map((object) =>
      found.find(({ placed }) => placed.object === object)!,
    );
    return this.onlyPlace(`${path}:${line}`, firsts);
  }

  private onlyPlace(text: string, found: { placed: PlacedSection; offset: number }[]): Address {
    const addresses = foremost(found).map(({ placed: { start }, offset }) => ({
      ...start,
      word: start.word + offset,
    }));
    if (new Set(addresses.map(formatAddress)).size === 1) return addresses[0];
    throw ambiguous(
      text,
      addresses.map((address) => this.nameOf(address)),
    );
  }
}

/** Of `file.alm:31`, where the path or the whole may be in quotes. */
export function splitFileAndLine(text: string): { path: string; line: number } | undefined {
  const [, , path, line] = /^(["']?)(.+?)\1?:(\d+)\1?$/.exec(text) ?? [];
  return path ? { path, line: Number(line) } : undefined;
}

/** The user's own names hide those of the bundled programs, which hide the supervisor's. */
function foremost<T extends { placed: PlacedSection }>(found: T[]): T[] {
  const rank = ({ placed: { system, object } }: T): number =>
    system ? 2 : Number(object.files[0].path.startsWith("programs/"));
  const best = Math.min(...found.map(rank));
  return found.filter((one) => rank(one) === best);
}

function ambiguous(text: string, choices: string[]): InputError {
  const distinct = [...new Set(choices)];
  const which =
    distinct.length > 1 ? `it could be ${distinct.join(" or ")}` : "several have that name";
  return new InputError(`${text} is ambiguous: ${which}`);
}

/** One include file may have been reached by two paths. */
function isSameFile(a: SourceFile, b: SourceFile): boolean {
  return (
    fileName(a.path) === fileName(b.path) &&
    a.lines.length === b.lines.length &&
    a.lines.every((line, n) => line === b.lines[n])
  );
}

/** A timeline asks for the names of thousands of addresses. */
const knownLabels = new WeakMap<PlacedSection, ObjectSegment["symbols"]>();

/** The labels that a person wrote, and not those that macros made up. */
function labelsOf(placed: PlacedSection): ObjectSegment["symbols"] {
  const known = knownLabels.get(placed);
  if (known) return known;
  const { object, section } = placed;
  const labels = object.symbols.filter(
    (symbol) =>
      symbol.section !== undefined &&
      object.sections[symbol.section] === section &&
      !symbol.name.startsWith("."),
  );
  knownLabels.set(placed, labels);
  return labels;
}
