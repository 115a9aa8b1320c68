/** Instructions that work on the control unit, and those that command a system controller. */

import type { SystemController } from "../memory/controller.js";
import { Fault } from "../processor/faults.js";
import type { Processor } from "../processor/processor.js";
import { Phase, Repeat, RepeatControl } from "../processor/terms.js";
import { Time } from "../timing.js";
import { upper } from "../word.js";
import { testAQ } from "./arithmetic.js";
import {
  COMMAND,
  type Form,
  NO_OPERAND,
  nothing,
  privileged,
  READ_NO_CHARACTER,
  READ_PAIR,
  READ_WORD,
  readBlock,
  type Row,
  row,
  Sequence,
  storeBlock,
  TAG_IS_DATA,
} from "./instruction.js";

const EXECUTE: Form = { phase: Phase.Execute, repeatable: false };

function raising(mnemonic: string, opcode: number, fault: Fault, aliases: string[] = []): Row {
  return row(mnemonic, opcode, { aliases, repeatable: false }, 2.3, (cpu) => (cpu.raised = fault));
}

function repeating(mnemonic: string, opcode: number, repeats: Repeat): Row {
  const form = { ...TAG_IS_DATA, sequence: Sequence.Repeat, repeats };
  return row(mnemonic, opcode, form, 1.3, (cpu) => {
    const control = upper(cpu.instructionWord);
    if (control & RepeatControl.LoadX0) cpu.x[0] = control;
  });
}

export const CONTROL: readonly Row[] = [
  row("nop", 0o011, NO_OPERAND, 1.1, nothing),
  raising("mme", 0o001, Fault.MasterModeEntry1, ["mme1"]),
  raising("drl", 0o002, Fault.Derail),
  raising("mme2", 0o004, Fault.MasterModeEntry2),
  raising("mme3", 0o005, Fault.MasterModeEntry3),
  raising("mme4", 0o007, Fault.MasterModeEntry4),
  row("xec", 0o716, { ...READ_WORD, ...EXECUTE }, 1.7, nothing),
  row("xed", 0o717, { ...READ_PAIR, ...EXECUTE }, 1.7, nothing),
  repeating("rpt", 0o520, Repeat.Single),
  repeating("rpd", 0o560, Repeat.Double),
  repeating("rpl", 0o500, Repeat.Link),
  row("dis", 0o616, privileged({ sequence: Sequence.Wait }), 1.7, nothing),
  row("ldt", 0o637, privileged(READ_NO_CHARACTER), 1.8, (cpu) => {
    cpu.timer.load(Math.floor(cpu.y / 2 ** 12));
  }),
  row("rsw", 0o231, privileged(NO_OPERAND), 1.3, (cpu) => (cpu.a = cpu.system.dataSwitches)),
  row("scu", 0o657, privileged(storeBlock(6)), 6.0, (cpu) => {
    cpu.y = cpu.snapshot[cpu.ca & 6];
    cpu.y2 = cpu.snapshot[(cpu.ca & 6) + 1];
  }),
  row("rcu", 0o613, privileged({ ...readBlock(6), sequence: Sequence.Restore }), 5.0, (cpu) => {
    if (cpu.ca & 4) return;
    cpu.restoring[cpu.ca & 2] = cpu.y;
    cpu.restoring[(cpu.ca & 2) + 1] = cpu.y2;
  }),
];

/** A command goes to the controller that holds its address. */
function addressed(cpu: Processor): SystemController {
  return cpu.system.controllers[cpu.system.controllerOf(cpu.address)];
}

/** Turns a command down unless it is `proper`. */
function accepted(cpu: Processor, proper: boolean): boolean {
  if (!proper) cpu.raised = Fault.IllegalMemoryCommand;
  return proper;
}

/** Bits 0-15 of a word stand for sixteen cells. */
function cellsIn(word: number): number {
  return upper(word) >> 2;
}

function readMasks(cpu: Processor): void {
  const { controlProcessor, enabledCells, enabledPorts } = addressed(cpu);
  if (!accepted(cpu, controlProcessor === cpu.number)) return;
  cpu.a = (enabledCells >>> 16) * 2 ** 20 + (enabledPorts >> 4);
  cpu.q = (enabledCells & 0xffff) * 2 ** 20 + (enabledPorts & 0o17);
  testAQ(cpu);
}

function setMasks(cpu: Processor): void {
  const controller = addressed(cpu);
  if (!accepted(cpu, controller.controlProcessor === cpu.number)) return;
  const ports = ((cpu.a & 0o17) << 4) | (cpu.q & 0o17);
  controller.enabledCells = (cellsIn(cpu.a) << 16) | cellsIn(cpu.q);
  cpu.system.reviewInterrupts(cpu, cpu.time);
  if (ports === controller.enabledPorts) return;
  controller.enabledPorts = ports;
  cpu.system.reviewSoundness();
}

function setCells(cpu: Processor): void {
  const cells = cellsIn(cpu.a) << (cpu.a & 1 ? 0 : 16);
  cpu.system.setCells(addressed(cpu), cells, cpu.time + Time.Cycle);
}

function connect(cpu: Processor): void {
  const port = cpu.y & 7;
  if (!accepted(cpu, addressed(cpu).isPortEnabled(port))) return;
  cpu.system.connect(port, cpu.time + Time.Cycle);
}

function readClock(cpu: Processor): void {
  if (!accepted(cpu, addressed(cpu).number === 0)) return;
  const microseconds = cpu.system.clock.read(cpu.time);
  cpu.a = Math.floor(microseconds / 2 ** 36);
  cpu.q = microseconds - cpu.a * 2 ** 36;
}

function loadAlarm(cpu: Processor): void {
  if (!accepted(cpu, addressed(cpu).number === 0)) return;
  cpu.system.setAlarm((cpu.a & 0xffff) * 2 ** 36 + cpu.q, cpu.time);
}

export const CONTROLLER: readonly Row[] = [
  row("rmcm", 0o233, privileged(COMMAND), 1.9, readMasks),
  row("smcm", 0o553, privileged(COMMAND), 1.8, setMasks),
  row("smic", 0o451, privileged(COMMAND), 1.8, setCells),
  row("cioc", 0o015, privileged({ ...COMMAND, access: "read", words: 1 }), 1.8, connect),
  row("rccl", 0o633, COMMAND, 1.9, readClock),
  row("lacl", 0o453, privileged(COMMAND), 1.8, loadAlarm),
];
