import { asciiJson, grouped, microseconds } from "../text/wording.js";
import type { Machine } from "../emulator/machine.js";
import { octal } from "../emulator/word.js";
import type { Installation } from "../host/installation.js";
import { warningsOf, type RunWarning } from "../host/warnings.js";
import { Exit } from "./exit.js";
import { assemblerWarnings } from "./inputs.js";
import { hasLostReader } from "./leaving.js";
import { colours, tell } from "./messages.js";
import type { Outcome } from "./operator.js";

export type Report = Outcome & { warnings: RunWarning[] };

export function withWarnings(installation: Installation, outcome: Outcome): Report {
  return { ...outcome, warnings: warningsOf(installation, outcome.stop, assemblerWarnings) };
}

export function exitStatus({ stop, failures }: Outcome): Exit {
  if (stop === "halted" || (stop === "stopped" && failures.length === 0)) return Exit.Success;
  if (stop === "interrupted") return Exit.Interrupted;
  return stop === "limit" ? Exit.Limit : Exit.GuestFailed;
}

/** Address and word, both in octal. */
function dumpOf(machine: Machine, addresses: readonly number[]): [string, string][] {
  return addresses.map((address) => [octal(address, 6), octal(machine.read(address), 12)]);
}

/** Prints what `--json` or `--dump` asked for. */
export function printReport(
  machine: Machine,
  outcome: Report,
  { json, console, dump }: { json?: boolean; console: string; dump: readonly number[] },
): void {
  const text = json ? `${jsonReport(machine, outcome, console, dump)}\n` : dumpText(machine, dump);
  if (text !== "") process.stdout.write(text);
}

function dumpText(machine: Machine, addresses: readonly number[]): string {
  return dumpOf(machine, addresses)
    .map((row) => `${row.join(" ")}\n`)
    .join("");
}

export function jsonReport(
  machine: Machine,
  { stop, failures, warnings }: Report,
  console: string,
  dump: readonly number[],
): string {
  const report = {
    stop,
    instructions: machine.instructions,
    microseconds: machine.time / 1000,
    console,
    dump: Object.fromEntries(dumpOf(machine, dump)),
    processors: machine.processors.map(({ instructions, memoryCycles, portWait }) => ({
      instructions,
      memoryCycles,
      portWaitMicroseconds: portWait / 1000,
    })),
    failures,
    warnings,
  };
  return asciiJson(report, 2);
}

const told = new Set<string>();

/** Each only once, since the console tells them after every program. */
export function tellLockWarnings(warnings: readonly RunWarning[]): void {
  for (const { kind, message } of warnings) {
    if (kind === "lock" && !told.has(message))
      tell(`${colours.yellow.bold("warning:")} ${message}`);
    told.add(message);
  }
}

export function tellOutcome(machine: Machine, { stop, failures, warnings }: Report): void {
  tellLockWarnings(warnings);
  for (const { message } of failures) tell(`${colours.red.bold("failed:")} ${message}`);
  if (stop === "limit")
    tell(`Stopped at the limit of ${grouped(machine.instructions)} instructions.`);
  if (stop === "interrupted" && !hasLostReader()) tell("Interrupted.");
  if (hasLostReader()) return;
  for (const { kind, message } of warnings) if (kind === "unfinished") tell(`  ${message}`);
}

export function tellStatistics(machine: Machine, hostMilliseconds: number): void {
  const row = (cpu: string, ...cells: string[]): string =>
    cpu.padStart(3) + cells.map((cell) => cell.padStart(15)).join("");
  tell(colours.dim(`\n${row("cpu", "instructions", "memory cycles", "port wait")}`));
  for (const { number, instructions, memoryCycles, portWait } of machine.processors) {
    tell(row(String(number), grouped(instructions), grouped(memoryCycles), duration(portWait)));
  }
  tell(`${duration(machine.time)} emulated in ${duration(hostMilliseconds * 1e6)} of host time`);
}

function duration(nanoseconds: number): string {
  if (nanoseconds < 1e6) return microseconds(nanoseconds);
  if (nanoseconds < 1e9) return `${(nanoseconds / 1e6).toFixed(1)} ms`;
  return `${(nanoseconds / 1e9).toFixed(2)} s`;
}
