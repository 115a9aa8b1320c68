/** The commands that show the machine. None of them changes it. */

import { InputError, suggestion } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import { counted, microseconds } from "../../text/wording.js";
import { HALF, octal } from "../../emulator/word.js";
import { formatAddress, splitFileAndLine, type Address } from "../../host/inspect/symbols.js";
import { parseAddress, parseCount, parseRange, registerIn } from "../../host/inspect/addresses.js";
import { backtraceOf, backtraceOfProcess } from "../../host/inspect/backtrace.js";
import { parseExpression } from "../../host/inspect/expression.js";
import type { Session } from "../session.js";
import { offsetFrom } from "../../host/inspect/target.js";
import * as hardware from "../views/hardware.js";
import { showLinks } from "../views/links.js";
import * as tables from "../views/supervisor.js";
import { listDisplays, showDisplays, showLocals, valueText } from "../views/values.js";
import { FORMATS, showSource, showWord, type Format } from "../views/words.js";
import {
  AssertionFailure,
  choose,
  parsePlace,
  type Named,
  type Arguments,
  type Command,
  type FollowUp,
} from "./command.js";
import { showBreakpoints } from "./stopping.js";

const LISTED_LINES = 11;

function parseSuffix(suffix = ""): { count?: number; format?: Format } {
  const [, digits, letter] = /^(\d*)(.*)$/.exec(suffix)!;
  const format = FORMATS.find((known) => known === letter);
  if (letter && !format)
    throw new InputError(`there is no format ${quote(letter)}; use ${FORMATS.join(", ")}`);
  return { count: digits ? parseCount(digits, "count", 1) : undefined, format };
}

/** Stops at the end of core or of the segment. Returns the line that goes on from there. */
async function showWords(
  session: Session,
  start: Address,
  count: number,
  format: Format,
): Promise<FollowUp> {
  const end = start.segment === undefined ? session.machine.coreSize : HALF;
  let address = start;
  for (let shown = 1; shown <= count && address.word < end; shown++) {
    address = offsetFrom(address, showWord(session, address, format));
    if (shown % 256 === 0) await session.pause();
  }
  return address.word < end ? `examine/${count}${format} ${formatAddress(address)}` : undefined;
}

async function examine(session: Session, { text, suffix }: Arguments): Promise<FollowUp> {
  const register = registerIn(session.scope, text);
  if (register && suffix === undefined) {
    return session.say(`${register.name}  ${octal(register.get(session.cpu), 12)}`);
  }
  const { count: asked = 1, format = "o" } = parseSuffix(suffix);
  const [, range = text, given] = /^(.*\S)\s+(\d+)$/.exec(text) ?? [];
  const { start, count } = parseRange(session.scope, range);
  const inRange = count && Math.ceil(count / (format === "p" ? 2 : 1));
  return showWords(
    session,
    start,
    given ? parseCount(given, "count", 1) : (inRange ?? asked),
    format,
  );
}

function display(session: Session, { text, suffix }: Arguments): void {
  if (text === "") return showDisplays(session);
  const { format } = parseSuffix(suffix);
  const { scope } = session;
  parseExpression(scope, text);
  const added = { number: ++session.lastDisplayNumber, text, format, address: scope.address };
  session.displays.push(added);
  showDisplays(session, [added]);
}

function undisplay(session: Session, { words }: Arguments): void {
  const numbers = words.map((word) => parseCount(word, "display"));
  const unknown = numbers.find((n) => !session.displays.some(({ number }) => number === n));
  if (unknown !== undefined) throw new InputError(`there is no display ${unknown}`);
  session.displays = session.displays.filter(
    ({ number }) => numbers.length > 0 && !numbers.includes(number),
  );
}

function list(session: Session, { text }: Arguments): FollowUp {
  const { target } = session;
  const place = splitFileAndLine(text);
  const named = place && target.symbols.fileNamed(place.path);
  const address = named ? undefined : parsePlace(session, text);
  const source = address && target.symbols.sourceAt(address);
  const files = address && target.symbols.sectionAt(address)?.object.files;
  const file = named ?? files?.find(({ path }) => path === source?.path);
  if (!file)
    throw new InputError(`${target.describe(address!)} has no source; try \`disassemble\``);
  const line = (source ?? place)!.line;
  const first = Math.max(1, line - (LISTED_LINES >> 1));
  if (first > file.lines.length) {
    throw new InputError(`${file.path} has only ${counted(file.lines.length, "line")}`);
  }
  const next = first + LISTED_LINES;
  showSource(session, file.path, file.lines.slice(first - 1, next - 1), first);
  return next > file.lines.length ? undefined : `list ${file.path}:${next + (LISTED_LINES >> 1)}`;
}

function backtrace(session: Session, { words }: Arguments): void {
  const { target, machine } = session;
  if (words.length === 0) return tables.showBacktrace(session, backtraceOf(target, session.cpu));
  target.needSupervisor();
  const id = parseCount(words.filter((word) => word !== "process").join(" "), "process", 1);
  const process = target.process(id);
  if (!process) throw new InputError(`there is no process ${id}`);
  const cpu = machine.processors.find((one) => target.processOf(one) === id);
  tables.showBacktrace(
    session,
    cpu ? backtraceOf(target, cpu) : backtraceOfProcess(target, process),
  );
}

function showMoment(session: Session): void {
  const { moment, instructions, memoryCycles, time } = session.machine;
  const work = `${counted(instructions, "instruction")} and ${counted(memoryCycles, "memory cycle")}`;
  session.say(`Moment ${moment}: ${microseconds(time)} after power-on, ${work}.`);
}

function showHistory(session: Session): void {
  const { history, origin } = session;
  const { checkpoints, first, last } = history;
  showMoment(session);
  session.say(`The history runs from ${first} to ${last}; the program starts at ${origin}.`);
  const size = `${(checkpoints.bytes / 2 ** 20).toFixed(1)} MiB`;
  session.say(`It keeps ${counted(checkpoints.count, "checkpoint")}, with ${size} of core.`);
  if (history.onSchedule) session.say("The machine is on the token's schedule.");
  for (const { moment, mover, change } of history.journal) {
    const runs = mover === "all" ? "the whole machine runs" : `cpu ${mover} runs alone`;
    session.say(`${String(moment).padStart(12)}  ${change?.description ?? runs}`);
  }
}

function showLock(session: Session, text: string): void {
  if (text === "") return tables.showLocks(session);
  session.target.needSupervisor();
  const { segment, word } = parseAddress(session.scope, text);
  if (segment === undefined) throw new InputError("name the lock by its label, or as SEGMENT|WORD");
  tables.showLock(session, { segment, word });
}

interface Subject extends Named {
  readonly summary: string;
  readonly show: (session: Session, text: string) => void;
}

const SUBJECTS: readonly Subject[] = [
  {
    name: "registers",
    aliases: ["r"],
    summary: "of the selected processor",
    show: hardware.showRegisters,
  },
  { name: "locals", yields: true, summary: "the temps of this stack frame", show: showLocals },
  {
    name: "cpus",
    aliases: ["threads", "processors"],
    summary: "where each processor is",
    show: hardware.showProcessors,
  },
  {
    name: "associative",
    aliases: ["am"],
    summary: "the selected processor's associative memory",
    show: hardware.showAssociativeMemory,
  },
  {
    name: "ports",
    summary: "the cycle that each module wants, and the controllers",
    show: hardware.showPorts,
  },
  {
    name: "interrupts",
    summary: "cells and masks, signals not yet taken, timed events",
    show: hardware.showInterrupts,
  },
  {
    name: "processes",
    aliases: ["ps"],
    summary: "each process, and what it waits for",
    show: tables.showProcesses,
  },
  {
    name: "locks",
    summary: "holder and waiters: of one at an ADDRESS, or all with waiters",
    show: showLock,
  },
  { name: "channels", summary: "event channels and their events", show: tables.showChannels },
  { name: "alarms", summary: "the wakeups that the clock will send", show: tables.showAlarms },
  {
    name: "segments",
    summary: "their numbers, rings and places in core",
    show: tables.showSegments,
  },
  { name: "links", yields: true, summary: "this process's, made and unmade", show: showLinks },
  {
    name: "breakpoints",
    aliases: ["watchpoints"],
    summary: "watchpoints and catchpoints too",
    show: showBreakpoints,
  },
  { name: "display", summary: "the expressions that each stop shows", show: listDisplays },
  { name: "history", summary: "its extent, and what was done by hand", show: showHistory },
];

function info(session: Session, { words: [word = "", ...rest] }: Arguments): void {
  const names = SUBJECTS.map(({ name }) => name);
  const unknown = (): string =>
    `info ${word ? `has no subject ${quote(word)}` : "needs a subject"}${suggestion(word, names) || `; there are ${names.join(", ")}`}`;
  const subject = choose(word, SUBJECTS, unknown);
  if (rest.length > 0 && subject.name !== "locks")
    throw new InputError(`info ${subject.name} takes no argument`);
  subject.show(session, rest.join(" "));
}

export const LOOKING: readonly Command[] = [
  {
    name: "examine",
    aliases: ["x", "e", "ex"],
    usage: "[/NF] RANGE [N]",
    summary: "show words as 12 octal digits",
    details: `N is how many. F adds a reading: d decimal, c characters, i instruction, p pointer (a pair).
An empty line shows the words that follow. See \`help addresses\`.
  examine 2000-2007        x/4d count        x/p ap|2        examine a`,
    takesSuffix: true,
    run: examine,
  },
  {
    name: "print",
    aliases: ["p"],
    usage: "[/F] EXPRESSION",
    summary: "show a value, in octal and decimal",
    details: "F is o, d, c or i, as for examine. See `help expressions`.",
    takesSuffix: true,
    run(session, { text, suffix }) {
      const { format } = parseSuffix(suffix);
      session.say(`${text} = ${valueText(session, parseExpression(session.scope, text), format)}`);
    },
  },
  {
    name: "display",
    usage: "[/F] [EXPRESSION]",
    summary: "print a value now, and at every stop",
    details: `With no expression, it prints them all. One that names a temp is shown only in that temp's segment.
  display count        display/d a        info display`,
    takesSuffix: true,
    run: display,
  },
  {
    name: "undisplay",
    yields: true,
    usage: "[N...]",
    summary: "drop these displays, or all of them",
    run: undisplay,
  },
  {
    name: "assert",
    usage: "EXPRESSION",
    summary: "fail a script, with status 1, unless something is true",
    details:
      "See `help expressions`.\n  assert count == 6        assert [2000] == 12. && ring == 32",
    run(session, { text }) {
      const expression = parseExpression(session.scope, text);
      if (expression.value(session.cpu) !== 0) return;
      const sides = expression.sides?.map((side) => valueText(session, side));
      throw new AssertionFailure(
        `assertion failed: ${text}${sides ? `; the sides are ${sides.join(" and ")}` : ""}`,
      );
    },
  },
  {
    name: "list",
    aliases: ["l"],
    usage: "[ADDRESS]",
    summary: "show the source around a place",
    details: "A mark such as 1> shows where a processor is. An empty line goes on.",
    run: list,
  },
  {
    name: "disassemble",
    usage: "[RANGE]",
    summary: "show words as instructions",
    details: "The numbers in an instruction are decimal, as in ALM.",
    run(session, { text }) {
      const { start, count = 10 } = parseRange(session.scope, text || ".");
      return showWords(session, start, count, "i");
    },
  },
  {
    name: "backtrace",
    aliases: ["bt", "where"],
    usage: "[PROCESS]",
    summary: "show the calls that led here, across rings",
    details:
      "A tsx leaves no frame, so its caller is only a guess from an index register, and says so.",
    run: backtrace,
  },
  {
    name: "walk",
    usage: "ADDRESS",
    summary: "follow an address through the descriptor and page tables",
    details: "It uses the selected processor's DBR, so it shows what the present ring would find.",
    run: (session, { text }) => hardware.showWalk(session, parseAddress(session.scope, text)),
  },
  {
    name: "when",
    usage: "",
    summary: "show the moment and the time",
    mostWords: 0,
    run: showMoment,
  },
  {
    name: "info",
    aliases: ["i", "show"],
    usage: "SUBJECT",
    summary: "show registers, locals, cpus, processes, locks and more",
    details: SUBJECTS.map(({ name, summary }) => `  ${name.padEnd(13)}${summary}`).join("\n"),
    keywords: SUBJECTS.map(({ name }) => name),
    run: info,
  },
];
