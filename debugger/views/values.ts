/** Expressions and temps, with their values. */

import { InputError } from "../../text/diagnostic.js";
import { SP } from "../../asm/encoding.js";
import type { ObjectSegment } from "../../asm/formats/object.js";
import { Tag } from "../../emulator/processor/modifiers.js";
import { lower, octal, signed, upper } from "../../emulator/word.js";
import { frameOf, mnemonicOf } from "../../host/inspect/calls.js";
import { parseExpression, type Expression } from "../../host/inspect/expression.js";
import type { Address } from "../../host/inspect/symbols.js";
import { offsetFrom } from "../../host/inspect/target.js";
import { formatValues } from "../../host/inspect/values.js";
import { styled } from "../io.js";
import type { Display, Session } from "../session.js";
import { wordsOfLine } from "../stepping-over.js";
import { showTable } from "./text.js";
import { characters, instructionText, pointerText, type Format } from "./words.js";

/** The lower half of a pointer's even word. */
const ITS: number = Tag.its;
const MOST_WORDS_SHOWN = 8;

export function valueText(session: Session, expression: Expression, format?: Format): string {
  const value = expression.value(session.cpu);
  if (format === "d" || (expression.isCount && !format)) return String(signed(value));
  if (format === "c") return characters(value);
  if (format === "i") return instructionText(session.target, value, session.scope.address);
  return format === "o" ? octal(value, 12) : `${octal(value, 12)} (${signed(value)}.)`;
}

function objectAt({ target }: Session, address: Address): ObjectSegment | undefined {
  return target.symbols.sectionAt(address)?.object;
}

/** In the order of the frame. */
function tempsOf(object?: ObjectSegment): ObjectSegment["symbols"] {
  return (
    object?.symbols.filter(({ kind }) => kind === "temp").sort((a, b) => a.value - b.value) ?? []
  );
}

/** A display that names a temp means nothing in another segment's frame. */
function isInScope(session: Session, { text, address }: Display): boolean {
  const object = objectAt(session, address);
  const names = text.split(/[^\w.$]+/);
  return (
    object === objectAt(session, session.scope.address) ||
    !tempsOf(object).some(({ name }) => names.includes(name))
  );
}

export function showDisplays(session: Session, displays = session.displays): void {
  for (const display of displays.filter((one) => isInScope(session, one))) {
    const { number, text, address, format } = display;
    let value: string;
    try {
      value = valueText(session, parseExpression({ ...session.scope, address }, text), format);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      value = `<${error.message}>`;
    }
    session.say(styled("faint", `${number}: `), `${text} = ${value}`);
  }
}

export function listDisplays(session: Session): void {
  const rows = session.displays.map((display) => [
    String(display.number),
    `${display.format ? `/${display.format} ` : ""}${display.text}`,
    isInScope(session, display) ? "" : "not shown here: it names another segment's temp",
  ]);
  if (rows.length === 0) session.say("There are no displays.");
  else showTable(session, undefined, rows);
}

/** An object records no lengths, so this reads them from the `temp` statements of its source. */
function declaredLengths({ files, symbols }: ObjectSegment): Map<string, number> {
  const lengths = new Map<string, number>();
  for (const line of files.flatMap(({ lines }) => lines)) {
    const [, kind, list = ""] = /^[^"]*?\btemp([d8]?)\s+([^\s";]+)/.exec(line) ?? [];
    for (const item of list.split(",")) {
      const [, name, count = "1"] = /^([\w.]+)(?:\((.*)\))?$/.exec(item) ?? [];
      const elements = symbols.find((one) => one.name === count)?.value ?? Number(count);
      if (name && elements >= 0)
        lengths.set(name, elements * (kind === "d" ? 2 : Number(kind || 1)));
    }
  }
  return lengths;
}

/** An even pair may be a pointer, or the name of a channel. */
function wordsText({ target, cpu }: Session, start: Address, length: number): string {
  const shown = Math.min(length, MOST_WORDS_SHOWN);
  const parts: string[] = [];
  for (let n = 0; n < shown;) {
    const offsets = (start.word + n) % 2 === 0 && n + 1 < shown ? [n++, n++] : [n++];
    const words = offsets.map((offset) => target.read(offsetFrom(start, offset), cpu));
    if (!words.every((word) => word !== undefined)) return "not in core";
    const isPointer = words.length === 2 && upper(words[0]) > 0 && lower(words[0]) === ITS;
    parts.push(isPointer ? pointerText(target, words[0], words[1]) : formatValues(words, target));
  }
  return parts.join(", ") + (shown < length ? `, ... (${length} words)` : "");
}

/** Whether the rest of this line moves sp, as `save` does. */
function isBeforeSave({ target, cpu, scope: { address } }: Session): boolean {
  const { start, length } = wordsOfLine(target, address) ?? { start: address, length: 0 };
  return Array.from({ length: start.word + length - address.word }).some(
    (_, n) => mnemonicOf(target.read(offsetFrom(address, n), cpu)) === `eab${SP}`,
  );
}

export function showLocals(session: Session): void {
  const object = objectAt(session, session.scope.address);
  const temps = tempsOf(object);
  const lengths = object && declaredLengths(object);
  const rows = temps.flatMap(({ name, value }, n) => {
    // The macros keep their own temps under names that begin with a point.
    if (name.startsWith(".")) return [];
    const length = lengths?.get(name) ?? (temps.at(n + 1)?.value ?? value + 1) - value;
    const words = wordsText(session, offsetFrom(frameOf(session.cpu), value), length);
    return [[name, `sp|${octal(value)}`, words]];
  });
  if (rows.length === 0) session.say("There are no temps here.");
  else if (isBeforeSave(session)) session.say("There is no frame yet: `next` does the save.");
  else showTable(session, undefined, rows);
}
