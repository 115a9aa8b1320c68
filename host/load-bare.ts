/** Puts a program straight into core and starts the processors at it, with no supervisor. */

import type { Machine } from "../emulator/machine.js";
import { octal } from "../emulator/word.js";
import { InputError } from "../text/diagnostic.js";
import { SymbolTable } from "./inspect/symbols.js";
import type { BareSoftware } from "./setup.js";

/** Returns the program's names, if it came with its source. */
export function loadBare(machine: Machine, { image, source }: BareSoftware): SymbolTable {
  for (const { offset, words } of image.runs) {
    if (offset + words.length > machine.coreSize) {
      throw new InputError(
        `the image has a word at ${octal(offset + words.length - 1)}, but core ends at ` +
          `${octal(machine.coreSize - 1)}; add --controllers`,
      );
    }
    machine.load(offset, words);
  }
  const { starts } = image;
  for (const { number } of machine.processors) {
    machine.start(number, starts[Math.min(number, starts.length - 1)]);
  }
  if (!source) return new SymbolTable([]);
  const { object, sectionOffsets } = source;
  return new SymbolTable(
    object.sections.flatMap((section, n) => {
      const start = { word: sectionOffsets[n] };
      const loaded = section.kind !== "link" || section.hasStatic;
      return loaded ? [{ name: section.name, object, section, start, system: false }] : [];
    }),
  );
}
