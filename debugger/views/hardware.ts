/** The state of the modules. All of it is read from plain fields, so looking changes nothing. */

import { microseconds } from "../../text/wording.js";
import { GIOC_PORT } from "../../emulator/memory/controller.js";
import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import { Stored } from "../../emulator/processor/associative.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { BaseControl, Signal } from "../../emulator/processor/terms.js";
import { decodeDescriptor, type WalkStep } from "../../emulator/table-walk.js";
import { fromHalves, octal } from "../../emulator/word.js";
import { formatAddress, type Address } from "../../host/inspect/symbols.js";
import {
  formatBase,
  formatRegister,
  indicatorNames,
  registerNamed,
} from "../../host/inspect/registers.js";
import type { Session } from "../session.js";
import { describeStuck, nextRequestOf } from "./position.js";
import { showTable } from "./text.js";
import { instructionText } from "./words.js";

const SIGNALS: readonly [Signal, string][] = [
  [Signal.Shutdown, "shutdown"],
  [Signal.Timer, "timer runout"],
  [Signal.Connect, "connect"],
  [Signal.Interrupt, "interrupt"],
];

export function showRegisters(session: Session): void {
  const { cpu, target } = session;
  const line = (...names: string[]): string =>
    names
      .map((name) => `${name.padEnd(3)} ${formatRegister(registerNamed(name)!, cpu)}`)
      .join("   ");
  session.say(line("a", "q", "e"));
  session.say(line("x0", "x1", "x2", "x3"));
  session.say(line("x4", "x5", "x6", "x7"));
  BASE_NAMES.forEach((name, n) => {
    const segment = cpu.segmentOf(n);
    const points = cpu.isExternal(n)
      ? `segment ${target.symbols.segmentName(segment) ?? octal(segment)}`
      : `${formatBase(cpu, n)}  ${target.nameOf({ segment, word: cpu.offsetOf(n) })}`;
    const locked = cpu.baseControl[n] & BaseControl.Locked ? ", locked" : "";
    session.say(`${line(name)}   ${points}${locked}`.trimEnd());
  });
  session.say(`${line("ir")}   ${indicatorNames(cpu.indicators).join(", ")}`.trimEnd());
  session.say(`${line("pbr", "ic", "dbr", "tr")}${cpu.timer.running ? ", running" : ""}`);
}

export function showProcessors(session: Session): void {
  const { target, machine } = session;
  const rows = machine.processors.map((cpu) => {
    const address = target.runningAddress(cpu);
    const word = target.instructionOf(cpu);
    const { process, ring } = target.supervisor?.context(cpu) ?? {};
    return [
      `${cpu === session.cpu ? "*" : " "} ${cpu.number}`,
      ...(target.supervisor ? [String(process || "-"), String(ring)] : []),
      cpu.modeName,
      target.describe(address),
      word === undefined ? "" : instructionText(target, word, address),
    ];
  });
  const context = target.supervisor ? ["process", "ring"] : [];
  showTable(session, ["cpu", ...context, "mode", "at", "instruction"], rows);
  for (const cpu of machine.processors) {
    const stuck = describeStuck(target, cpu);
    if (stuck) session.notice(`cpu ${cpu.number} ${stuck}`);
  }
}

export function showPorts(session: Session): void {
  const { machine, target } = session;
  const { gioc, busyUntil } = machine.system;
  const request = machine.request("gioc");
  const giocWants = request && `${request.kind} ${request.access} at ${octal(request.address, 6)}`;
  const row = (
    port: number,
    name: string,
    module: Processor | typeof gioc,
    wants?: string | null,
  ): string[] => [
    String(port),
    name,
    String(module.memoryCycles),
    microseconds(module.portWait),
    wants ?? "none",
  ];
  showTable(
    session,
    ["port", "module", "cycles", "waited", "next cycle"],
    [
      row(GIOC_PORT, "GIOC", gioc, giocWants),
      ...machine.processors.map((cpu) =>
        row(cpu.number + 1, `cpu ${cpu.number}`, cpu, nextRequestOf(target, cpu)?.text),
      ),
    ],
  );
  const ports = Array.from({ length: machine.processors.length + 1 }, (_, port) => port);
  showTable(
    session,
    ["controller", "core from", "busy until", "ports disabled"],
    machine.controllers.map((one) => [
      String(one.number),
      octal(machine.controllerAddress(one.number), 6),
      microseconds(busyUntil[one.number]),
      ports.filter((port) => !one.isPortEnabled(port)).join(" ") || "none",
    ]),
  );
}

export function showInterrupts(session: Session): void {
  const { machine } = session;
  const cells = Array.from({ length: 32 }, (_, cell) => cell);
  showTable(
    session,
    ["controller", "interrupts", "enable mask", "pending"],
    machine.controllers.map((one) => [
      String(one.number),
      `cpu ${one.controlProcessor}`,
      octal(one.enabledCells >>> 0, 11),
      cells
        .filter((cell) => one.isSet(cell))
        .map((cell) => `cell ${cell}${one.isEnabled(cell) ? "" : " (masked)"}`)
        .join(", ") || "none",
    ]),
  );
  for (const cpu of machine.processors) {
    const names = SIGNALS.filter(([signal]) => cpu.signals & signal).map(([, name]) => name);
    if (names.length > 0) session.say(`cpu ${cpu.number} has yet to take: ${names.join(", ")}`);
  }
  for (const event of machine.pendingEvents()) {
    const what =
      event.kind === "timer"
        ? `The timer of cpu ${event.cpu} runs out`
        : event.kind === "alarm"
          ? "The alarm rings"
          : "The GIOC goes on";
    session.say(`${what} in ${microseconds(Math.max(0, event.time - machine.time))}.`);
  }
  if (machine.awaitingInput) session.say("The console is waiting for a key.");
}

export function showAssociativeMemory(session: Session): void {
  const { associative } = session.cpu;
  const valid = associative.registers.filter((register) => register.valid);
  if (valid.length === 0)
    return session.say(`The associative memory of cpu ${session.selected} is empty.`);
  const rows = valid
    .toSorted((a, b) => b.lastUse - a.lastUse)
    .map((register) => {
      const { segment, isPtw, first, end, address, control } = register;
      return [
        String(associative.rankOf(register)),
        isPtw ? "PTW" : "SDW",
        `${octal(segment)} ${session.target.symbols.segmentName(segment) ?? ""}`,
        end > 0 ? `${octal(first)}-${octal(end - 1)}` : "paged",
        octal(end > 0 ? register.offset + first : address * 64, 6),
        accessOf(fromHalves(address, control)) +
          (isPtw && control & Stored.Written ? ", written" : ""),
      ];
    });
  showTable(session, ["rank", "holds", "segment", "words", "core", "access"], rows);
}

function accessOf(descriptor: number): string {
  const { class: kind, writePermit, slaveAccess } = decodeDescriptor(descriptor);
  return [kind, writePermit && "write", slaveAccess && "slave access"].filter(Boolean).join(", ");
}

function describeStep({ kind, word }: WalkStep): string {
  const { address, bound, pageSize, paged, used, written, fault } = decodeDescriptor(word);
  if (fault) return fault;
  const where = octal(address, 6);
  if (kind !== "SDW")
    return [`page at ${where}`, used && "used", written && "written"].filter(Boolean).join(", ");
  const length = `${(bound + 1) * pageSize} words`;
  return `${paged ? "page table" : "segment"} at ${where}, ${length}, ${accessOf(word)}`;
}

/** Through the tables that the selected processor's DBR locates, as it would walk them itself. */
export function showWalk(session: Session, address: Address): void {
  const { cpu, machine, target } = session;
  const { segment, word } = address;
  const found = (physical: number): string =>
    `${octal(physical, 6)}, in controller ${machine.controllerOf(physical)}`;
  if (segment === undefined)
    return session.say(`An absolute address needs no tables: ${found(word)}.`);
  const walk = machine.walkTables(cpu.dbr, segment, word);
  const base = decodeDescriptor(cpu.dbr);
  const dseg = `descriptor segment${base.paged ? "'s page table" : ""} at ${octal(base.address, 6)}`;
  showTable(
    session,
    ["", "at", "holds", ""],
    [
      ["DBR", "", octal(cpu.dbr, 12), dseg],
      ...walk.steps.map((step) => [
        step.kind,
        octal(step.address, 6),
        octal(step.word, 12),
        describeStep(step),
      ]),
    ],
  );
  const name = formatAddress(address);
  if (walk.address !== null) return session.say(`${name} is at ${found(walk.address)}.`);
  const elsewhere = target.physical(address, cpu);
  const remark = elsewhere === undefined ? "" : ` Ring 0 finds it at ${found(elsewhere)}.`;
  session.say(`From here, ${name} faults: ${walk.fault}.${remark}`);
}
