import { diagnosticAt, InputError, suggestion, type Diagnostic } from "../../text/diagnostic.js";
import {
  LINK_SECTION,
  type Definition,
  type Link,
  type ObjectSegment,
} from "../../asm/formats/object.js";
import { Tag } from "../../emulator/processor/modifiers.js";
import { fromHalves } from "../../emulator/word.js";
import type { Pointer, Program, Segment } from "./segments.js";

export function itsPair({ segment, word }: Pointer, tag = 0): [number, number] {
  return [fromHalves(segment, Tag.its), fromHalves(word, tag)];
}

export function itbPair(base: number, word: number, tag: number): [number, number] {
  return [fromHalves(base << 15, Tag.itb), fromHalves(word, tag)];
}

/** A name that a link cannot be bound to. */
class Unbound extends Error {}

const LEAVE_IT = "; with --dynamic, a link is not made until it is used";

/** Binds links before the bootload. On a dynamic tape, the programs' are left to the supervisor. */
export class Linker {
  constructor(private readonly segments: readonly Segment[]) {}

  /** The words of every segment, with its links made. Reports all the missing names at once. */
  bind(dynamic = false): Map<Segment, Float64Array> {
    const diagnostics: Diagnostic[] = [];
    const contents = new Map<Segment, Float64Array>();
    for (const segment of this.segments) {
      const { object, section } = segment;
      const words = new Float64Array(section.length);
      for (const run of section.runs) words.set(run.words, run.offset);
      if (section.kind === "text" && object.linkagePointer !== undefined) {
        const linkage = this.sectionOf(object, LINK_SECTION)?.number ?? 0;
        words.set(itsPair({ segment: linkage, word: 0 }), object.linkagePointer);
      }
      const isBound = section.kind === "link" && !(dynamic && segment.program);
      for (const link of isBound ? object.links : []) {
        const made = this.resolve(link, segment);
        if (typeof made !== "string") words.set(made, link.offset);
        else {
          const message = made + (segment.program ? LEAVE_IT : "");
          diagnostics.push(diagnosticAt(object, link.position, message));
        }
      }
      contents.set(segment, words);
    }
    if (diagnostics.length > 0) throw InputError.from(diagnostics);
    return contents;
  }

  /** The pair that a link is when made, or else why it cannot be. */
  resolve(link: Link, from: Segment): [number, number] | string {
    try {
      return this.pairFor(link, from);
    } catch (error) {
      if (error instanceof Unbound) return error.message;
      throw error;
    }
  }

  /** Where a `segment$symbol` of the supervisor leads. */
  system(reference: string): Pointer {
    const [name, symbol] = reference.split("$");
    return this.find(this.visibleFrom(undefined), name, symbol, "the supervisor");
  }

  pointerTo(object: ObjectSegment, { section, offset }: Omit<Definition, "name">): Pointer {
    return { segment: this.sectionOf(object, section)?.number ?? 0, word: offset };
  }

  private sectionOf(object: ObjectSegment, index: number): Segment | undefined {
    return this.segments.find(({ section }) => section === object.sections[index]);
  }

  /** A program's own segments come first, so its names hide the supervisor's. */
  visibleFrom(program: Program | undefined): Segment[] {
    const own = this.segments.filter((segment) => program && segment.program === program);
    return [...own, ...this.segments.filter((segment) => !segment.program)];
  }

  private pairFor({ target, symbol, addend, tag }: Link, from: Segment): [number, number] {
    const { object } = from;
    const visible = this.visibleFrom(from.program);
    if ("base" in target) {
      const word = symbol === undefined ? 0 : this.findAnywhere(visible, symbol, object.name);
      return itbPair(target.base, word + addend, tag);
    }
    let place: Pointer;
    if ("segment" in target) place = this.find(visible, target.segment, symbol, object.name);
    else if (symbol !== undefined) place = this.find([from], object.name, symbol, object.name);
    else place = { segment: this.sectionOf(object, target.section)?.number ?? 0, word: 0 };
    return itsPair({ segment: place.segment, word: place.word + addend }, tag);
  }

  private find(visible: Segment[], name: string, symbol: string | undefined, who: string): Pointer {
    const named = visible.filter(({ section }) => section.name === name);
    const wanted = symbol === undefined ? `<${name}>` : `${name}$${symbol}`;
    if (named.length === 0) {
      const hint = suggestion(
        name,
        visible.map(({ section }) => section.name),
      );
      throw new Unbound(`${who} refers to ${wanted}, but there is no segment ${name}${hint}`);
    }
    if (symbol === undefined) {
      const data = named.find(({ section }) => section.kind === "shared");
      return { segment: (data ?? named[0]).number, word: 0 };
    }
    const exported: string[] = [];
    for (const { object } of named) {
      for (const definition of object.definitions) {
        if (object.sections[definition.section].name !== name) continue;
        if (definition.name === symbol) return this.pointerTo(object, definition);
        exported.push(definition.name);
      }
    }
    const hint = suggestion(symbol, exported);
    throw new Unbound(`${who} refers to ${wanted}, but ${name} does not export ${symbol}${hint}`);
  }

  /** `base|[symbol]` names no segment, so the name must be unambiguous. */
  private findAnywhere(visible: Segment[], symbol: string, who: string): number {
    const offsets = new Set<number>();
    for (const { object } of visible) {
      for (const { name, offset } of object.definitions) if (name === symbol) offsets.add(offset);
    }
    if (offsets.size === 1) return [...offsets][0];
    const why = offsets.size === 0 ? "no segment exports it" : "several segments export it";
    throw new Unbound(`${who} refers to [${symbol}] through a base, but ${why}`);
  }
}
