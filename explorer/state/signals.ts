/** Commands, interrupts and the clock, recorded as accesses to lines so that they can race too. */

import { DECODED } from "../../emulator/instructions/table.js";
import { step } from "../../emulator/processor/cycle.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { Mode, Signal } from "../../emulator/processor/terms.js";
import type { System } from "../../emulator/system.js";
import { Role, type Memory } from "./memory.js";
import type { Parts } from "./parts.js";
import { IN_TURN, type Recorder } from "./recorder.js";
import { ANY_SITE, Line, type Sharing } from "./sharing.js";
import type { SupervisorMap } from "./supervisor-map.js";

/** The commands that signal another module. The rest concern only the processor that gives them. */
export const SIGNALLING = ["smic", "cioc", "lacl"];

export class Signals {
  /** Since they were last cleared: whether anything may have changed outside core and the mover, */
  signalled = false;
  /** whether the alarm register has been loaded, if only with what it held, */
  setsAlarm = false;
  /** and whether the program has read the clock. */
  readClock = false;
  /** Whether a signal has ever been taken in the middle of running code. */
  hasLanded = false;
  /** A word for each part, which stands for it among a step's inputs. */
  private readonly partWords: number;
  private readonly cells: number[] = [];
  private readonly signals: number[] = [];

  constructor(
    private readonly system: System,
    private readonly memory: Memory,
    private readonly parts: Parts,
    private readonly sharing: Sharing,
    private readonly recorder: Recorder,
    private readonly supervised: boolean,
    /** Only if the search trusts the supervisor. */
    private readonly trusted: SupervisorMap | undefined,
  ) {
    this.partWords = memory.allocate(parts.gioc + 1, Role.Traced);
  }

  /** Call before a step is run or looked up. Of the clock, a step can depend only on the time. */
  showParts(): void {
    const { parts, partWords } = this;
    const { words } = this.memory;
    for (let part = 0; part <= parts.gioc; part++) words[partWords + part] = parts.current[part].id;
    words[partWords + parts.clock] = this.system.clock.now;
  }

  /** A bit for each controller that could interrupt the processor now. */
  unmasked(cpu: Processor): number {
    let controllers = 0;
    for (const { number, controlProcessor, enabledCells } of this.system.controllers) {
      if (controlProcessor === cpu.number && enabledCells !== 0) controllers |= 1 << number;
    }
    return controllers;
  }

  /** Whether a signal that is known to race could arrive before any of its cycles. */
  isExposed(cpu: Processor, controllers: number): boolean {
    const { sharing } = this;
    for (let n = 0; controllers >> n !== 0; n++) {
      if ((controllers >> n) & 1 && sharing.has(Line.Cells + n)) return true;
    }
    return sharing.has(Line.Connect + cpu.number) || sharing.has(Line.Queued);
  }

  sampled(cpu: Processor, controllers: number, ahead: boolean, taken: boolean): void {
    if (taken) this.hasLanded = true;
    if (!ahead) return;
    // The supervisor sends no connects to processors.
    if (!this.supervised) this.listen(Line.Connect + cpu.number);
    for (let n = 0; controllers >> n !== 0; n++) {
      if ((controllers >> n) & 1) this.listen(Line.Cells + n);
    }
  }

  wake(cpu: Processor, ahead: boolean): void {
    if (ahead) this.listen(Line.Wake + cpu.number);
    step(cpu);
  }

  command(cpu: Processor, site: number): void {
    const { system, sharing, parts } = this;
    const { mnemonic } = DECODED[cpu.code >> 8];
    const controller = system.controllers.at(system.controllerOf(cpu.address));
    const isForMeter = cpu.mode === Mode.Master && this.trusted?.isForMeter(cpu.ic);
    if ((mnemonic === "rccl" && !isForMeter) || mnemonic === "lacl") {
      this.dependOn(parts.clock);
      this.recorder.read(sharing.lines + Line.Clock, site);
    }
    if (SIGNALLING.includes(mnemonic)) {
      this.signalling(() => step(cpu));
      const isMute = mnemonic === "lacl" && system.clock.alarmPending;
      if (site !== IN_TURN && !isMute) sharing.learnSite(site);
      if (mnemonic === "cioc") this.dependOn(parts.gioc);
      else if (mnemonic === "smic") this.dependOn(controller?.controlProcessor ?? 0);
      else this.setsAlarm = true;
      if (mnemonic === "lacl" && !isMute) this.dependOn(0);
      return;
    }
    // Ring 0 reads the clock for its meters and alarms, and never waits for it to change.
    if (mnemonic === "rccl" && (!this.supervised || cpu.mode === Mode.Slave)) {
      this.readClock = true;
      if (this.supervised) sharing.learn(sharing.lines + Line.ClockRead);
    }
    const ports = controller?.enabledPorts;
    step(cpu);
    if (controller?.enabledPorts === ports) return;
    // Closing a port races with every cycle, which is as good as a connect that could come anywhere.
    for (const { number } of system.processors)
      sharing.learn(sharing.lines + Line.Connect + number);
    sharing.learn(sharing.lines + Line.Unforeseen);
  }

  /** The GIOC's next cycle. It never runs ahead. */
  runGioc(): void {
    const { system, memory, recorder } = this;
    const { address, words } = system.gioc.request()!;
    const before = [...system.core.words.subarray(address, address + words)];
    this.signalling(() => system.gioc.cycle());
    system.gioc.typewriter.output = "";
    before.forEach((old, n) => {
      if (memory.stored(address + n, old)) recorder.write(address + n, IN_TURN);
      else recorder.read(address + n, IN_TURN);
    });
  }

  /** Does something that may signal a processor or move the clock, and records that as stores. */
  signalling(action: () => void): void {
    const { cells, signals, sharing, recorder } = this;
    const { controllers, processors, clock } = this.system;
    const raise = (line: number, cpu: number): void => {
      recorder.write(sharing.lines + line, IN_TURN);
      recorder.write(sharing.lines + Line.Wake + cpu, IN_TURN);
    };
    for (const controller of controllers) cells[controller.number] = controller.cells;
    for (const cpu of processors) signals[cpu.number] = cpu.signals;
    const { now: time } = clock;
    this.signalled = true;
    action();
    if (clock.now > time) recorder.write(sharing.lines + Line.Clock, IN_TURN);
    for (const { number, cells: now, controlProcessor } of controllers) {
      if (now & ~cells[number]) raise(Line.Cells + number, controlProcessor);
    }
    for (const { number, signals: now } of processors) {
      if (now & ~signals[number] & ~Signal.Interrupt) raise(Line.Connect + number, number);
    }
  }

  /** Once a line is shared, the steps end where it matters, and there is no more to learn. */
  private listen(line: number): void {
    if (!this.sharing.has(line)) this.recorder.read(this.sharing.lines + line, ANY_SITE);
  }

  private dependOn(part: number): void {
    this.recorder.peek(this.partWords + part);
  }
}
