/** The supervisor keeps no list of locks, so this looks for them in the shared segments. */

import { upper } from "../../emulator/word.js";
import type { Pointer, Program } from "../link/segments.js";
import { Code, operandOf } from "./code.js";
import type { Supervisor } from "./supervisor.js";

export interface HeldLock {
  lock: Pointer;
  holder: number;
}

/**
 * A held lock is an id and then the name of a channel of that process. A program that makes channels
 * may keep such records of its own, so there a lock must also be one that it gives to the Locker.
 */
export function heldLocks(supervisor: Supervisor): HeldLock[] {
  const { tape, tables, symbols } = supervisor;
  const lastId = tables.word("tc.last_id");
  const mark = supervisor.at("stack.name_mark");
  return tape.segments.flatMap(({ number: segment, section, program }) => {
    if (!program || section.kind !== "shared") return [];
    const words = supervisor.wordsOf(section);
    if (!words.some((word) => word !== 0 && word <= lastId)) return [];
    const given = locksGiven(supervisor, program).filter((one) => one.segment === segment);
    const makesChannels = program.objects.some(({ links }) =>
      links.some(({ symbol }) => symbol === "create_ev_chn"),
    );
    const label = (word: number): string | undefined => symbols.labelAt({ segment, word })?.name;
    const isHeld = (word: number): boolean => {
      const holder = words[word];
      if (holder === 0 || holder > lastId) return false;
      if (given.some((one) => one.word === word && !one.indexed)) return true;
      const pair = (word + 2) & ~1;
      const serial = words[pair + 1];
      if (words[pair] !== holder || (pair > word + 1 && words[word + 1] !== 0)) return false;
      if (mark ? upper(serial) >> 9 !== mark >> 9 : !serial || serial % 4 !== 0) return false;
      return !makesChannels || given.some((one) => one.indexed && label(one.word) === label(word));
    };
    const held: HeldLock[] = [];
    for (let word = 0; word < section.length; word++) {
      if (isHeld(word)) held.push({ lock: { segment, word }, holder: words[word] });
    }
    return held;
  });
}

/** The addresses that a program puts into the pointers that it hands to the Locker. */
function locksGiven(supervisor: Supervisor, program: Program): (Pointer & { indexed: boolean })[] {
  return program.objects.flatMap((object) => {
    const code = new Code(supervisor, object);
    const calls = code.find((at) => code.calleeAt(at)?.segment === "locker");
    const pointers = calls.map((call) => code.argumentsAt(call)[0]);
    return code
      .find((at) => code.storesPointer(at) && pointers.includes(operandOf(code.words[at + 1])))
      .flatMap((at) => code.linkAt(at) ?? []);
  });
}
