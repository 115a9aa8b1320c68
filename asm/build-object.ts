/** Gathers what the second pass made into an object. */

import { toWord } from "../emulator/word.js";
import type { Assembly } from "./assembly.js";
import type { Cell } from "./layout.js";
import { LINK_SECTION, TEXT_SECTION } from "./formats/object.js";
import type { ObjectSegment, Section, SourcePosition, SymbolEntry } from "./formats/object.js";
import type { Name } from "./symbols.js";
import { resolve, sectionOf } from "./value.js";
import { fileName } from "../text/wording.js";

/** Gathers what the second pass made. */
export function buildObject(assembly: Assembly): ObjectSegment {
  const { layout, linkage, literals, reader, state, symbols } = assembly;
  const { mode = "slave", bare = false, rings } = state.header;
  const name = state.header.name ?? nameFromPath(reader.files[0].path);
  const lengths = layout.lengths();
  // Even a linkage section that holds nothing must exist for lp to point at it.
  if (literals.linkagePointer) lengths[LINK_SECTION] ||= layout.links.origin;
  const sections = layout.cells.map((cells, index): Section => {
    const block = layout.shared[index - LINK_SECTION - 1];
    return {
      kind: block ? "shared" : index === TEXT_SECTION ? "text" : "link",
      name: block?.name ?? name,
      length: lengths[index],
      absolute: index === TEXT_SECTION && layout.absolute,
      hasStatic: index === LINK_SECTION && layout.hasStatic,
      ...(block?.rings && { rings: block.rings }),
      ...contents(cells),
    };
  });
  return {
    name,
    mode,
    bare,
    firstWord: assembly.firstWord ?? 0,
    ...(literals.linkagePointer && { linkagePointer: resolve(literals.linkagePointer) }),
    ...(rings && { rings }),
    sections,
    definitions: [...linkage.definitions.values()],
    links: linkage.links.toSorted((a, b) => a.offset - b.offset),
    ...(linkage.firstReference && { firstReference: linkage.firstReference }),
    symbols: [...symbols.names].flatMap(symbolEntry),
    files: reader.files,
  };
}

function nameFromPath(path: string): string {
  return fileName(path).replace(/(?<=.)\.[^.]*$/, "") || "program";
}

type Contents = Pick<Section, "runs" | "relocations" | "dataRelocations" | "lines">;

function contents(cells: Cell[]): Contents {
  const { runs, relocations, dataRelocations, lines }: Contents = {
    runs: [],
    relocations: [],
    dataRelocations: [],
    lines: [],
  };
  let lastPosition: SourcePosition | undefined;
  cells.forEach((cell, offset) => {
    const follows = cells[offset - 1] !== undefined;
    if (follows) runs[runs.length - 1].words.push(cell.word);
    else runs.push({ offset, words: [cell.word] });
    for (const half of ["upper", "lower"] as const) {
      const section = cell[half];
      if (section === TEXT_SECTION) relocations.push({ offset, half });
      else if (section !== undefined) dataRelocations.push({ offset, half, section });
    }
    const { position } = cell;
    if (position && follows && position === lastPosition) lines[lines.length - 1].length++;
    else if (position) {
      const { file, line, column } = position;
      lines.push({ file, line, column, offset, length: 1 });
      if (cell.form !== "instruction") lines[lines.length - 1].data = true;
    }
    lastPosition = position;
  });
  return { runs, relocations, dataRelocations, lines };
}

/** A name equated to an address counts as a label. Constants are unsigned words. */
function symbolEntry([name, { value }]: [string, Name]): SymbolEntry[] {
  if (value.from?.kind === "external") return [];
  const number = toWord(resolve(value));
  const section = sectionOf(value);
  if (section !== undefined) return [{ name, kind: "label", value: number, section }];
  return [{ name, kind: value.from ? "temp" : "constant", value: number }];
}
