import { Clock } from "./memory/clock.js";
import { Cell, cellBit, GIOC_PORT, SystemController } from "./memory/controller.js";
import { Core } from "./memory/core.js";
import { Gioc } from "./io/gioc.js";
import { coreSize, type MachineOptions } from "./options.js";
import { Processor } from "./processor/processor.js";
import { Signal } from "./processor/terms.js";
import type { StateCopier } from "./state.js";

/** Something that will happen when the clock gets there. */
export type TimedEvent =
  | { readonly kind: "alarm" | "gioc"; readonly time: number }
  | { readonly kind: "timer"; readonly time: number; readonly cpu: number };

export function controllerOf(address: number, shift: number, interleaveMask: number): number {
  return ((address >> shift) & ~interleaveMask) | ((address >> 1) & interleaveMask);
}

/** The modules and the cables between them. Who moves next is the scheduler's business. */
export class System {
  declare readonly core: Core;
  readonly clock = new Clock();
  readonly gioc = new Gioc(this);
  readonly controllers: readonly SystemController[];
  readonly processors: readonly Processor[];
  /** When each controller finishes the cycle that it last granted. */
  readonly busyUntil = new Float64Array(8);
  /** Words that will be read with bad parity until they are next written. */
  readonly badParity = new Set<number>();
  dataSwitches = 0;
  eventsFired = 0;

  /** No cycle below this address can fail. Zero while a port is disabled or parity is bad. */
  soundBelow = 0;
  /** Set when something happens that a scheduler's plan did not allow for. */
  disturbed = true;
  /** The processor that has just fetched a vector of two zero words. */
  emptyVector: Processor | null = null;

  readonly controllerShift: number = 0;
  readonly interleaveMask: number = 0;

  constructor(readonly options: MachineOptions) {
    this.soundBelow = coreSize(options);
    this.core = new Core(coreSize(options));
    this.controllerShift = 31 - Math.clz32(options.wordsPerController);
    this.interleaveMask = options.interleave - 1;
    this.controllers = Array.from(
      { length: options.controllers },
      (_, number) => new SystemController(number, number < options.cpus ? number : 0),
    );
    this.processors = Array.from({ length: options.cpus }, (_, n) => new Processor(n, this));
  }

  /** Emulated nanoseconds since power-on: as far as any module has got. */
  get time(): number {
    if (this.clock.frozen) return this.clock.now;
    let time = Math.max(this.clock.now, this.gioc.time);
    for (const cpu of this.processors) time = Math.max(time, cpu.time);
    return time;
  }

  /** Instructions begun, on all processors. */
  get instructions(): number {
    let total = 0;
    for (const cpu of this.processors) total += cpu.instructions;
    return total;
  }

  /** The GIOC's included. */
  get memoryCycles(): number {
    let total = this.gioc.memoryCycles;
    for (const cpu of this.processors) total += cpu.memoryCycles;
    return total;
  }

  /** Steps taken. Each is a memory cycle, a beginning of an instruction, a waking or an event. */
  get moment(): number {
    let total = this.instructions + this.memoryCycles + this.eventsFired;
    for (const cpu of this.processors) total += cpu.wakings;
    return total;
  }

  /** The number of the controller that holds a physical address. */
  controllerOf(address: number): number {
    return controllerOf(address, this.controllerShift, this.interleaveMask);
  }

  /** Grants a cycle that was requested at `time`, and returns how long it must wait. */
  occupy(address: number, time: number, length: number): number {
    const controller = this.controllerOf(address);
    const early = this.busyUntil[controller] - time;
    // The greater of that and zero, without a branch that the host could not predict.
    const wait = (early + Math.abs(early)) / 2;
    this.busyUntil[controller] = time + wait + length;
    return wait;
  }

  /** When the last busy controller comes free. */
  get quietFrom(): number {
    let latest = 0;
    for (const time of this.busyUntil) latest = Math.max(latest, time);
    return latest;
  }

  moveCore(words: Float64Array, dirty: Uint8Array): void {
    this.core.moveTo(words, dirty);
    for (const cpu of this.processors) Object.assign(cpu, { words, dirty });
  }

  /** A store by anything but a processor. */
  store(address: number, word: number): void {
    this.core.write(address, word);
    if (this.badParity.size > 0 && this.badParity.delete(address)) this.reviewSoundness();
  }

  reviewSoundness(): void {
    const wanted = 0o377 & ~(0o377 >> (this.processors.length + 1));
    let open = wanted;
    for (const controller of this.controllers) open &= controller.enabledPorts;
    this.reschedule();
    this.soundBelow = open === wanted && this.badParity.size === 0 ? this.core.words.length : 0;
  }

  reschedule(): void {
    this.disturbed = true;
  }

  setCells(controller: SystemController, cells: number, time: number): void {
    controller.cells |= cells;
    this.reviewInterrupts(this.processors[controller.controlProcessor], time);
  }

  /** The lowest of a processor's controllers that has an interrupt for it. */
  interrupting(cpu: Processor): SystemController | undefined {
    for (const controller of this.controllers) {
      if (controller.controlProcessor === cpu.number && controller.urgentCell < 32) {
        return controller;
      }
    }
    return undefined;
  }

  /** Call after any change to cells or masks. */
  reviewInterrupts(cpu: Processor, time: number): void {
    if (this.interrupting(cpu)) cpu.signal(Signal.Interrupt, time);
    else cpu.signals &= ~Signal.Interrupt;
  }

  /** A connect to a port with nothing on it is lost. */
  connect(port: number, time: number): void {
    if (port === GIOC_PORT) this.gioc.connect(time);
    else if (port <= this.processors.length) this.processors[port - 1].signal(Signal.Connect, time);
  }

  /** An alarm for a moment that has already come rings at once. */
  setAlarm(microseconds: number, time: number): void {
    const { clock } = this;
    clock.alarm = microseconds;
    clock.alarmPending = microseconds > clock.read(time);
    if (!clock.alarmPending) this.ringAlarm(time);
    this.reschedule();
  }

  /** When the next event is due; Infinity if none is pending. */
  nextEventTime(): number {
    let time = Math.min(this.clock.alarmDue, this.gioc.due);
    for (const cpu of this.processors) time = Math.min(time, cpu.timer.due);
    return time;
  }

  /** Earliest first. */
  pendingEvents(): TimedEvent[] {
    const events: TimedEvent[] = [
      { kind: "alarm", time: this.clock.alarmDue },
      { kind: "gioc", time: this.gioc.due },
      ...this.processors.map((cpu): TimedEvent => ({
        kind: "timer",
        time: cpu.timer.due,
        cpu: cpu.number,
      })),
    ];
    return events.filter((event) => event.time < Infinity).sort((a, b) => a.time - b.time);
  }

  /** Moves the clock on to a pending event, and lets it happen. */
  fire(event: TimedEvent): void {
    const now = this.reach(event.time);
    if (event.kind === "timer") this.processors[event.cpu].timer.runOut(now);
    else if (event.kind === "gioc") this.gioc.endPause(now);
    else this.ringAlarm(now);
  }

  /** The same for the first of `pendingEvents`. */
  fireNext(): void {
    const time = this.nextEventTime();
    const now = this.reach(time);
    if (this.clock.alarmDue === time) return this.ringAlarm(now);
    if (this.gioc.due === time) return this.gioc.endPause(now);
    for (const { timer } of this.processors) if (timer.due === time) return timer.runOut(now);
  }

  private reach(time: number): number {
    this.eventsFired++;
    this.reschedule();
    return (this.clock.now = Math.max(this.clock.now, time));
  }

  private ringAlarm(time: number): void {
    this.clock.alarmPending = false;
    this.setCells(this.controllers[0], cellBit(Cell.Alarm), time);
  }

  /** Everything outside core and the processors that a program could notice. */
  copyState(copier: StateCopier): void {
    for (const controller of this.controllers) controller.copyState(copier);
    this.clock.copyState(copier);
    this.gioc.copyState(copier);
    this.dataSwitches = copier.number(this.dataSwitches, 2 ** 36);
    if (copier.loading) this.reviewSoundness();
  }

  private earliestRequest(): number {
    if (this.clock.frozen) return Infinity;
    const ready = this.processors.filter((cpu) => !cpu.waiting).map((cpu) => cpu.time);
    if (this.gioc.active) ready.push(this.gioc.time);
    return Math.min(this.time, this.nextEventTime(), ...ready);
  }

  copyAccounts(copier: StateCopier): void {
    const { busyUntil } = this;
    const past = copier.loading ? 0 : this.earliestRequest();
    for (let i = 0; i < this.controllers.length; i++) {
      // A busy time that can delay no request is saved as zero, because the fast path does not keep it.
      const time = copier.large(busyUntil[i] > past ? busyUntil[i] : 0);
      if (copier.loading) busyUntil[i] = time;
    }
    this.gioc.copyAccounts(copier);
    this.eventsFired = copier.large(this.eventsFired);
  }
}
