/** Parses a macro's body, and expands it for each call. */

import { COST, LIMITS, LimitError } from "../limits.js";
import type { Passage } from "./reader.js";

/** A piece of a macro's body. */
type Part =
  | string
  | { kind: "newline"; line: number }
  | { kind: "value"; control: string; n: number; last: number }
  | { kind: "repeat"; n: number; body: Part[] }
  | { kind: "select"; test: string; subject: Part[]; choices: Part[][] };

export interface Macro {
  name: string;
  file: number;
  firstLine: number;
  body: Part[];
}

/** A fault in a macro's body, at a line of its file and an offset in that line. */
export class MacroError extends Error {
  constructor(
    message: string,
    readonly line: number,
    readonly at: number,
  ) {
    super(message);
  }
}

/** A control sequence: its letters, a number of up to three digits, and the second number of `&R`. */
const CONTROL =
  /&(\^=|[<>]=?|[Ff][Qq]|[=s[;\])&KkUupnix(AlFfR]|(?=\d))((?<=[&(AlFfQqR])\d{1,3})?(?:(?<=R\d*),(?:&K|(\d+)))?/y;
const TESTS = new Set(["=", "^=", "<", "<=", ">", ">=", "s"]);
const CLOSERS = new Set([")", "[", ";", "]"]);

/** Parses the lines of a macro's body; `lineNumbers` gives each one's line in the file. */
export function parseBody(lines: string[], lineNumbers: number[], context: MacroContext): Part[] {
  let index = 0;
  let at = 0;
  /** The control sequence that ended the last run of parts. */
  let closer = "";

  function parts(depth: number, closers: string, opener?: MacroError): Part[] {
    if (depth > LIMITS.parentheses) throw new LimitError("nested macro groups", LIMITS.parentheses);
    const found: Part[] = [];
    while (index < lines.length) {
      const text = lines[index];
      const start = text.indexOf("&", at);
      if (start !== at) found.push(start < 0 ? text.slice(at) : text.slice(at, start));
      if (start < 0) {
        at = 0;
        if (++index < lines.length) found.push({ kind: "newline", line: lineNumbers[index] });
        continue;
      }
      context.charge(COST.macroControl);
      CONTROL.lastIndex = start;
      const [whole, control, digits, last] = CONTROL.exec(text) ?? ["&", "&"];
      at = start + whole.length;
      const n = digits === undefined ? 1 : Number(digits);
      const fault = (message: string): MacroError =>
        new MacroError(message, lineNumbers[index], start);
      if (control === "&") {
        // The digits of `&&1` are text.
        at -= digits?.length ?? 0;
        found.push("&");
      } else if (CLOSERS.has(control)) {
        closer = control;
        if (closers.includes(control)) return found;
        throw opener ?? fault(`this '&${control}' belongs to no repetition or selection`);
      } else if (control === "(") {
        const body = parts(depth + 1, ")", fault("this '&(' has no matching '&)'"));
        found.push({ kind: "repeat", n, body });
      } else if (TESTS.has(control)) {
        const unclosed = fault(`this '&${control}' needs '&[', its choices and '&]'`);
        const subject = parts(depth + 1, "[", unclosed);
        const choices: Part[][] = [];
        do choices.push(parts(depth + 1, ";]", unclosed));
        while (closer === ";");
        found.push({ kind: "select", test: control, subject, choices });
      } else {
        found.push({ kind: "value", control, n, last: Number(last ?? 0) });
      }
    }
    if (opener) throw opener;
    return found;
  }

  return parts(0, "");
}

/** What the expansions of one pass have in common. */
export interface MacroContext {
  commandArguments: readonly string[];
  /** How many names `&u` has made, and `&U`. */
  freshNames: number;
  expansionNames: number;
  charge(characters: number): void;
}

/** Expands a macro to text. */
export function expand(macro: Macro, args: string[], context: MacroContext): Passage {
  const lines: string[] = [];
  const lineNumbers = [macro.firstLine];
  let text = "";
  let ownName = "";
  let range: string[] | undefined;
  let loop = { elements: [] as string[], index: -1 };

  function put(piece: string): void {
    context.charge(piece.length);
    text += piece;
  }

  function run(parts: Part[]): void {
    // Even a part that makes no text costs time.
    context.charge(parts.length + 1);
    for (const part of parts) {
      if (typeof part === "string") put(part);
      else if (part.kind === "value") put(value(part.control, part.n, part.last));
      else if (part.kind === "repeat") repeat(part.n, part.body);
      else if (part.kind === "select") run(part.choices[choose(part.test, part.subject)] ?? []);
      else {
        if (lines.push(text) > LIMITS.statements) {
          throw new LimitError("lines in a macro's expansion", LIMITS.statements);
        }
        lineNumbers.push(part.line);
        text = "";
      }
    }
  }

  function repeat(n: number, body: Part[]): void {
    const outer = loop;
    const list = args[Math.max(n, 1) - 1] ?? "";
    context.charge(list.length);
    loop = { elements: range ?? splitList(list), index: 0 };
    range = undefined;
    for (; loop.index < loop.elements.length; loop.index++) run(body);
    loop = outer;
  }

  function choose(test: string, subject: Part[]): number {
    const before = text;
    text = "";
    run(subject.filter((part) => typeof part === "string" || part.kind !== "newline"));
    const compared = text;
    text = before;
    if (test === "s") return Number(compared) - 1;
    const comma = compared.indexOf(",");
    const [a, b] =
      comma < 0 ? [compared, ""] : [compared.slice(0, comma), compared.slice(comma + 1)];
    return holds(test, a, b) ? 0 : 1;
  }

  function value(control: string, n: number, last: number): string {
    switch (control) {
      case "":
        return args[n - 1] ?? "";
      case "K":
        return String(args.length);
      case "l":
        return String(args[n - 1]?.length ?? 0);
      case "A":
        return context.commandArguments[n - 1] ?? "";
      case "U":
        return (ownName ||= uniqueName(".._", ++context.expansionNames));
      case "u":
        return uniqueName("...", ++context.freshNames);
      case "p":
        return uniqueName("...", context.freshNames);
      case "n":
        return uniqueName("...", context.freshNames + 1);
      case "i":
        return loop.elements[loop.index] ?? "";
      case "x":
        return String(loop.index + 1);
      case "k":
        return String(loop.elements.length);
      case "R":
        range = args.slice(Math.max(n, 1) - 1, last || undefined);
        context.charge(range.length);
        return "";
      default: {
        const list = (control[0] === "F" ? args : loop.elements).slice(Math.max(n, 1) - 1);
        return (control.length > 1 ? list.map((item) => `(${item})`) : list).join(",");
      }
    }
  }

  run(macro.body);
  if (text.trim() !== "") lines.push(text);
  return { file: macro.file, lines, macro: { name: macro.name, lineNumbers } };
}

function holds(test: string, a: string, b: string): boolean {
  if (test === "=" || test === "^=") return (a === b) === (test === "=");
  const difference = Number(a) - Number(b);
  if (difference === 0) return test.endsWith("=");
  return test.startsWith("<") ? difference < 0 : difference > 0;
}

function uniqueName(prefix: string, serial: number): string {
  return prefix + String(serial).padStart(5, "0");
}

/** Splits at the commas outside parentheses, and takes each element out of its own parentheses. */
export function splitList(list: string): string[] {
  if (list === "") return [];
  const elements: string[] = [];
  let start = 0;
  let depth = 0;
  let firstClose = -1;
  for (let at = 0; at <= list.length; at++) {
    const character = list.charAt(at);
    if (character === "(") depth++;
    else if (character === ")" && depth > 0) {
      if (--depth === 0 && firstClose < start) firstClose = at;
    } else if (character === "" || (character === "," && depth === 0)) {
      while (list[start] === " " || list[start] === "\t") start++;
      const wrapped = list[start] === "(" && firstClose === at - 1;
      const element = wrapped ? list.slice(start + 1, at - 1) : list.slice(start, at);
      if (elements.push(element) > LIMITS.macroArguments) {
        throw new LimitError("arguments in a list", LIMITS.macroArguments);
      }
      start = at + 1;
    }
  }
  return elements;
}
