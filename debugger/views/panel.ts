/** The whole machine at a glance, as plain data for a face that draws it. */

import type { Processor } from "../../emulator/processor/processor.js";
import { octal } from "../../emulator/word.js";
import { backtraceOf } from "../../host/inspect/backtrace.js";
import { indicatorNames } from "../../host/inspect/registers.js";
import { formatAddress, type Address, type SourceLine } from "../../host/inspect/symbols.js";
import { sameAddress, type Target } from "../../host/inspect/target.js";
import { formatValues } from "../../host/inspect/values.js";
import { printable } from "../../text/printable.js";
import { nextRequestOf, tidy } from "./position.js";
import { locksInUse } from "./supervisor.js";
import { instructionText } from "./words.js";

const MOST_NAMES = 64;
const MOST_WORDS_EACH = 8;

export interface Port {
  /** What it asks for next, and of which controller. */
  request?: { text: string; address: number; controller: number; isOperand: boolean };
  cycles: number;
}

export interface ProcessorPanel extends Port {
  /** Neither on a bare machine. Process 0 is none. */
  process?: number;
  ring?: number;
  isIdle: boolean;
  instruction: string;
  /** The statement that it is at, and those whose calls led there, innermost first. */
  source?: SourceLine;
  callers: SourceLine[];
  registers: Record<string, string>;
  indicators: string[];
}

export interface Panel {
  processors: ProcessorPanel[];
  gioc: Port;
  /** The first address of each. */
  controllers: string[];
  /** Each `address` is as the monitor takes it. */
  words: { name: string; address: string; value: string }[];
  locks: { name: string; holder: number; waiters: number[] }[];
  processes: { id: number; name: string; state: string }[];
}

/** With `looksAhead`, a processor between instructions shows the cycle that it would ask for first. */
export function panelOf(target: Target, looksAhead: boolean): Panel {
  const { machine, supervisor } = target;
  const asked = machine.request("gioc");
  const controller = asked && machine.controllerOf(asked.address);
  const processes = supervisor?.tables.processes() ?? [];
  return {
    processors: machine.processors.map((cpu) => processorOf(target, cpu, looksAhead)),
    gioc: {
      cycles: machine.system.gioc.memoryCycles,
      request: asked
        ? { text: asked.kind, address: asked.address, controller: controller!, isOperand: false }
        : undefined,
    },
    controllers: machine.controllers.map(({ number }) =>
      octal(machine.controllerAddress(number), 6),
    ),
    words: wordsOf(target),
    locks: locksOf(target),
    processes: processes.map((process) => ({
      id: process.id,
      name: printable(process.program?.name ?? "operator"),
      state:
        process.state === "running"
          ? `runs on cpu ${process.processor}`
          : printable(supervisor!.describeWait(process)),
    })),
  };
}

function processorOf(target: Target, cpu: Processor, looksAhead: boolean): ProcessorPanel {
  const { machine, symbols, supervisor } = target;
  const address = target.runningAddress(cpu);
  const word = target.instructionOf(cpu);
  const line = (at: Address): SourceLine | undefined => {
    const source = symbols.sourceAt(at);
    return source && { ...source, text: printable(tidy(source.text).replace(/ {2}".*/, "")) };
  };
  const next = nextRequestOf(target, cpu, looksAhead);
  const context = supervisor?.context(cpu);
  return {
    ...context,
    isIdle: cpu.waiting,
    cycles: cpu.memoryCycles,
    instruction: word === undefined ? "" : printable(instructionText(target, word, address)),
    source: line(address),
    callers: context?.process
      ? backtraceOf(target, cpu).flatMap((frame) => (frame.note ? [] : (line(frame.address) ?? [])))
      : [],
    registers: {
      A: octal(cpu.a, 12),
      Q: octal(cpu.q, 12),
      ...Object.fromEntries(Array.from(cpu.x, (x, n) => [`X${n}`, octal(x, 6)])),
    },
    indicators: indicatorNames(cpu.indicators),
    request: next && {
      text: printable(next.text),
      address: next.address,
      controller: machine.controllerOf(next.address),
      isOperand: next.kind === "operand",
    },
  };
}

function locksOf({ supervisor, symbols }: Target): Panel["locks"] {
  const processes = supervisor?.tables.processes() ?? [];
  return (supervisor ? locksInUse(supervisor) : []).map((lock) => ({
    name: printable(symbols.nameOf(lock)),
    holder: supervisor!.lock(lock).holder,
    waiters: processes
      .filter(({ waits }) => waits?.for === "lock" && sameAddress(waits.lock, lock))
      .map(({ id }) => id),
  }));
}

/** The labels of the shared blocks or, on a bare machine, of whatever is not an instruction. */
function wordsOf(target: Target): Panel["words"] {
  const { symbols, supervisor, machine } = target;
  const isData = (at: Address): boolean =>
    /^\s*([\w.]+:\s*)*(dec|oct|bss|zero|vfd)\b/.test(symbols.sourceAt(at)?.text ?? "");
  const placed = symbols.sections.filter(
    ({ system, section }) => !system && (!supervisor || section.kind === "shared"),
  );
  return placed
    .flatMap(({ object, section, start }) => {
      const labels = object.symbols
        .filter(
          (one) => object.sections[one.section ?? -1] === section && !one.name.startsWith("."),
        )
        .sort((a, b) => a.value - b.value);
      return labels.flatMap(({ name, value }, n) => {
        const at = { ...start, word: start.word + value };
        const length = (labels.at(n + 1)?.value ?? section.length) - value;
        return length > 0 && (supervisor || isData(at)) ? { name, at, length } : [];
      });
    })
    .slice(0, MOST_NAMES)
    .map(({ name, at, length }) => {
      const first = supervisor
        ? supervisor.physical({ segment: at.segment!, word: at.word })!
        : at.word;
      const words = machine.core.subarray(first, first + Math.min(length, MOST_WORDS_EACH));
      const value = formatValues([...words], target) + (length > words.length ? ", …" : "");
      return { name: printable(name), address: formatAddress(at), value };
    });
}
