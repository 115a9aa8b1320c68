/** Puts a guest's failures into words: a process's, the supervisor's, or an empty vector. */

import { disassemble } from "../../asm/disassembler/disassemble.js";
import { encodeInstruction, opcodeOf, SP } from "../../asm/encoding.js";
import { Kind } from "../../emulator/processor/modifiers.js";
import { printable } from "../../text/printable.js";
import { Fault } from "../../emulator/processor/faults.js";
import type { Machine } from "../../emulator/machine.js";
import type { FaultTaken } from "../../emulator/observer.js";
import { octal, signed } from "../../emulator/word.js";
import { explainFlaw } from "./bad-arguments.js";
import { reasonOfDerail } from "./derails.js";
import { whyUnmade } from "./links.js";
import { instructionAddress } from "./running.js";
import type { Supervisor } from "./supervisor.js";
import { formatAddress, type Address, type SymbolTable } from "./symbols.js";
import type { FailureReport } from "./tables.js";

export type PropertyKind = "invariant" | "exclusion" | "starvation";
export type WarningKind = "timing" | "lock" | "race";

/** Something that went wrong in the guest. The message is safe to print, and may have lines. */
export interface Failure {
  kind: "fault" | "status" | "deadlock" | "loop" | "crash" | PropertyKind | WarningKind;
  message: string;
}

/** The first instruction of a `return`. */
const RETURN = encodeInstruction(opcodeOf("ldb"), 16, Kind.RI, SP);

/** Says in words why a process was ended, and where. */
export function describeFailure(report: FailureReport, supervisor: Supervisor): Failure {
  const { symbols } = supervisor;
  const { conditions, process, program, ring } = report;
  const who = `process ${process}${program ? ` (${program.name})` : ""} in ring ${ring}`;
  const at = instructionAddress(conditions.mode, conditions);
  const isStatus = report.reason === "status";
  const reason = report.reason === "fault" ? reasonOfDerail(conditions.instruction) : undefined;
  // The supervisor's own line would mean nothing to the user, whose call has led there.
  const caller = symbols.sectionAt(at)?.system ? report.caller : undefined;
  const where = caller
    ? `${whereLines(caller, undefined, symbols)}\n    inside that call, at ${symbols.nameOf(at)}`
    : whereLines(at, isStatus || reason ? undefined : conditions.instruction, symbols);
  if (isStatus) {
    const message = `${who} logged out with status ${signed(report.code)}${where}`;
    return { kind: "status", message: printable(message) };
  }
  const link = { segment: conditions.tbr, word: conditions.ca };
  const unmade = report.reason === "linkage" && whyUnmade(supervisor, link);
  if (unmade) {
    // The supervisor follows the link of a firstref, so only the link knows its line.
    const lines = symbols.sectionAt(at)?.system ? `\n    ${unmade.line}` : where;
    return { kind: "fault", message: printable(`${who}: linkage error: ${unmade.why}${lines}`) };
  }
  const why = explanation(report, at, symbols);
  const message = `${who}: ${reason ?? cause(report, symbols)}${where}${why ? `\n    ${why}` : ""}`;
  return { kind: "fault", message: printable(message) };
}

/** The slip that is likely to lie behind a fault. */
function explanation(
  { flaw, conditions }: FailureReport,
  at: Address,
  symbols: SymbolTable,
): string | undefined {
  const gate = symbols.stubAt({ segment: conditions.tbr, word: conditions.ca })?.gate;
  if (flaw && gate) return explainFlaw(flaw, gate, symbols);
  const placed = symbols.sectionAt(at);
  if (!placed || placed.system || placed.section.kind !== "text") return undefined;
  if (conditions.instruction === RETURN) {
    return "this return has no frame to leave: begin the procedure with save";
  }
  const { lines } = placed.section;
  const isCode = lines.some(
    ({ offset, length, data }) => !data && at.word >= offset && at.word < offset + length,
  );
  return isCode || lines.length === 0
    ? undefined
    : "that word is data, which the process has run into: is a return or a tra missing before it?";
}

export function describeCrash({ tables, symbols }: Supervisor, machine: Machine): Failure {
  const { processor, name, pbr, ic, instruction } = tables.conditions("tc.crash_scu");
  const starved = name === "lockup" && machine.options.priority === "strict";
  const message =
    `the supervisor has crashed on processor ${processor}, whose last fault was ${name}` +
    (starved ? ": the lower ports starved it; try --interleave 4" : "") +
    whereLines({ segment: pbr, word: ic }, instruction, symbols);
  return { kind: "crash", message: printable(message) };
}

/** A fault or an interrupt that found nothing in its vector. */
export function describeEmptyVector(fault: FaultTaken, symbols: SymbolTable): Failure {
  const { name, cause, during, interrupt, processor } = fault;
  const reason = name === "derail" && reasonOfDerail(fault.instruction);
  if (reason) {
    const where = whereLines(instructionAddress(fault.mode, fault), undefined, symbols);
    return { kind: "fault", message: printable(`processor ${processor}: ${reason}${where}`) };
  }
  const message =
    `processor ${processor}: ${name}${interrupt ? "" : " fault"}${cause ? ` (${cause})` : ""}` +
    `${during ? ` while taking ${during}` : ""}, and its vector at ` +
    `${formatAddress({ word: fault.vector })} is empty` +
    whereLines(instructionAddress(fault.mode, fault), fault.instruction, symbols);
  return { kind: "fault", message: printable(message) };
}

/** The address, its source line and its instruction, each on an indented line of its own. */
export function whereLines(
  address: Address,
  instruction: number | undefined,
  symbols: SymbolTable,
): string {
  const source = symbols.sourceAt(address);
  const [name, number] = [symbols.nameOf(address), formatAddress(address)];
  const lines = [`at ${name === number ? number : `${name} (${number})`}`];
  if (source) lines.push(`${source.path}:${source.line}: ${source.text.trim()}`);
  if (instruction !== undefined) {
    lines.push(`instruction ${octal(instruction, 12)}  ${disassemble(instruction)}`);
  }
  return lines.map((line) => `\n    ${line}`).join("");
}

function cause({ reason, conditions, ring }: FailureReport, symbols: SymbolTable): string {
  const target = { segment: conditions.tbr, word: conditions.ca };
  const name = symbols.nameOf(target);
  switch (reason) {
    case "no_access":
      return `no access to ${name} (${conditions.name})`;
    case "not_a_gate":
      return `not a gate: ${symbols.entryAt(target) ?? name} cannot be called from ring ${ring}`;
    case "bad_arguments":
      return `bad argument list for ${symbols.entryAt(target) ?? name}`;
    case "bad_return":
      return "bad return: it does not match the latest inward call";
    case "no_core":
      return "out of core";
    default:
      break;
  }
  if (conditions.number !== Number(Fault.IllegalProcedure)) return `${conditions.name} fault`;
  const fault = `${conditions.name} fault (${conditions.cause})`;
  if (conditions.cause === "out of bounds") return `${fault}: ${beyond(target, symbols)}`;
  if (conditions.cause !== "access violation") return fault;
  const placed = symbols.sectionAt(target);
  const isOwnText = placed?.section.kind === "text" && target.segment === conditions.pbr;
  const hint = "; a procedure cannot be written, so keep variables in a temp or a shared block";
  return `${fault} on ${name}${isOwnText ? hint : ""}`;
}

function beyond(target: Required<Address>, symbols: SymbolTable): string {
  const segment = symbols.segmentName(target.segment);
  if (segment?.startsWith("stack_")) return `${symbols.nameOf(target)} overflows the stack`;
  return segment
    ? `word ${octal(target.word)} is past the end of ${segment}`
    : `there is no segment ${octal(target.segment)}`;
}
