import { Compiler } from "./fast/compiler.js";
import { Cell, cellBit, type SystemController } from "./memory/controller.js";
import { Fault } from "./processor/faults.js";
import type { Observer } from "./observer.js";
import {
  checkRange,
  controllerAddress,
  MachineError,
  type MachineOptions,
  resolveOptions,
} from "./options.js";
import { abort } from "./processor/fault.js";
import type { Processor } from "./processor/processor.js";
import { startAt } from "./processor/sequence.js";
import { Signal } from "./processor/terms.js";
import { type MemoryRequest, type Mover, requestOf } from "./request.js";
import { type RunLimits, Scheduler, type Stop } from "./scheduler.js";
import {
  checkFormat,
  isTape,
  type Parts,
  partsOf,
  restoreSnapshot,
  type Snapshot,
  takeSnapshot,
} from "./snapshot.js";
import { BatchRunner } from "./fast/batch.js";
import { System, type TimedEvent } from "./system.js";
import { type TableWalk, walkTables } from "./table-walk.js";

/** The most that the bootload copies from the first record. */
const BOOT_WORDS = 4096;

/** A GE-645, as its operator, a debugger or an explorer sees it. Times are in nanoseconds. */
export class Machine {
  readonly options: MachineOptions;
  readonly processors: readonly Processor[];
  readonly controllers: readonly SystemController[];
  /** The modules themselves. */
  readonly system: System;
  /** Null if the machine only interprets. */
  readonly compiler: Compiler | null;
  private readonly scheduler: Scheduler;
  private knownParts: Parts | undefined;

  /** Power on: core is zero and every processor waits. */
  constructor(options: Partial<MachineOptions> = {}) {
    this.options = resolveOptions(options);
    this.system = new System(this.options);
    this.processors = this.system.processors;
    this.controllers = this.system.controllers;
    this.compiler = this.options.interpret ? null : new Compiler(this.system);
    this.scheduler = new Scheduler(this.system, new BatchRunner(this.system, this.compiler));
  }

  /** A new machine, put together as the saved one was and in its state. */
  static from(snapshot: Snapshot): Machine {
    checkFormat(snapshot);
    const machine = new Machine(snapshot.options);
    machine.restore(snapshot);
    return machine;
  }

  // Core.

  get coreSize(): number {
    return this.system.core.words.length;
  }

  /** All of core, by physical address, to be read only. A run may move it, so do not keep it. */
  get core(): Readonly<Float64Array> {
    return this.system.core.words;
  }

  read(address: number): number {
    return this.core[this.checkAddress(address)];
  }

  write(address: number, word: number): void {
    this.system.store(this.checkAddress(address), checkRange("a word", word, 0, 2 ** 36 - 1));
  }

  load(address: number, words: Iterable<number>): void {
    for (const word of words) this.write(address++, word);
  }

  controllerOf(address: number): number {
    return this.system.controllerOf(this.checkAddress(address));
  }

  /** The lowest physical address that belongs to a controller. */
  controllerAddress(controller: number): number {
    return controllerAddress(this.options, controller);
  }

  /** Follows an address through the tables that a DBR locates. */
  walkTables(dbr: number, segment: number, word: number): TableWalk {
    return walkTables(this.core, dbr, segment, word);
  }

  // The operator's panel and console.

  /** Sets a processor going in absolute mode. */
  start(cpu: number, address: number): void {
    startAt(this.processor(cpu), checkRange("the start address", address, 0, 2 ** 18 - 1));
  }

  /** Resets every module, mounts a tape, reads its first record to address 0 and interrupts. */
  bootload(records: readonly (readonly number[])[]): void {
    const tape = Array.from(records, (record) => Array.from(record));
    if (!isTape(tape) || tape.length === 0) {
      throw new MachineError("a boot tape must have at least one record, and hold only words");
    }
    const { system } = this;
    if (this.moment > 0 || this.next !== undefined) this.reset();
    system.gioc.tape = tape;
    system.gioc.tapePosition = 1;
    this.load(0, tape[0].slice(0, BOOT_WORDS));
    system.setCells(this.controllers[0], cellBit(Cell.Gioc), this.time);
  }

  /** Core, the time, the counters and the switches survive. */
  private reset(): void {
    const { system, parts, time } = this;
    const { dataSwitches } = system;
    const fresh = new Machine(this.options).parts;
    const copy = (from: Parts["shared"], to: Parts["shared"]): void => {
      const values = new Float64Array(from.size);
      from.save(values, 0);
      to.load(values, 0);
    };
    copy(fresh.shared, parts.shared);
    for (const { number } of this.processors) {
      copy(fresh.processors[number], parts.processors[number]);
      copy(fresh.associativeMemories[number], parts.associativeMemories[number]);
    }
    system.clock.now = time;
    system.dataSwitches = dataSwitches;
  }

  /** Raises the fault of that name. */
  press(button: "execute" | "startup" | "shutdown", cpu: number): void {
    const processor = this.processor(cpu);
    if (button === "shutdown") processor.signal(Signal.Shutdown, this.time);
    else abort(processor, button === "execute" ? Fault.Execute : Fault.Startup, this.time);
  }

  setDataSwitches(word: number): void {
    this.system.dataSwitches = checkRange("the data switches", word, 0, 2 ** 36 - 1);
  }

  /** The word will be read with bad parity until it is next written. */
  injectParityError(address: number): void {
    this.system.badParity.add(this.checkAddress(address));
    this.system.reviewSoundness();
  }

  quit(): void {
    this.system.gioc.quit(this.time);
  }

  type(text: string): void {
    this.system.gioc.typewriter.type(text);
    this.system.gioc.keyPressed(this.time);
  }

  endInput(): void {
    this.system.gioc.typewriter.inputEnded = true;
    this.system.gioc.keyPressed(this.time);
  }

  /** Whether a read of the console is waiting for a key. */
  get awaitingInput(): boolean {
    return this.system.gioc.awaitingInput;
  }

  /** What the console has printed since this was last called. It may hold any 9-bit codes. */
  takeOutput(): string {
    const { typewriter } = this.system.gioc;
    const { output } = typewriter;
    typewriter.output = "";
    return output;
  }

  // Running.

  get time(): number {
    return this.system.time;
  }

  get instructions(): number {
    return this.system.instructions;
  }

  get memoryCycles(): number {
    return this.system.memoryCycles;
  }

  /** The number of steps taken, which names every point at which the machine can stop. */
  get moment(): number {
    return this.system.moment;
  }

  get observer(): Observer | null {
    return this.scheduler.observer;
  }

  set observer(observer: Observer | null) {
    this.scheduler.observer = observer;
  }

  /** However a run is cut into calls, it is the same run. */
  run(limits: RunLimits = {}): Stop {
    if (limits.only !== undefined && limits.only !== "gioc") this.processor(limits.only);
    return this.scheduler.run(limits);
  }

  /** Lets time pass while nothing can move, but not beyond the next timed event. */
  idleUntil(time: number): void {
    this.scheduler.idleUntil(time);
  }

  /** Whose step a timed run would take next, events aside. */
  get next(): Mover | undefined {
    const module = this.scheduler.next();
    return module === null ? "gioc" : module?.number;
  }

  /** The memory cycle that a module is waiting for; null in `dis` and at an instruction boundary. */
  request(mover: Mover): MemoryRequest | null {
    return mover === "gioc" ? this.system.gioc.request() : requestOf(this.processor(mover));
  }

  /** Gives a module its next memory cycles, and leaves it parked at the request after them. */
  grant(mover: Mover, cycles = 1): Stop {
    return this.run({ only: mover, memoryCycles: this.memoryCycles + cycles });
  }

  /** Runs one processor to its next instruction boundary. */
  stepInstruction(cpu: number): Stop {
    const begins = this.processor(cpu).atBoundary ? 1 : 0;
    return this.run({ only: cpu, instructions: this.instructions + begins });
  }

  // The explorer's rule for time.

  get frozen(): boolean {
    return this.system.clock.frozen;
  }

  /** While frozen, the clock and the timers move only when an event is fired, and no port waits. */
  set frozen(frozen: boolean) {
    const { system, time } = this;
    if (frozen === this.frozen) return;
    system.clock.now = system.gioc.time = time;
    system.clock.frozen = frozen;
    system.busyUntil.fill(0);
    for (const cpu of this.processors) {
      cpu.sampledAt = cpu.time = time;
      cpu.timer.clockChanged();
    }
  }

  /** Earliest first. */
  pendingEvents(): TimedEvent[] {
    return this.system.pendingEvents();
  }

  /** Makes one of the pending events happen now, moving the clock on to it. */
  fire(event: TimedEvent): void {
    const cpuOf = (one: TimedEvent): number => (one.kind === "timer" ? one.cpu : -1);
    const pending = this.pendingEvents().find(
      (one) => one.kind === event.kind && cpuOf(one) === cpuOf(event),
    );
    if (!pending) throw new MachineError(`no such ${event.kind} event is pending`);
    this.system.fire(pending);
  }

  // State.

  get parts(): Parts {
    return (this.knownParts ??= partsOf(this.system));
  }

  /** Costs only as much as the pages written since the last snapshot or restore. */
  snapshot(): Snapshot {
    return takeSnapshot(this.system, this.parts);
  }

  /** Refuses a snapshot that is damaged or of a different machine, and then changes nothing. */
  restore(snapshot: Snapshot): void {
    checkFormat(snapshot);
    if (snapshot.options !== this.options) {
      const saved = { ...resolveOptions(snapshot.options), interpret: this.options.interpret };
      if (JSON.stringify(saved) !== JSON.stringify(this.options)) {
        throw new MachineError("the saved state is of a machine with other options");
      }
    }
    restoreSnapshot(this.system, this.parts, snapshot);
    this.scheduler.forget();
  }

  private processor(cpu: number): Processor {
    return this.processors[checkRange("the processor", cpu, 0, this.processors.length - 1)];
  }

  private checkAddress(address: number): number {
    return checkRange("a physical address", address, 0, this.coreSize - 1);
  }
}
