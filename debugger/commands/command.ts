import { InputError } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import { parseCount } from "../../host/inspect/addresses.js";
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

export interface Command {
  readonly name: string;
  readonly aliases?: readonly string[];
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

/** A file name or a line of text, which needs quotes only to keep a `#` or outer blanks. */
export function unquoted(text: string): string {
  return /^"(.*)"$/.exec(text)?.[1] ?? /^'(.*)'$/.exec(text)?.[1] ?? text;
}

export function pathIn({ text }: Arguments): string {
  if (text === "") throw new InputError("a file name is needed");
  return unquoted(text);
}

/** The one of `named` that has this name or alias, or else whose name starts so. */
export function choose<T extends { name: string; aliases?: readonly string[] }>(
  text: string,
  named: readonly T[],
  unknown: () => string,
): T {
  const word = text.toLowerCase();
  const exact = named.find(({ name, aliases }) => name === word || aliases?.includes(word));
  const matches = exact ? [exact] : named.filter(({ name }) => word && name.startsWith(word));
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw new InputError(unknown());
  throw new InputError(`${quote(text)} could be ${matches.map(({ name }) => name).join(", ")}`);
}
