import { InputError } from "../text/diagnostic.js";
import { printable } from "../text/printable.js";
import { Machine } from "../emulator/machine.js";
import type { FaultTaken } from "../emulator/observer.js";
import type { RunLimits, Stop } from "../emulator/scheduler.js";
import { octal } from "../emulator/word.js";
import { CycleWatch, findDeadlock } from "./inspect/deadlock.js";
import { firstEntry } from "./link/directory.js";
import { describeCrash, describeFailure, whereLines, type Failure } from "./inspect/failures.js";
import type { BareSoftware, Setup } from "./setup.js";
import { Supervisor } from "./inspect/supervisor.js";
import { formatAddress, SymbolTable, type Address } from "./inspect/symbols.js";
import { makeTape } from "./link/tape.js";

/** How a run ended. It ended well only if the stop is "halted". */
export interface Ending {
  stop: "halted" | Failure["kind"];
  failures: Failure[];
}

/**
 * What moves the whole machine and judges it: the installation itself, or a replay. It must depend
 * on nothing but the machine's state.
 */
export type Driver = Pick<Installation, "advance" | "ending">;

/** Instructions between looks for a deadlock, on a machine that is never idle. */
const SLICE = 1_000_000;

/** A machine with its software loaded or its boot button pressed, and the means to judge it. */
export class Installation {
  readonly machine: Machine;
  readonly symbols: SymbolTable;
  /** None on a bare machine. */
  readonly supervisor?: Supervisor;
  private readonly cycleWatch?: CycleWatch;

  constructor(readonly setup: Setup) {
    const { software } = setup;
    if (software.kind === "bare") {
      this.machine = new Machine({ cpus: software.image.starts.length, ...setup.machine });
      this.symbols = loadBare(this.machine, software);
    } else {
      this.machine = new Machine(setup.machine);
      const tape = makeTape(software, this.machine.options);
      this.supervisor = new Supervisor(this.machine, software, tape);
      this.symbols = this.supervisor.symbols;
      this.cycleWatch = new CycleWatch(this.supervisor);
      this.machine.bootload(tape.records);
    }
  }

  /** The first instruction of the (first) program. */
  get entry(): Address {
    const { software } = this.setup;
    if (software.kind === "bare") return { word: software.image.starts[0] };
    const { object, definition } = firstEntry(software.programs[0]);
    const text = this.symbols.sections.find(({ section }) => section === object.sections[0]);
    return { ...text?.start, word: definition.entry ?? 0 };
  }

  /** Whether the typewriter, or the tape, is in the middle of something. */
  get isTyping(): boolean {
    return this.machine.pendingEvents().some(({ kind }) => kind === "gioc");
  }

  /** Whether what led up to the read at the keyboard is still to be typed. A person would wait. */
  get isPrompting(): boolean {
    const tables = this.supervisor?.tables;
    return this.isTyping && (!tables || tables.word("tty.out") < tables.word("tty.prompt"));
  }

  /** Where in core an octal address, `segment|word` or a label is, if all processes share it. */
  physical(text: string): number {
    const [, segment, word] = /^(?:([0-7]+)\|)?([0-7]+)$/.exec(text) ?? [];
    if (word === undefined && /^[\d|]*$/.test(text)) {
      throw new InputError(`'${text}' is not an address: addresses are octal`);
    }
    const address: Address =
      word === undefined
        ? this.symbols.lookup(text)
        : { segment: segment ? parseInt(segment, 8) : undefined, word: parseInt(word, 8) };
    const physical =
      address.segment === undefined
        ? address.word
        : this.supervisor?.physical({ segment: address.segment, word: address.word });
    if (physical === undefined) throw new InputError(`${text} has no one place in core`);
    if (physical < this.machine.coreSize) return physical;
    throw new InputError(
      `${text} is beyond core, which ends at ${octal(this.machine.coreSize - 1)}`,
    );
  }

  /** The physical addresses that `FROM` or `FROM-TO` covers. */
  range(text: string): number[] {
    const cut = this.hyphenIn(text);
    const [from, to] = cut === undefined ? [text, text] : [text.slice(0, cut), text.slice(cut + 1)];
    const [first, last] = [this.physical(from), this.physical(to)];
    if (last < first) throw new InputError(`the range ${text} ends before it begins`);
    return Array.from({ length: last - first + 1 }, (_, n) => first + n);
  }

  /** Where FROM ends. With a `file:line` about, a hyphen may instead be part of the file's name. */
  private hyphenIn(text: string): number | undefined {
    const hyphens = Array.from(text.matchAll(/-/g), ({ index }) => index);
    if (!text.includes(":")) {
      if (hyphens.length > 1) throw new InputError(`'${text}' is not FROM or FROM-TO`);
      return hyphens[0];
    }
    return hyphens.find((at) => {
      const from = text.slice(0, at);
      return /^[0-7|]+$|:\d+$/.test(from) || this.symbols.names().includes(from);
    });
  }

  /** As `machine.run`, but it also stops wherever `ending` could have something to say. */
  advance(limits: RunLimits = {}): Stop {
    const supervised = this.supervisor !== undefined;
    return this.machine.run({ stopAtEmptyVector: true, stopWhenIdle: supervised, ...limits });
  }

  /** Runs to the end, or else to a limit or a read at the keyboard, and says which. */
  runOn(limits: RunLimits = {}): Ending | Stop {
    const { machine } = this;
    const last = limits.instructions ?? Infinity;
    for (;;) {
      const instructions = Math.min(last, machine.instructions + SLICE);
      const stop = this.advance({ ...limits, instructions });
      const ending = this.ending(stop);
      if (ending) return ending;
      const sliced =
        stop.reason === "limit" && stop.limit === "instructions" && instructions < last;
      if (stop.reason === "input" && this.isPrompting) machine.idleUntil(stop.due ?? 0);
      else if (stop.reason !== "idle" && !sliced) return stop;
    }
  }

  /** Runs to the end, with no more input than has been typed. None if a limit comes first. */
  run(limits: RunLimits = {}): Ending | undefined {
    for (;;) {
      const end = this.runOn(limits);
      if ("failures" in end) return end;
      if (end.reason !== "input") return undefined;
      this.machine.endInput();
    }
  }

  /** Whether the run is over at this stop, and how. */
  ending(stop: Stop): Ending | undefined {
    const ended = (last?: Failure): Ending => {
      const failures = [...this.failures(), ...(last ? [last] : [])];
      return { stop: (last ?? failures[0])?.kind ?? "halted", failures };
    };
    if (stop.reason === "fault") return ended(this.describeFault(stop.fault));
    const { supervisor } = this;
    if (!supervisor) return stop.reason === "halted" ? ended() : undefined;
    const { tables, contents } = supervisor;
    if (tables.word("tc.crashed") !== 0) return ended(describeCrash(supervisor, this.machine));
    if (stop.reason === "halted") return ended(findDeadlock(supervisor));
    const quiet = stop.reason === "input" && stop.due === null;
    if (quiet && tables.word("tc.shutdown") !== 0) return ended();
    const deadlock = contents.autorun ? this.deadlockAt(stop) : undefined;
    return deadlock && ended(deadlock);
  }

  /** A deadlock of all the programs, or of one job. */
  deadlockAt(stop: Stop, job?: number): Failure | undefined {
    const { supervisor, machine } = this;
    const idle = stop.reason === "idle" || stop.reason === "halted";
    const total = supervisor && idle ? findDeadlock(supervisor, job) : undefined;
    if (total || machine.frozen) return total;
    return this.cycleWatch?.look(machine.system.clock.read(machine.time), job);
  }

  /** The processes that have failed so far. */
  failures(): Failure[] {
    if (!this.supervisor) return [];
    const { tables } = this.supervisor;
    const failures = tables.failures().map((report) => describeFailure(report, this.symbols));
    const forgotten = tables.word("tc.failures") - failures.length;
    if (forgotten === 0) return failures;
    return [{ kind: "fault", message: `${forgotten} earlier processes failed too` }, ...failures];
  }

  /** A fault that found nothing in its vector. */
  describeFault(fault: FaultTaken): Failure {
    const { name, cause, during, interrupt, processor, mode, pbr, ic } = fault;
    const at = { segment: mode === "absolute" ? undefined : pbr, word: ic };
    const message =
      `processor ${processor}: ${name}${interrupt ? "" : " fault"}${cause ? ` (${cause})` : ""}` +
      `${during ? ` while taking ${during}` : ""}, and its vector at ` +
      `${formatAddress({ word: fault.vector })} is empty` +
      whereLines(at, fault.instruction, this.symbols);
    return { kind: "fault", message: printable(message) };
  }
}

function loadBare(machine: Machine, { image, source }: BareSoftware): SymbolTable {
  for (const { offset, words } of image.runs) {
    if (offset + words.length > machine.coreSize) {
      throw new InputError(
        `the image has a word at ${octal(offset + words.length - 1)}, but core ends at ` +
          `${octal(machine.coreSize - 1)}; add --controllers`,
      );
    }
    machine.load(offset, words);
  }
  const { starts } = image;
  for (const { number } of machine.processors) {
    machine.start(number, starts[Math.min(number, starts.length - 1)]);
  }
  if (!source) return new SymbolTable([]);
  const { object, sectionOffsets } = source;
  return new SymbolTable(
    object.sections.flatMap((section, n) => {
      const start = { word: sectionOffsets[n] };
      const loaded = section.kind !== "link" || section.hasStatic;
      return loaded ? [{ name: section.name, object, section, start, system: false }] : [];
    }),
  );
}
