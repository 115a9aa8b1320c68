/** Says what a gate wanted of an argument list, and what it got. */

import type { Gate, GateParameter } from "../../asm/formats/object.js";
import { counted } from "../../text/wording.js";
import type { SymbolTable } from "./symbols.js";
import type { ArgumentFlaw } from "./tables.js";

/** The control field of ap, when it is paired with ab. */
const PAIRED = 0o100000;

const UNPAIRED =
  "\n    ap is no longer paired with ab, as after a store into sp|0, where a call keeps the bases;" +
  " keep scratch words in a temp";

export function explainFlaw(flaw: ArgumentFlaw, gate: Gate, symbols: SymbolTable): string {
  return mismatch(flaw, gate, symbols) + (flaw.pairing === PAIRED ? "" : UNPAIRED);
}

function mismatch(flaw: ArgumentFlaw, { parameters }: Gate, symbols: SymbolTable): string {
  const { kind, index, count, address } = flaw;
  const place = symbols.nameOf(address);
  const number = index / 2;
  const argument = (): string => `argument ${number} must be ${wanted(parameters[number - 1])}`;
  const least = parameters.filter(({ optional }) => !optional).length;
  const range = least < parameters.length ? `${least} to ` : "";
  const takes = `the gate takes ${range}${counted(parameters.length, "argument")}`;
  switch (kind) {
    case "list":
      return `${takes}, and ap points at ${place}, which is odd or cannot be read`;
    case "count":
      return count % 2 === 0
        ? `${takes}, and got ${count / 2}`
        : `${takes}, and the list begins with ${count}, which is not twice a count`;
    case "pointer":
      return `${argument()}, and the list has no plain its pointer for it`;
    case "length":
      return `${argument()}, and the count at ${place} is more`;
    case "access": {
      const isText = symbols.sectionAt(address)?.section.kind === "text";
      const cure = isText && parameters[number - 1].kind === "write";
      const hint = ", in a procedure, which cannot be written; give a temp or a shared word";
      return `${argument()}, and got ${place}${cure ? hint : ""}`;
    }
  }
}

function wanted({ kind, words }: GateParameter): string {
  if (kind === "list") return "a list of up to 32 pairs that the caller can read";
  if (kind === "pointer") return "a pointer that the caller can read";
  return `${counted(words, "word")} that the caller can ${kind}`;
}
