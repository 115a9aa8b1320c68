import { Chalk, chalkStderr, type ChalkInstance } from "chalk";
import { formatDiagnostic, InputError, type Diagnostic } from "../text/diagnostic.js";
import { printable } from "../text/printable.js";

/** Whether a stream is a terminal that obeys escape sequences, as a dumb one does not. */
export function isScreen(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !["dumb", "unknown"].includes(process.env.TERM ?? "");
}

/** Colours for a stream: none unless it is a screen, and none under NO_COLOR. */
export function coloursFor(stream: NodeJS.WriteStream): ChalkInstance {
  const wanted = isScreen(stream) && !process.env.NO_COLOR;
  return new Chalk({ level: wanted ? chalkStderr.level || 1 : 0 });
}

export const colours = coloursFor(process.stderr);

/** The tool's own messages go to standard error, and leave standard output to the guest. */
export function tell(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function showDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const diagnostic of diagnostics) {
    const { severity } = diagnostic;
    const colour = severity === "error" ? colours.red.bold : colours.yellow.bold;
    tell(formatDiagnostic(diagnostic).replace(`: ${severity}:`, `: ${colour(`${severity}:`)}`));
  }
}

export function complain(error: Error): void {
  if (error instanceof InputError && error.diagnostics.length > 0) {
    showDiagnostics(error.diagnostics);
  } else tell(`${colours.red.bold("ge645:")} ${printable(error.message)}`);
}
