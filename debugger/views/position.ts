/** Where a processor stands, and the memory cycles around it. */

import { counted, expandTabs, microseconds } from "../../text/wording.js";
import type { MemoryCycle } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { decodeSnapshot } from "../../emulator/processor/scu.js";
import { Mode } from "../../emulator/processor/terms.js";
import type { MemoryRequest } from "../../emulator/request.js";
import { octal } from "../../emulator/word.js";
import { formatAddress, type Address } from "../../host/inspect/symbols.js";
import { channelIn } from "../../host/inspect/values.js";
import { lookAhead } from "../../host/observers.js";
import { styled } from "../io.js";
import { workingRegisters } from "../../host/inspect/registers.js";
import type { Session } from "../session.js";
import { spinOf } from "../spin.js";
import { isInMidInstruction } from "../../host/inspect/running.js";
import { type Target } from "../../host/inspect/target.js";
import { wrap } from "./text.js";
import { showDisplays } from "./values.js";
import { instructionText, sourceName } from "./words.js";

const ACCESSES = { read: "read", write: "write", alter: "read-alter-rewrite" };

/** Such as "cpu 1, process 2, ring 32, slave mode". */
export function whoIs({ supervisor }: Target, cpu: Processor): string {
  const { process, ring } = supervisor?.context(cpu) ?? {};
  const context = supervisor
    ? `${process ? `process ${process}` : "no process"}, ring ${ring}, `
    : "";
  return `cpu ${cpu.number}, ${context}${cpu.modeName} mode`;
}

export interface PositionOptions {
  /** Its working registers before it moved. */
  before?: readonly string[];
  /** Show its next memory cycle even if it is between instructions. */
  nextCycle?: boolean;
}

export function showPosition(session: Session, options: PositionOptions = {}): void {
  const { target, cpu, machine } = session;
  const row = (label: string, text: string): void =>
    session.say(styled("faint", `  ${label.padEnd(8)}`), text);
  session.say(styled("title", whoIs(target, cpu)), styled("faint", `, moment ${machine.moment}`));
  showInstruction(session, cpu);
  if (cpu.inVector) row("taking", target.describeFault(decodeSnapshot(cpu.snapshot)));
  const changed =
    options.before && workingRegisters(cpu).filter((one) => !options.before!.includes(one));
  for (const [n, line] of wrap(changed ?? [], 70).entries()) row(n === 0 ? "changed" : "", line);
  const next = (options.nextCycle || isInMidInstruction(cpu)) && nextRequestOf(target, cpu)?.text;
  if (next) row("next", next);
  const stuck = describeStuck(target, cpu);
  if (stuck) session.notice(`  cpu ${cpu.number} ${stuck}`);
  showDisplays(session);
}

export function showInstruction(session: Session, cpu: Processor): void {
  const { target } = session;
  const address = target.runningAddress(cpu);
  const source = target.symbols.sourceAt(address);
  const word = target.instructionOf(cpu);
  const where = target.describe(address);
  const file = sourceName(target, address);
  const width = Math.max(where.length, file.length) + 2;
  if (source) session.say(`  ${file.padEnd(width)}`, tidy(source.text));
  const text = word === undefined ? "not in core" : instructionText(target, word, address);
  session.say("  ", styled("address", where.padEnd(width)), text);
}

/** A source line with its columns closed up. */
export function tidy(text: string): string {
  return expandTabs(text)
    .trim()
    .replace(/ +"/, '  "')
    .replace(/(?<=\S) {2,}(?=[^" ])/g, " ");
}

/** Says so if stepping this processor alone will get nowhere. */
export function describeStuck(target: Target, cpu: Processor): string | undefined {
  if (cpu.waiting) return "is waiting in dis, for an interrupt";
  const spin = spinOf(target, cpu);
  if (!spin) return undefined;
  const words = spin.reads.slice(0, 3).map((address) => target.describe(address));
  const reading = words.length > 0 ? `, reading ${words.join(", ")}` : "";
  return `is spinning in a loop of ${counted(spin.instructions, "instruction")}${reading}`;
}

/** The cycle that a processor waits for or, with `looksAhead`, would ask for first. */
export function nextRequestOf(
  target: Target,
  cpu: Processor,
  looksAhead = true,
): (MemoryRequest & { text: string }) | undefined {
  const { machine } = target;
  const request = machine.request(cpu.number);
  if (request) {
    const isAbsolute = cpu.mode === Mode.Absolute && !cpu.appended;
    const wanted = { segment: isAbsolute ? undefined : cpu.tbr, word: cpu.ca };
    return { ...request, text: describeRequest(target, request, wanted) };
  }
  if (!looksAhead) return undefined;
  return lookAhead(machine, () => {
    machine.run({ only: cpu.number, memoryCycles: machine.memoryCycles });
    return nextRequestOf(target, cpu, false);
  });
}

/** `wanted` is the word that the instruction refers to, which names the cycle. */
function describeRequest(target: Target, request: MemoryRequest, wanted?: Address): string {
  const { kind, access, address } = request;
  const isTable = kind === "SDW" || kind.endsWith("PTW");
  const word: Address = wanted && kind !== "vector" ? wanted : { word: address };
  const name = target.nameOf(word) || (word.segment === undefined ? "" : formatAddress(word));
  const action = kind === "fetch" || kind === "command" ? kind : `${kind} ${ACCESSES[access]}`;
  const remark = name && ` (${isTable ? "for " : ""}${name})`;
  return `${action} at ${formatAddress({ word: address })}${remark}`;
}

/** Two lines: what the cycle was, and what it moved. */
export function showCycle(session: Session, cycle: MemoryCycle): void {
  const { target } = session;
  const { by, before, after, controller, port, wait, ca, address } = cycle;
  const data = (words: readonly number[]): string => words.map((word) => octal(word, 12)).join(" ");
  // A cycle does not say whether its address was appended; if it was not, it is close to CA.
  const wanted = { segment: (ca | 7) === (address | 7) ? undefined : cycle.tbr, word: ca };
  const what = describeRequest(target, cycle, by === "gioc" ? undefined : wanted);
  const moved = cycle.access === "read" ? data(before) : `${data(before)} -> ${data(after)}`;
  const channel = channelIn(after, target);
  const route = controller < 0 ? "no controller answered" : `controller ${controller}`;
  session.say(styled("faint", "  cycle   "), `${by === "gioc" ? "GIOC" : `cpu ${by}`}: ${what}`);
  session.say(
    " ".repeat(10),
    moved && `${moved}${channel ? ` (${channel})` : ""}, `,
    styled("faint", `${route}, port ${port}, wait ${microseconds(wait)}`),
  );
}
