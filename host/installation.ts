/** A machine together with its software: what every tool and face holds. */

import { Machine } from "../emulator/machine.js";
import type { RunLimits, Stop } from "../emulator/scheduler.js";
import type { Failure } from "./inspect/failures.js";
import { physicalAddress, physicalRange } from "./inspect/physical.js";
import { Supervisor } from "./inspect/supervisor.js";
import type { Address, SymbolTable } from "./inspect/symbols.js";
import { firstEntry } from "./link/directory.js";
import { makeTape } from "./link/tape.js";
import { loadBare } from "./load-bare.js";
import { runLoop } from "./run.js";
import type { Setup } from "./setup.js";
import { Verdict, type Ending } from "./verdict.js";

export type { Ending };

/**
 * What moves the whole machine and judges it: the installation itself, or a replay. It must depend
 * on nothing but the machine's state.
 */
export type Driver = Pick<Installation, "advance" | "ending">;

/** Instructions between looks for a deadlock, on a machine that is never idle. */
const SLICE = { instructions: 1_000_000 };

/** It starts with a bare program in core, or with the boot button pressed. */
export class Installation {
  readonly machine: Machine;
  readonly symbols: SymbolTable;
  /** None on a bare machine. */
  readonly supervisor?: Supervisor;
  readonly verdict: Verdict;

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
      this.machine.bootload(tape.records);
    }
    this.verdict = new Verdict(this.machine, this.symbols, this.supervisor);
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

  /** Whether the typewriter has yet to finish the prompt for a read. A person would wait for it. */
  get isPrompting(): boolean {
    const tables = this.supervisor?.tables;
    return this.isTyping && (!tables || tables.word("tty.out") < tables.word("tty.prompt"));
  }

  /** Whether the operator's console is up, as against one program that runs by itself. */
  get hasConsole(): boolean {
    return this.supervisor?.contents.autorun === false;
  }

  /** The job that the console is waiting for, which QUIT would stop; or 0. */
  get foregroundJob(): number {
    return this.hasConsole ? this.supervisor!.tables.word("tc.foreground") : 0;
  }

  /** Where in core an address is, if all processes share it. */
  physical(text: string): number {
    return physicalAddress(this, text);
  }

  /** The physical addresses that `FROM`, `FROM-TO` or `FROM/COUNT` covers. */
  range(text: string): number[] {
    return physicalRange(this, text);
  }

  /** As `machine.run`, but it also stops wherever `ending` could have something to say. */
  advance(limits: RunLimits = {}): Stop {
    const supervised = this.supervisor !== undefined;
    return this.machine.run({ stopAtEmptyVector: true, stopWhenIdle: supervised, ...limits });
  }

  /**
   * Runs to the end, or else to a limit or a read at the keyboard, and says which. A deadlock at the
   * console is given as an ending too, but the machine can run on from it to the next prompt.
   */
  runOn(limits: RunLimits = {}, driver: Driver = this): Ending | Stop {
    const loop = runLoop(this, { driver, limits, slice: SLICE });
    for (;;) {
      const next = loop.next();
      if (next.done) return next.value;
      const { stop, wantsInput, deadlock } = next.value;
      if (deadlock) return this.verdict.end(deadlock);
      if (wantsInput && stop.reason === "input") return stop;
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
    return this.verdict.ending(stop);
  }

  /** The processes that have failed so far. */
  failures(): Failure[] {
    return this.verdict.failures();
  }
}
