/** What deserves a word at the end of a run, though it has not failed for it. */

import { formatDiagnostic, type Diagnostic } from "../text/diagnostic.js";
import { printable } from "../text/printable.js";
import { lockWarnings } from "./inspect/lock-warnings.js";
import { Target } from "./inspect/target.js";
import { whereabouts } from "./inspect/whereabouts.js";
import type { Installation } from "./installation.js";

/** The message is safe to print, and may have lines. */
export interface RunWarning {
  kind: "assembler" | "lock" | "unfinished";
  message: string;
}

/** The assembler's come first, and a line that it has warned of is not warned of again. */
export function warningsOf(
  installation: Installation,
  stop: string,
  diagnostics: readonly Diagnostic[] = [],
): RunWarning[] {
  const { supervisor, symbols } = installation;
  const warned = diagnostics.flatMap((one) => [one, ...one.chain]);
  const locks = (supervisor ? lockWarnings(supervisor) : []).filter(({ at }) => {
    const source = at && symbols.sourceAt(at);
    return !warned.some(({ path, line }) => path === source?.path && line === source.line);
  });
  const isCutShort = stop === "limit" || stop === "interrupted";
  const places = isCutShort ? whereabouts(new Target(installation)) : [];
  return [
    ...diagnostics.map((one) => ({ kind: "assembler" as const, message: formatDiagnostic(one) })),
    ...locks.map(({ message }) => ({ kind: "lock" as const, message: printable(message) })),
    ...places.map((message) => ({ kind: "unfinished" as const, message: printable(message) })),
  ];
}
