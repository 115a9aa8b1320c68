import { InputError } from "../../text/diagnostic.js";
import type { Definition, ObjectSegment } from "../../asm/formats/object.js";
import { pack } from "../../asm/operands/characters.js";
import { fromHalves } from "../../emulator/word.js";
import type { Layout } from "./layout.js";
import { itsPair, type Linker } from "./linker.js";
import type { Field } from "./names.js";
import { USER_RING, type Program, type Segment } from "./segments.js";

function isStart({ entry, gate }: Definition): boolean {
  return entry !== undefined && !gate;
}

export function hasEntry({ definitions }: ObjectSegment): boolean {
  return definitions.some(isStart);
}

/** A program starts at its first entry that is not a gate. */
export function firstEntry(program: Program): { object: ObjectSegment; definition: Definition } {
  for (const object of program.objects) {
    const definition = object.definitions.find(isStart);
    if (definition) return { object, definition };
  }
  throw new InputError(
    `${program.name} has nowhere to start: name a label in an entry statement, or use --bare`,
  );
}

/** The supervisor knows a program by where its entry is in the directory. */
export function directoryOffset(index: number, at: Layout): number {
  return at("directory.first") + index * at("program.size");
}

/** The directory of programs, as `directory.incl.alm` lays it out. */
export function directoryWords(
  { programs, autorun }: { programs: readonly Program[]; autorun: boolean },
  segments: readonly Segment[],
  linker: Linker,
  at: Layout,
): Float64Array {
  const words = new Float64Array(directoryOffset(programs.length, at));
  words[at("directory.end")] = fromHalves(words.length, 0);
  words[at("directory.autorun")] = Number(autorun);
  programs.forEach((program, index) => {
    const set = (name: Field<"program">, ...values: number[]): void =>
      words.set(values, directoryOffset(index, at) + at(`program.${name}`));
    const { object, definition } = firstEntry(program);
    const own = segments.filter((segment) => segment.program === program);
    set("entry", ...itsPair(linker.pointerTo(object, definition)));
    set("ring", fromHalves(object.rings?.write ?? USER_RING, 0));
    set("segments", fromHalves(own[0].number, own[0].number + own.length));
    set("has_data", Number(own.some((segment) => segment.class === "data")));
    set("name", ...countedString(consoleName(program.name), at("program.name_size")));
    const summaryWords = at("program.size") - at("program.summary");
    set("summary", ...countedString(program.summary ?? "", summaryWords));
  });
  return words;
}

/** A name as one word that can be typed at the console. */
function consoleName(name: string): string {
  return name.replace(/[^!-%'-~]/g, "_");
}

/** As `acc` assembles it, cut to fit in `size` words. */
function countedString(text: string, size: number): number[] {
  const kept = text.replace(/[^ -~]/g, "?").slice(0, 4 * size - 1);
  return pack([kept.length, ...Array.from(kept, (character) => character.charCodeAt(0))], 9);
}
