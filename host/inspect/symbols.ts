/** Addresses, and the labels and source lines that go with them. */

import { InputError, suggestion } from "../../text/diagnostic.js";
import type { ObjectSegment, Section } from "../../asm/formats/object.js";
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
    const placed = this.sectionAt(address);
    if (!placed) return undefined;
    const { object, section, start } = placed;
    const stub = object.definitions.find(
      (one) =>
        one.entry !== undefined &&
        object.sections[one.section] === section &&
        one.offset === address.word - start.word,
    );
    return stub && `${object.name}$${stub.name}`;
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

  /** Whether any source file has this name, with as many of its folders as are given. */
  hasFile(file: string): boolean {
    return this.sections.some(({ object }) => object.files.some(({ path }) => isFile(path, file)));
  }

  /** The address of `label`, `segment$label` or `file.alm:line`. Throws if there is none. */
  lookup(text: string): Address {
    const [, file, line] = /^(.+):(\d+)$/.exec(text) ?? [];
    if (file) return this.lookupLine(file, Number(line));
    const dollar = text.lastIndexOf("$");
    const name = text.slice(dollar + 1);
    for (const placed of this.sections) {
      if (dollar >= 0 && placed.name !== text.slice(0, dollar)) continue;
      const label = labelsOf(placed).find((candidate) => candidate.name === name);
      if (label) return { ...placed.start, word: placed.start.word + label.value };
    }
    throw new InputError(`there is no label ${text}${suggestion(text, this.names())}`);
  }

  /** A line that makes no word stands for the next one that does. */
  private lookupLine(file: string, line: number): Address {
    const candidates = this.sections.flatMap(({ object, section, start }) =>
      section.lines
        .filter((entry) => entry.line >= line && isFile(object.files[entry.file].path, file))
        .map((entry) => ({ entry, address: { ...start, word: start.word + entry.offset } })),
    );
    const [first] = candidates.sort((a, b) => a.entry.line - b.entry.line);
    if (!first) throw new InputError(`no word was assembled from ${file} at or after line ${line}`);
    return first.address;
  }
}

function isFile(path: string, file: string): boolean {
  return `/${path.replaceAll("\\", "/")}`.endsWith(`/${file.replaceAll("\\", "/")}`);
}

/** The labels that a person wrote, and not those that macros made up. */
function labelsOf({ object, section }: PlacedSection): ObjectSegment["symbols"] {
  return object.symbols.filter(
    (symbol) =>
      symbol.section !== undefined &&
      object.sections[symbol.section] === section &&
      !symbol.name.startsWith("."),
  );
}
