/** Addresses for `--dump` and the library, which name words of core with no processor in view. */

import { octal } from "../../emulator/word.js";
import { InputError } from "../../text/diagnostic.js";
import type { Installation } from "../installation.js";
import { parseFixedAddress, splitRange } from "./addresses.js";

/** Where in core an address is, or the word `offset` after it, if all processes share it. */
export function physicalAddress(installation: Installation, text: string, offset = 0): number {
  const { machine, supervisor, symbols } = installation;
  const { segment, word: first } = parseFixedAddress(symbols, text);
  const word = first + offset;
  const physical = segment === undefined ? word : supervisor?.physical({ segment, word });
  if (physical === undefined || word < 0) throw new InputError(`${text} has no one place in core`);
  if (physical < machine.coreSize) return physical;
  throw new InputError(`${text} is beyond core, which ends at ${octal(machine.coreSize - 1)}`);
}

/** The words of core from one end of a range to the other. Each end is a whole address. */
export function physicalRange(installation: Installation, text: string): number[] {
  const { from, to = from, count = 1 } = splitRange(installation.symbols, text, "end");
  const first = physicalAddress(installation, from);
  const last = physicalAddress(installation, to, count - 1);
  if (last < first) throw new InputError(`the range ${text} ends before it begins`);
  return Array.from({ length: last - first + 1 }, (_, n) => first + n);
}
