/** What a dynamic tape carries for ring 0's linker, as `definitions.incl.alm` lays it out. */

import { strToU8 } from "fflate";
import { InputError } from "../../text/diagnostic.js";
import { LINK_SECTION, type Link } from "../../asm/formats/object.js";
import { pack } from "../../asm/operands/characters.js";
import { fromHalves, HALF } from "../../emulator/word.js";
import { firstLinks } from "./dynamic.js";
import type { Layout } from "./layout.js";
import { itbPair, itsPair, type Linker } from "./linker.js";
import type { Field, OptionalName } from "./names.js";
import type { SegmentTable } from "./segment-table.js";
import type { Pointer, Program, Segment } from "./segments.js";

type Group = "known" | "search" | "definition" | "link";

/** The page table and the first page of a linkage section, which every process will want. */
const LINKAGE_UNITS = 2;

const inUpper = (value: number): number => fromHalves(value, 0);
const inHalves = ({ segment, word }: Pointer): number => fromHalves(segment, word);

export class Definitions {
  /** Where each thing went that many refer to: a name, a program's search list, a segment's symbols. */
  private readonly places = new Map<string | Program | Segment, number>();

  constructor(
    private readonly table: SegmentTable,
    private readonly linker: Linker,
    private readonly at: Layout,
  ) {}

  enter(segments: readonly Segment[]): void {
    const { table, at } = this;
    if (at("sst.known") === undefined) throw new InputError("this supervisor has no linker");
    for (const segment of segments) {
      if (!segment.program || segment.class === "data") continue;
      const known = this.append(this.known(segment, segment.program));
      table.words[at("sst.known")! + segment.number] += known;
    }
    table.words[at("sst.linkage_units")!] = LINKAGE_UNITS;
    table.enter({ number: at("seg.first_calls")!, length: at("seg.stack") * at("first.size")! });
    if (table.words.length > HALF) throw new InputError("too many links and names for one tape");
  }

  private known(segment: Segment, program: Program): number[] {
    const { object, section } = segment;
    const links: number[] = [];
    for (const link of section.kind === "link" ? object.links : []) {
      links[link.offset / 2] = inUpper(this.append(this.link(link, segment)));
    }
    const [first = 0, argument = 0] = firstLinks(object).map(({ offset }) =>
      inHalves(this.linker.pointerTo(object, { section: LINK_SECTION, offset })),
    );
    return this.record("known", {
      search: this.once(program, () => this.searchList(program)),
      links: inUpper(this.append(Array.from(links, (word) => word ?? 0))),
      pairs: inUpper(links.length),
      first,
      argument,
      caller: inHalves(this.linker.system("crossing_$first")),
    });
  }

  private link({ target, symbol, addend, tag }: Link, { object }: Segment): number[] {
    const isOwn = "section" in target && symbol === undefined;
    const name = "segment" in target ? target.segment : object.name;
    const own = isOwn ? this.linker.pointerTo(object, { ...target, offset: 0 }).segment : 0;
    return this.record("link", {
      segment: isOwn || "base" in target ? 0 : this.name(name),
      symbol: symbol === undefined ? 0 : this.name(symbol),
      pair:
        "base" in target
          ? itbPair(target.base, addend, tag)
          : itsPair({ segment: own, word: addend }, tag),
    });
  }

  /** A procedure's text and linkage go by one name, so the first stands for both. */
  private searchList(program: Program): number[] {
    const rows = this.linker
      .visibleFrom(program)
      .filter(({ section, object }) => section.kind !== "link" || object.sections[0].length === 0)
      .flatMap((segment) =>
        this.record("search", {
          name: this.name(segment.section.name),
          number: inUpper(segment.number),
          is_data: Number(segment.class === "data"),
          definitions: this.once(segment, () => this.definitionsOf(segment)),
        }),
      );
    return [...rows, 0];
  }

  private definitionsOf({ object, section }: Segment): number[] {
    const rows = object.definitions
      .filter((one) => object.sections[one.section].name === section.name)
      .flatMap((one) =>
        this.record("definition", {
          name: this.name(one.name),
          value: inHalves(this.linker.pointerTo(object, one)),
        }),
      );
    return [...rows, 0];
  }

  private name(text: string): number {
    return this.once(text, () => {
      const characters = [...strToU8(text)];
      const words = pack(characters, 9);
      return [fromHalves(words.length, characters.length), ...words];
    });
  }

  private record<G extends Group>(
    group: G,
    fields: Record<Exclude<Field<G, OptionalName>, "size">, number | number[]>,
  ): number[] {
    const offset = (field: string): number => this.at(`${group}.${field}` as OptionalName)!;
    const words = new Float64Array(offset("size"));
    for (const [field, value] of Object.entries<number | number[]>(fields)) {
      words.set([value].flat(), offset(field));
    }
    return [...words];
  }

  /** Gives the place in the upper half of a word. */
  private once(key: string | Program | Segment, make: () => number[]): number {
    if (!this.places.has(key)) this.places.set(key, inUpper(this.append(make())));
    return this.places.get(key)!;
  }

  private append(words: readonly number[]): number {
    const start = this.table.words.length;
    for (const word of words) this.table.words.push(word);
    return start;
  }
}
