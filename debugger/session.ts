import { printable } from "../text/printable.js";
import { counted } from "../text/wording.js";
import type { Machine } from "../emulator/machine.js";
import type { Processor } from "../emulator/processor/processor.js";
import type { Driver, Installation } from "../host/installation.js";
import type { Scope } from "../host/inspect/addresses.js";
import { Breakpoints } from "./breakpoints.js";
import { History, type StepScope } from "./history/history.js";
import { styled, type MonitorIo, type Span } from "./io.js";
import type { Format } from "./views/words.js";
import type { Address } from "../host/inspect/symbols.js";
import { Target } from "../host/inspect/target.js";

/** Thrown out of a long command by Ctrl-C. */
export class Interrupted extends Error {}

/** A `step` or `cycle` that was typed, so that undoing it can end exactly where it began. */
export interface HandStep {
  readonly mover: StepScope;
  readonly unit: "instructions" | "memoryCycles";
  readonly moment: number;
  /** The mover's count of that unit, and whether it was part of the way through the last. */
  readonly count: number;
  readonly inMiddle: boolean;
}

/** An expression that is shown at each stop. */
export interface Display {
  readonly number: number;
  readonly text: string;
  readonly format?: Format;
  /** Where its names are looked up. */
  readonly address: Address;
}

/** What the monitor's commands work on: one machine, its history, and the user's choices. */
export class Session {
  target!: Target;
  history!: History;
  readonly breakpoints = new Breakpoints();
  displays: Display[] = [];
  lastDisplayNumber = 0;
  /** The selected processor's number. */
  selected = 0;
  /** The moment of the program's first instruction. Running backwards stops there. */
  origin = 0;
  handSteps: HandStep[] = [];
  interruptRequested = false;

  constructor(
    readonly io: MonitorIo,
    readonly maxInstructions = Infinity,
  ) {}

  /** Starts a history with this machine as it stands. */
  async open(installation: Installation, schedule?: Driver): Promise<void> {
    this.target = new Target(installation);
    this.history = new History(installation, {
      schedule,
      listener: await this.io.listenTo?.(installation),
      pause: () => this.pause(),
      onDeparture: (moment, lost) => this.noteDeparture(moment, lost),
    });
    this.origin = this.machine.moment;
    this.handSteps = [];
    if (this.selected >= this.machine.processors.length) this.selected = 0;
  }

  get machine(): Machine {
    return this.target.machine;
  }

  get cpu(): Processor {
    return this.machine.processors[this.selected];
  }

  get scope(): Scope {
    const { target, cpu } = this;
    return { target, cpu, address: target.runningAddress(cpu) };
  }

  /** Prints a line. Names and text from the guest stay text. */
  say(...line: Span[]): void {
    const safe = (span: Span): Span =>
      typeof span === "string" ? printable(span) : styled(span.style, printable(span.text));
    this.io.print(line.map(safe));
  }

  notice(text: string): void {
    this.say(styled("notice", text));
  }

  async pause(): Promise<void> {
    await this.io.breathe();
    if (this.interruptRequested) throw new Interrupted();
  }

  forgetFuture(): void {
    this.history.forgetFuture();
    this.forgetFrom(this.machine.moment);
  }

  noteHandStep(step: HandStep): void {
    this.dropHandSteps(step.moment);
    this.handSteps.push(step);
  }

  private dropHandSteps(from: number): void {
    this.handSteps.length = this.handSteps.findLastIndex(({ moment }) => moment < from) + 1;
  }

  private forgetFrom(moment: number): void {
    this.dropHandSteps(moment);
    this.origin = Math.min(this.origin, moment);
  }

  private noteDeparture(moment: number, lost: { moments: number; schedule: boolean }): void {
    this.forgetFrom(moment);
    if (lost.schedule)
      this.notice("This leaves the token's schedule. To rejoin it, go back and `forget`.");
    if (lost.moments > 0) {
      this.notice(
        `History takes a new course; the old future (${counted(lost.moments, "moment")}) is dropped.`,
      );
    }
  }
}
