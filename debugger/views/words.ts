/** Words of core, as numbers, characters, instructions, pointers and source. */

import { disassemble, hasAddress, linkText } from "../../asm/disassembler/disassemble.js";
import { BASE_BIT, LP } from "../../asm/encoding.js";
import { expandTabs, fileName } from "../../text/wording.js";
import { MODIFIER_NAMES, Tag, tagOf } from "../../emulator/processor/modifiers.js";
import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { field, octal, signed, upper } from "../../emulator/word.js";
import { formatAddress, type Address } from "../../host/inspect/symbols.js";
import { styled } from "../io.js";
import type { Session } from "../session.js";
import { offsetFrom, sameAddress, type Target } from "../../host/inspect/target.js";

export const FORMATS = ["o", "d", "c", "i", "p"] as const;
export type Format = (typeof FORMATS)[number];

/** An instruction in ALM, which writes numbers in decimal, with what it refers to by name. */
export function instructionText(target: Target, word: number, address: Address): string {
  const { symbols } = target;
  const labelAt = (offset: number): string | undefined => {
    const label = symbols.labelAt({ ...address, word: offset });
    return label?.distance === 0 ? label.name : undefined;
  };
  const text = disassemble(word, labelAt).trim();
  const object = symbols.sectionAt(address)?.object;
  const throughLp = (word & BASE_BIT) !== 0 && field(word, 0, 2) === LP;
  const link = throughLp && object?.links.find(({ offset }) => offset === field(word, 3, 17));
  if (object && link) return `${text}  " ${linkText(object, link)}`;
  const isUnnamed = hasAddress(word) && upper(word) > 7 && !labelAt(upper(word));
  return isUnnamed ? `${text}  " octal ${octal(upper(word))}` : text;
}

export function characters(word: number): string {
  const shown = [0, 9, 18, 27].map((bit) => {
    const code = field(word, bit, bit + 8);
    return code >= 0o40 && code < 0o177 ? String.fromCharCode(code) : `\\${octal(code, 3)}`;
  });
  return `"${shown.join("")}"`;
}

export function pointerText(target: Target, even: number, odd: number): string {
  const modifier = tagOf(odd) === Tag.n ? "" : `,${MODIFIER_NAMES[tagOf(odd)] ?? "?"}`;
  if (tagOf(even) === Tag.itb) {
    return `itb ${BASE_NAMES[field(even, 0, 2)]}|${octal(upper(odd))}${modifier}`;
  }
  if (tagOf(even) !== Tag.its) return "not a pointer";
  return `its ${target.describe({ segment: upper(even), word: upper(odd) })}${modifier}`;
}

/** Shows one word, or a pair as a pointer, and returns how many words that took. */
export function showWord(session: Session, address: Address, format: Format): number {
  const { target, cpu } = session;
  const length = format === "p" ? 2 : 1;
  const words = Array.from({ length }, (_, n) => target.read(offsetFrom(address, n), cpu));
  const label = styled("address", formatAddress(address));
  if (words.includes(undefined)) {
    session.say(label, styled("faint", "  not in core"));
    return length;
  }
  const [word, odd] = words as number[];
  const meaning = {
    o: () => "",
    d: () => `${signed(word)}.`,
    c: () => characters(word),
    i: () => instructionText(target, word, address),
    p: () => `${octal(odd, 12)}  ${pointerText(target, word, odd)}`,
  }[format]();
  const name = target.nameOf(address);
  const isHere = format === "i" && sameAddress(address, target.runningAddress(cpu));
  const remarks = [name, isHere ? `<- cpu ${cpu.number}` : ""].filter(Boolean).join("  ");
  const width = remarks && { o: 0, d: 13, c: 18, i: 34, p: 0 }[format];
  session.say(
    label,
    `  ${octal(word, 12)}`,
    meaning && `  ${meaning.padEnd(width || 0)}`,
    styled("faint", remarks && `  ${remarks}`),
  );
  return length;
}

/** Such as `bank.alm:31`. */
export function sourceName(target: Target, address: Address): string {
  const source = target.symbols.sourceAt(address);
  return source ? `${fileName(source.path)}:${source.line}` : "";
}

/** Lines of a source file, with a mark at each processor's. */
export function showSource(session: Session, path: string, lines: string[], first: number): void {
  const { target } = session;
  const isAt = (cpu: Processor, line: number): boolean => {
    const source = target.symbols.sourceAt(target.runningAddress(cpu));
    return source?.path === path && source.line === line;
  };
  session.say(styled("faint", path));
  lines.forEach((text, n) => {
    const here = session.machine.processors.filter((cpu) => isAt(cpu, first + n));
    const mark = here.length > 0 ? `${here.map(({ number }) => number).join(",")}>` : "";
    const line =
      `${mark.padStart(4)}${String(first + n).padStart(5)}  ${expandTabs(text)}`.trimEnd();
    session.say(mark ? styled("title", line) : line);
  });
}
