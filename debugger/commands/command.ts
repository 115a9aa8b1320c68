import { InputError } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import { parseAddress, parseCount } from "../../host/inspect/addresses.js";
import type { Address } from "../../host/inspect/symbols.js";
import type { Session } from "../session.js";

/** What follows a command's name. */
export interface Arguments {
  /** Without its comment. */
  readonly text: string;
  readonly words: readonly string[];
  /** What follows a slash, as in `x/8o`. */
  readonly suffix?: string;
}

/** The command to run if the user's next line is empty, such as the rest of a listing. */
export type FollowUp = string | void;

export interface Named {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** It leaves a prefix to another name that has it, so that scripts keep their meaning. */
  readonly yields?: boolean;
}

export interface Command extends Named {
  /** Its arguments. */
  readonly usage: string;
  readonly summary: string;
  readonly details?: string;
  /** Whether an empty line does it again. */
  readonly repeats?: boolean;
  /** How many words it takes at most; any number if this is absent. */
  readonly mostWords?: number;
  readonly takesSuffix?: boolean;
  /** Words for completion to offer besides symbols. */
  readonly keywords?: readonly string[];
  run(session: Session, args: Arguments): FollowUp | Promise<FollowUp>;
}

/** A failed `assert`. It blames the guest and not the script, so it has its own exit status. */
export class AssertionFailure extends InputError {}

export function parseCpu({ machine }: Session, text = ""): number {
  const { length } = machine.processors;
  const number = parseCount(text, "processor");
  if (number < length) return number;
  throw new InputError(`there is no cpu ${number}; they are numbered from 0 to ${length - 1}`);
}

/** As `parseAddress`. To gdb's users a number alone is a line, so this says how to mean one. */
export function parsePlace(session: Session, text: string): Address {
  const { scope, target } = session;
  if (!/^[1-9]\d*$/.test(text)) return parseAddress(scope, text || ".");
  const hint = `${text} is taken as a physical address, in octal; for line ${text}, write :${text} or FILE:${text}`;
  try {
    const address = parseAddress(scope, text);
    const isStray = target.symbols.sections.length > 0 && !target.symbols.sourceAt(address);
    if (target.supervisor || isStray) session.notice(`${hint}.`);
    return address;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${error.message}. ${hint}`) : error;
  }
}

/** A file name or a line of text, which needs quotes only to keep a `#` or outer blanks. */
export function unquoted(text: string): string {
  return /^"(.*)"$/.exec(text)?.[1] ?? /^'(.*)'$/.exec(text)?.[1] ?? text;
}

export function pathIn({ text }: Arguments): string {
  if (text === "") throw new InputError("a file name is needed");
  return unquoted(text);
}

/** Those of `named` that a word could mean: by name or alias, or else by the start of a name. */
export function candidates<T extends Named>(text: string, named: readonly T[]): T[] {
  const word = text.toLowerCase();
  const exact = named.find(({ name, aliases }) => name === word || aliases?.includes(word));
  const matches = exact ? [exact] : named.filter(({ name }) => word && name.startsWith(word));
  const firm = matches.filter(({ yields }) => !yields);
  return firm.length === 1 ? firm : matches;
}

/** The one candidate, or an error. */
export function choose<T extends Named>(
  text: string,
  named: readonly T[],
  unknown: () => string,
): T {
  const matches = candidates(text, named);
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw new InputError(unknown());
  throw new InputError(`${quote(text)} could be ${matches.map(({ name }) => name).join(", ")}`);
}
