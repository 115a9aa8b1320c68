/** Reads the semaphores of supervisor/library/semaphore_.alm, for reports and stories. */

import { signed } from "../../emulator/word.js";
import type { Pointer } from "../link/segments.js";
import type { Supervisor } from "./supervisor.js";
import type { PlacedSection } from "./symbols.js";
import type { ProcessInfo } from "./tables.js";

/** None in a supervisor that is older than the library. */
export function semaphoreLibrary({ symbols }: Supervisor): PlacedSection | undefined {
  return symbols.sections.find(({ system, name }) => system && name === "semaphore_");
}

/** A constant of semaphores.incl.alm. */
export function semaphoreField({ object }: PlacedSection, field: string): number {
  return object.symbols.find(({ name }) => name === `semaphore.${field}`)!.value;
}

/** The semaphore in whose queue a process stands. */
export function awaitedSemaphore(
  supervisor: Supervisor,
  process: ProcessInfo,
): Pointer | undefined {
  const library = semaphoreLibrary(supervisor);
  if (!library) return undefined;
  const [mark, marked, queue, size] = ["mark", "marked", "queue", "size"].map((field) =>
    semaphoreField(library, field),
  );
  for (const { section, number: segment, program } of supervisor.tape.segments) {
    if (!program || section.kind === "text") continue;
    const read = (word: number): number => supervisor.read({ segment, word }, process);
    for (let word = 0; word + size <= section.length; word += 2) {
      if (read(word + mark) !== marked) continue;
      const end = Math.min(size, queue - 2 * signed(read(word)));
      for (let n = queue; n < end; n += 2) {
        if (read(word + n) === process.id) return { segment, word };
      }
    }
  }
  return undefined;
}
