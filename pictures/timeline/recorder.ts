import { printable } from "../../text/printable.js";
import type { Machine } from "../../emulator/machine.js";
import type { FaultTaken, MemoryCycle, Observer } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import type { Failure } from "../../host/inspect/failures.js";
import type { Installation } from "../../host/installation.js";
import type { Pack } from "./cycle-log.js";
import { LaneBuilder } from "./lanes.js";
import { STEP, type Timeline } from "../page/data.js";
import { counted, formatPosition, grouped } from "../page/wording.js";
import { LIMITS, Sheet, type Limits } from "./sheet.js";
import { clockTime, isAfter, isBefore, type When, type Window } from "../window.js";

/** Watches a run and makes a timeline of the part that is asked for and that there is room for. */
export class Recorder implements Observer {
  readonly borrowsCycles = true;
  private readonly machine: Machine;
  private axis: Timeline["axis"] = "time";
  private sheet: Sheet;
  private lanes: LaneBuilder;
  /** The lanes, once the sheet has ended. */
  private drawn: ReturnType<LaneBuilder["finish"]> | undefined;
  private notes: string[] = [];
  /** Whether the run had begun before the sheet's first step was heard. */
  private cameLate: boolean | undefined;
  /** The furthest position that any step has reached. */
  private reached = 0;

  constructor(
    private readonly installation: Installation,
    private readonly window: Window = {},
    private readonly limits: Limits = LIMITS,
    private readonly pack?: Pack,
  ) {
    this.machine = installation.machine;
    this.sheet = new Sheet(installation.symbols, limits);
    this.lanes = new LaneBuilder(installation, this.sheet, this.axis, pack);
  }

  /** Whether the timeline has ended, so that the run need not be slowed for it any longer. */
  get isComplete(): boolean {
    return this.drawn !== undefined;
  }

  instruction(cpu: Processor): void {
    if (this.hears()) this.lanes.instruction(cpu, this.position(cpu.time));
  }

  fault(cpu: Processor, fault: FaultTaken): void {
    if (this.hears()) this.lanes.fault(cpu, fault, this.position(cpu.time));
  }

  cycle(cycle: MemoryCycle): void {
    if (!this.hears() || cycle.by === "gioc") return;
    const { machine, sheet, window } = this;
    const start = this.position(cycle.start, STEP);
    // Requests come in the order of their times, which grants need not.
    const asked = start - cycle.wait;
    if (window.to && isAfter(window, clockTime(machine, asked), machine.moment)) {
      return this.close(this.edge(window.to) ?? asked);
    }
    if (sheet.isFull) {
      const limit = grouped(this.limits.spans);
      this.notes.push(`There is room for ${limit} bars and arrows. Use --from to see later ones.`);
      return this.close(asked);
    }
    if (!sheet.isOpen && !isBefore(window, clockTime(machine, asked), machine.moment)) {
      sheet.start = this.edge(window.from) ?? asked;
    }
    this.lanes.cycle(cycle.by, cycle, start);
  }

  finish(failures: readonly Failure[] = []): Timeline {
    const { machine, axis, installation } = this;
    const last = Math.max(this.reached, axis === "time" ? machine.time : machine.moment * STEP);
    if (!this.drawn) this.close(Math.min(last, this.edge(this.window.to) ?? last));
    const { cpus, seed } = machine.options;
    const subtitle = [
      counted(cpus, "processor"),
      ...(seed === null ? [] : [`seed ${seed}`]),
      counted(machine.instructions, "instruction"),
      ...(axis === "moment" ? ["time is frozen, so the axis counts moments"] : []),
    ];
    return {
      title: printable(titleOf(installation)),
      subtitle: subtitle.join(" · "),
      axis,
      start: this.sheet.isOpen ? this.sheet.start : 0,
      end: this.sheet.isOpen ? this.sheet.end : 0,
      supervised: installation.supervisor !== undefined,
      ...this.drawn!,
      addresses: this.sheet.addresses(),
      failures: failures.map(({ message }) => printable(message)),
      notes: this.omissions(last),
    };
  }

  /** Whether the step just taken is to be drawn. */
  private hears(): boolean {
    const { machine } = this;
    if (this.axis === "time" && machine.frozen) this.countMoments();
    this.cameLate ??= machine.moment > 1;
    return !this.drawn;
  }

  /** A replay has begun. Its steps have an order but no times, so it starts a new sheet. */
  private countMoments(): void {
    this.axis = "moment";
    this.sheet = new Sheet(this.installation.symbols, this.limits);
    this.lanes = new LaneBuilder(this.installation, this.sheet, this.axis, this.pack);
    this.drawn = undefined;
    this.notes = [];
    this.reached = 0;
    this.cameLate = undefined;
  }

  /** Where the step just taken ends or, less `back`, begins. */
  private position(time: number, back = 0): number {
    const position = this.axis === "time" ? time : this.machine.moment * STEP - back;
    if (position > this.reached) this.reached = position;
    return position;
  }

  /** An end of the window, if it is given in the terms of the axis. */
  private edge(when: When | undefined): number | undefined {
    return when && "time" in when && this.axis === "time" ? when.time : undefined;
  }

  private close(end: number): void {
    this.sheet.end = end;
    this.drawn = this.lanes.finish();
  }

  private omissions(last: number): string[] {
    const { sheet, lanes, limits } = this;
    const at = (position: number): string => formatPosition(this.axis, position, STEP);
    if (!sheet.isOpen) return ["All is left out: no processor ran in the part that was asked for."];
    const notes: string[] = [];
    if (sheet.start > 0 && (this.window.from ?? this.cameLate)) {
      notes.push(`The run before ${at(sheet.start)} is left out.`);
    }
    if (sheet.end < last) notes.push(`The run from ${at(sheet.end)} to ${at(last)} is left out.`);
    notes.push(...this.notes);
    if (lanes.cyclesEnd !== undefined) {
      notes.push(
        `Memory cycles after ${at(lanes.cyclesEnd)} are left out: there is room for ` +
          `${grouped(limits.cycles)}. Use --from to see later ones.`,
      );
    }
    if (lanes.locks.overflowed) notes.push(`Locks after the first ${limits.locks} are left out.`);
    if (sheet.lacksAddresses) {
      notes.push(
        `Source lines after the first ${grouped(limits.addresses)} addresses are left out.`,
      );
    }
    return notes;
  }
}

function titleOf({ setup: { software } }: Installation): string {
  if (software.kind === "supervised") {
    return software.autorun ? software.programs[0].name : "the supervisor";
  }
  return software.source?.object.name ?? "core image";
}
