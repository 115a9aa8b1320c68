/** One step of the search: an access that others could notice, then all that follows in private. */

import { DECODED } from "../../emulator/instructions/table.js";
import { isWalking } from "../../emulator/processor/copy.js";
import { step } from "../../emulator/processor/cycle.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { InstructionBit, Mode, Phase, Signal } from "../../emulator/processor/terms.js";
import { WRITING_PHASES, wordsRequested } from "../../emulator/request.js";
import type { System, TimedEvent } from "../../emulator/system.js";
import type { Accesses } from "./accesses.js";
import { Line, type Sharing } from "./sharing.js";

/** Past this many cycles a step pauses at the next jump back, so that a private loop is seen as one. */
const LONG_STEP = 2 ** 14;

/** The commands that signal another module. The rest concern only the processor that gives them. */
const SIGNALLING = ["smic", "cioc", "lacl"];

const WHOLE_STORES = DECODED.map(({ mnemonic }) => ["sta", "stq", "stz"].includes(mnemonic));

export class Stepper {
  /** Since they were last cleared: whether the controllers may have changed, */
  commanded = false;
  /** whether anything else may have, outside core and the mover, */
  signalled = false;
  /** and whether the program has read the clock. */
  readClock = false;
  private readonly cells: number[] = [];
  private readonly signals: number[] = [];

  constructor(
    private readonly system: System,
    private readonly sharing: Sharing,
    private readonly accesses: Accesses,
    /** While a processor holds one of these words, its step goes on. */
    private readonly interlocks: readonly number[],
    private readonly supervised: boolean,
  ) {}

  /**
   * Runs a processor until it waits or comes to an access that others could notice. If it has been
   * `chosen`, it makes the access that it is parked at, whatever that is. Returns true if it has
   * only paused, in the middle of a long private run.
   */
  run(cpu: Processor, chosen: boolean): boolean {
    const { system, sharing } = this;
    const { marks, lines } = sharing;
    const { words } = cpu;
    let unmasked = this.unmasked(cpu);
    let exposed = this.isExposed(cpu, unmasked);
    let [holding, ahead, made, fetched] = [false, true, 0, 0];
    system.busyUntil.fill(0);
    while (cpu.phase !== Phase.Waiting && system.emptyVector === null) {
      const { phase, sampledAt, faults } = cpu;
      if (phase === Phase.Begin) step(cpu);
      else {
        const count = phase === Phase.Waking ? 0 : wordsRequested(cpu);
        const first = count === 2 ? cpu.address & ~1 : cpu.address;
        const last = first < words.length ? first + count - 1 : -1;
        const noticed =
          (exposed && (marks[lines + Line.Unforeseen] !== 0 || !seemsSealed(cpu))) ||
          (first <= last && (marks[first] | marks[last]) !== 0) ||
          (isUnusual(phase) && this.isNoticed(cpu));
        if (noticed && !holding && (made > 0 || !chosen)) return false;
        if (made++ >= LONG_STEP) {
          if (made > 4 * LONG_STEP || (phase === Phase.Fetch && first <= fetched)) return !holding;
          if (phase === Phase.Fetch) fetched = first;
        }
        ahead = !noticed && !holding;
        const blind = overwrites(cpu);
        for (let at = first; at <= last; at++) this.accesses.use(at, ahead, blind);

        if (phase === Phase.Waking) {
          this.wake(cpu, ahead);
          continue;
        } else if (phase === Phase.Command) {
          this.command(cpu, ahead);
          unmasked = this.unmasked(cpu);
          exposed = this.isExposed(cpu, unmasked);
        } else if ((WRITING_PHASES >> phase) & 1 && first <= last) {
          const changed = this.store(cpu, first, last, ahead);
          if (changed && noticed && this.interlocks.includes(first)) {
            holding = this.interlocks.some((address) => words[address] !== 0);
          }
        } else step(cpu);
      }
      const taken = cpu.faults !== faults;
      if (cpu.sampledAt === sampledAt || (cpu.inhibited && !taken)) continue;
      if (taken) this.commanded = true;
      if (ahead && exposed && made > 0) sharing.share(lines + Line.Unforeseen);
      if (ahead) this.sampled(cpu, unmasked);
    }
    return false;
  }

  /** The GIOC's next cycle. It never runs ahead. */
  runGioc(): void {
    const { system } = this;
    const { address, words } = system.gioc.request()!;
    const before = [...system.core.words.subarray(address, address + words)];
    this.signalling(() => system.gioc.cycle());
    system.gioc.typewriter.output = "";
    before.forEach((old, n) => {
      this.accesses.use(address + n, false);
      this.accesses.stored(address + n, old, false);
    });
  }

  fire(event: TimedEvent): void {
    const { system, sharing } = this;
    if (event.time > system.time) sharing.change(sharing.lines + Line.Clock, false);
    this.signalling(() => system.fire(event));
  }

  private wake(cpu: Processor, ahead: boolean): void {
    this.accesses.use(this.sharing.lines + Line.Wake + cpu.number, ahead);
    this.commanded = true;
    step(cpu);
  }

  /** Makes a cycle that writes one word or two. Returns whether the first has changed. */
  private store(cpu: Processor, first: number, last: number, ahead: boolean): boolean {
    const [even, odd] = [cpu.words[first], cpu.words[last]];
    step(cpu);
    if (last > first) this.accesses.stored(last, odd, ahead);
    return this.accesses.stored(first, even, ahead);
  }

  /** A bit for each controller that could interrupt the processor now. */
  private unmasked(cpu: Processor): number {
    let controllers = 0;
    for (const { number, controlProcessor, enabledCells } of this.system.controllers) {
      if (controlProcessor === cpu.number && enabledCells !== 0) controllers |= 1 << number;
    }
    return controllers;
  }

  /** Whether a signal that is known to race could arrive before any of its cycles. */
  private isExposed(cpu: Processor, controllers: number): boolean {
    const { marks, lines } = this.sharing;
    for (let n = 0; controllers >> n !== 0; n++) {
      if ((controllers >> n) & marks[lines + Line.Cells + n]) return true;
    }
    return marks[lines + Line.Connect + cpu.number] !== 0;
  }

  private sampled(cpu: Processor, controllers: number): void {
    const { sharing } = this;
    this.accesses.use(sharing.lines + Line.Connect + cpu.number, true);
    for (let n = 0; controllers >> n !== 0; n++) {
      if ((controllers >> n) & 1) this.accesses.use(sharing.lines + Line.Cells + n, true);
    }
  }

  private isNoticed(cpu: Processor): boolean {
    const { marks, lines } = this.sharing;
    const { phase, address, words } = cpu;
    if (phase === Phase.Waking) return marks[lines + Line.Wake + cpu.number] !== 0;
    // An empty vector ends the schedule, which must not hide what others would have done first.
    if (phase === Phase.Vector) return words[address] === 0 && words[address + 1] === 0;
    const { mnemonic } = DECODED[cpu.code >> 8];
    if (mnemonic === "rccl") return marks[lines + Line.Clock] !== 0;
    if (mnemonic !== "smcm") return SIGNALLING.includes(mnemonic);
    return this.isExposed(cpu, 1 << this.system.controllerOf(address));
  }

  private command(cpu: Processor, ahead: boolean): void {
    const { system, sharing } = this;
    const { mnemonic } = DECODED[cpu.code >> 8];
    if (SIGNALLING.includes(mnemonic)) return this.signalling(() => step(cpu));
    if (mnemonic === "rccl") {
      this.accesses.use(sharing.lines + Line.Clock, ahead);
      // Ring 0 reads it for its meters, and never waits for it to change.
      this.readClock ||= !this.supervised || cpu.mode === Mode.Slave;
      return step(cpu);
    }
    const controller = system.controllers.at(system.controllerOf(cpu.address));
    const ports = controller?.enabledPorts;
    this.commanded = true;
    step(cpu);
    if (controller?.enabledPorts === ports) return;
    // Closing a port races with every cycle, which is as good as a connect that could come anywhere.
    for (const { number } of system.processors)
      sharing.share(sharing.lines + Line.Connect + number);
    sharing.share(sharing.lines + Line.Unforeseen);
  }

  /** Does something that may signal a processor, and counts each new signal as a store. */
  private signalling(action: () => void): void {
    const { cells, signals, sharing } = this;
    const { controllers, processors } = this.system;
    const raise = (line: number, cpu: number): void => {
      sharing.change(sharing.lines + line, false);
      sharing.change(sharing.lines + Line.Wake + cpu, false);
    };
    for (const controller of controllers) cells[controller.number] = controller.cells;
    for (const cpu of processors) signals[cpu.number] = cpu.signals;
    this.signalled = true;
    action();
    for (const { number, cells: now, controlProcessor } of controllers) {
      if (now & ~cells[number]) raise(Line.Cells + number, controlProcessor);
    }
    for (const { number, signals: now } of processors) {
      if (now & ~signals[number] & ~Signal.Interrupt) raise(Line.Connect + number, number);
    }
  }
}

function isUnusual(phase: Phase): boolean {
  return phase === Phase.Command || phase === Phase.Waking || phase === Phase.Vector;
}

/** A guess that signals will not be sampled between this cycle and the next. */
function seemsSealed(cpu: Processor): boolean {
  const { phase } = cpu;
  if (isWalking(phase) && cpu.purpose < Phase.Target) return true;
  if (cpu.mode === Mode.Slave) return false;
  if (phase !== Phase.Fetch)
    return phase === Phase.Vector || (phase > Phase.Vector && cpu.inhibited);
  return (cpu.words[cpu.address | 1] & InstructionBit.Inhibit) !== 0;
}

/** Whether the next cycle is a store in which the old contents play no part. */
function overwrites({ phase, code, character }: Processor): boolean {
  if (phase !== Phase.Write) return phase === Phase.WritePair || phase === Phase.WriteBlock;
  return character < 0 && WHOLE_STORES[code >> 8];
}
