/** Finds out how a saved machine's tape was laid out from the tape itself, with no linker. */

import type { ObjectSegment, Section } from "../../asm/formats/object.js";
import { upper } from "../../emulator/word.js";
import { layoutOf, type Layout } from "./layout.js";
import type { Field } from "./names.js";
import { segmentOf, type Program } from "./segments.js";
import type { Tape, TapeContents } from "./tape.js";

/** All that the tape does not tell: the segment number of each section in turn, if it has one. */
export type SegmentNumbers = (number | null)[];

interface Owned {
  program?: Program;
  object: ObjectSegment;
  section: Section;
}

export function segmentNumbers(contents: TapeContents, { segments }: Tape): SegmentNumbers {
  const numbers = new Map(segments.map(({ section, number }) => [section, number]));
  return sectionsOf(contents).map(({ section }) => numbers.get(section) ?? null);
}

export function readTape(
  contents: TapeContents,
  records: Tape["records"],
  stored?: SegmentNumbers,
): Tape {
  const at = layoutOf(contents.supervisor);
  const dbr = records[0][at("bootstrap$boot_dbr")];
  const table = loadedAt(upper(dbr) * 64, at("sst.size"), records);
  const get = (column: Field<"sst">, number: number): number => table[at(`sst.${column}`) + number];
  const addresses = new Map<number, number>();
  table.subarray(at("sst.dseg"), at("sst.dseg") + at("seg.count")).forEach((descriptor, number) => {
    if (descriptor !== 0) addresses.set(number, upper(descriptor) * 64);
  });
  const sections = sectionsOf(contents);
  const numbers = stored ?? firstNumbers(sections, at);
  const segments = sections.flatMap(({ program, object, section }, n) => {
    const number = numbers[n];
    if (number === null) return [];
    if (!get("length", number)) throw new RangeError("a segment is not on the tape");
    const ring = (column: Field<"sst">): number => upper(get(column, number));
    const access = {
      low: ring("low"),
      write: ring("write"),
      read: ring("read"),
      call: ring("call"),
    };
    return {
      ...segmentOf(number, object, section, program),
      access,
      private: !addresses.has(number),
    };
  });
  return { records, segments, addresses, dbr };
}

function sectionsOf({ supervisor, programs }: TapeContents): Owned[] {
  const of = (objects: ObjectSegment[], program?: Program): Owned[] =>
    objects.flatMap((object) => object.sections.map((section) => ({ program, object, section })));
  return [...of(supervisor), ...programs.flatMap((program) => of(program.objects, program))];
}

/** The first release stored no numbers. This was its rule, whatever the linker's is today. */
function firstNumbers(sections: Owned[], at: Layout): SegmentNumbers {
  let next = at("seg.first");
  return sections.map(({ program, object, section: { kind, length } }) => {
    const system = program ? undefined : object.name;
    if (system === "bootstrap" || (length === 0 && kind !== "shared")) return null;
    return system === "hcs" && kind === "text" ? at("seg.hcs") : next++;
  });
}

/** What the bootstrap puts in part of core. Each record follows a label that gives its address. */
function loadedAt(address: number, length: number, records: Tape["records"]): Float64Array {
  const words = new Float64Array(length);
  for (let n = 1; n + 1 < records.length; n += 2) {
    const start = Math.floor(records[n][0] / 4096) - address;
    // A typed array ignores what falls outside it.
    records[n + 1].forEach((word, i) => (words[start + i] = word));
  }
  return words;
}
