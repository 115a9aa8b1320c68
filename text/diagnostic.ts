/** Errors in a user's input: how they are thrown, located and shown. */

import { MachineError } from "../emulator/options.js";
import { printable } from "./printable.js";
import { expandTabs } from "./wording.js";

export interface SourceLocation {
  path: string;
  /** Lines and columns count from 1, and a tab is one column. */
  line: number;
  column: number;
  /** The text of the line; for a line of a macro, as it was expanded. */
  source: string;
}

/** One step of the way to a statement: a macro call or an include. */
export interface ChainLink extends SourceLocation {
  message: string;
}

export interface Diagnostic extends SourceLocation {
  severity: "error" | "warning";
  message: string;
  /** Innermost first. */
  chain: ChainLink[];
}

/** Bad input. The message is fit to show; with diagnostics, it is those, formatted. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(
    message: string,
    readonly diagnostics: readonly Diagnostic[] = [],
  ) {
    super(printable(message));
  }

  static from(diagnostics: readonly Diagnostic[]): InputError {
    return new InputError(diagnostics.map(formatDiagnostic).join("\n"), diagnostics);
  }
}

/** Whether the error is the user's to mend, and so is shown with no stack. */
export function isBadInput(error: unknown): error is InputError | MachineError {
  return error instanceof InputError || error instanceof MachineError;
}

/** A diagnostic about a statement of an assembled object, as for a link error. */
export function diagnosticAt(
  object: { files: readonly { path: string; lines: readonly string[] }[] },
  { file, line, column }: { file: number; line: number; column: number },
  message: string,
  severity: Diagnostic["severity"] = "error",
): Diagnostic {
  const { path, lines } = object.files[file];
  return { severity, message, path, line, column, source: lines[line - 1] ?? "", chain: [] };
}

/** Several lines, with no final newline, safe to print on a terminal. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  return [
    formatLocation(diagnostic, `${diagnostic.severity}: ${diagnostic.message}`),
    ...diagnostic.chain.map((link) => formatLocation(link, `note: ${link.message}`)),
  ].join("\n");
}

/** How much of a long line is shown on each side of the caret. */
const CONTEXT = 100;

function formatLocation({ path, line, column, source }: SourceLocation, message: string): string {
  const heading = printable(`${path}:${line}:${column}: ${message}`).replaceAll("\n", "\\n");
  if (source.trim() === "") return heading;
  const at = column - 1;
  const before = (at > CONTEXT ? "..." : "") + source.slice(Math.max(0, at - CONTEXT), at);
  const after = source.slice(at, at + CONTEXT) + (source.length > at + CONTEXT ? "..." : "");
  const indent = [...expandTabs(printable(before))].length;
  const shown = expandTabs(printable(before + after)).trimEnd();
  return `${heading}\n    ${shown}\n    ${" ".repeat(indent)}^`;
}

/** The candidate that the name is most likely a misspelling of, if any is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > 64) return undefined;
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bound = Math.min(Math.floor(name.length / 3), 3) + 1;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bound) continue;
    const distance = editDistance(wanted, candidate.toLowerCase());
    if (distance < bound) [best, bound] = [candidate, distance];
  }
  return best;
}

/** The end of a message: "; did you mean 'x'?", or nothing. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  const near = didYouMean(name, candidates);
  return near === undefined ? "" : `; did you mean '${near}'?`;
}

/** Swapping two neighbours counts as a little less than one edit: it is the commonest slip. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const change = a[i - 1] === b[j - 1] ? 0 : 1;
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + change);
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], older[j - 2] + 0.9);
      }
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
