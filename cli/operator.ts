/** Connects the run loop to the terminal: its keyboard, its screen, Ctrl-C and the wall clock. */

import { setImmediate as breathe } from "node:timers/promises";
import { printable } from "../text/printable.js";
import type { Stop } from "../emulator/scheduler.js";
import type { Failure } from "../host/inspect/failures.js";
import type { Driver, Ending, Installation } from "../host/installation.js";
import { runLoop } from "../host/run.js";
import { Exit } from "./exit.js";
import { Keyboard } from "./keyboard.js";
import { catchingSignals, leave, leaving, onLeaving } from "./leaving.js";
import { tell } from "./messages.js";
import { tellLockWarnings, withWarnings } from "./report.js";

export interface Outcome {
  /** "stopped" means that the monitor was left, or an error came, before the end. */
  stop: Ending["stop"] | "limit" | "interrupted" | "stopped";
  failures: Failure[];
}

export interface OperatorOptions {
  maxInstructions?: number;
  /** Never run ahead of the wall clock. */
  realTime?: boolean;
  /** Keep the console's output instead of printing it. */
  capture?: boolean;
  driver?: Driver;
  /** Awaited between slices of the run, so that a slow reader of a trace can hold it back. */
  drain?: () => Promise<void>;
}

/** Instructions between looks at the keyboard. Fixed, so that piped input arrives repeatably. */
const SLICE = 200_000;
/** Emulated nanoseconds between looks at the wall clock, under `--pace real`. */
const PACED_SLICE = 20e6;
/** How long a silent pipe may keep the clock stopped, in milliseconds. */
const PIPE_GRACE = 250;

/** Sits at the console while a machine runs: prints, types, and presses QUIT. */
export class Operator {
  /** The console's output, if it is being captured. */
  captured = "";
  private readonly keyboard = new Keyboard(() => this.interrupt());
  /** What the guest has typed since its last newline. */
  private partialLine = "";
  /** The prompt that output from the background has pushed aside, to be shown again. */
  private prompt = "";
  private graceUsed = false;
  /** Since the last line was typed. */
  private hasWarned = false;
  /** The wall clock when emulated time was zero, had it always kept pace. */
  private epoch = performance.now();

  constructor(
    private readonly installation: Installation,
    private readonly options: OperatorOptions = {},
  ) {}

  async run(): Promise<Outcome> {
    const cancel = onLeaving(() => this.keyboard.wake());
    try {
      return await catchingSignals(
        () => this.loop(),
        () => this.interrupt(),
      );
    } finally {
      cancel();
      this.keyboard.close();
      if (this.partialLine !== "" && process.stdout.isTTY) this.show("\n");
    }
  }

  private async loop(): Promise<Outcome> {
    const { installation, options } = this;
    const { machine } = installation;
    const loop = runLoop(installation, {
      driver: options.driver ?? installation,
      limits: { instructions: options.maxInstructions },
      slice: { instructions: SLICE, nanoseconds: options.realTime ? PACED_SLICE : undefined },
    });
    for (let breathedAt = performance.now(); !leaving.aborted;) {
      const next = loop.next();
      this.show(machine.takeOutput());
      if (next.done && "failures" in next.value) return next.value;
      if (next.done || leaving.aborted) break;
      const { stop, wantsInput, deadlock } = next.value;
      if (deadlock) tell(deadlock.message);
      if (wantsInput && installation.foregroundJob === 0) this.warn();
      if (wantsInput) await this.attendKeyboard(stop);
      if (options.realTime) await this.keepPace();
      await options.drain?.();
      if (performance.now() - breathedAt > 20) {
        await breathe();
        breathedAt = performance.now();
      }
    }
    return { stop: leaving.aborted ? "interrupted" : "limit", failures: installation.failures() };
  }

  /** At the console's prompt, of the programs that have run. */
  private warn(): void {
    const { installation } = this;
    if (!installation.hasConsole || this.hasWarned) return;
    this.hasWarned = true;
    tellLockWarnings(withWarnings(installation, { stop: "stopped", failures: [] }).warnings);
  }

  private interrupt(): void {
    if (this.installation.foregroundJob === 0) leave(Exit.Interrupted);
    else this.installation.machine.quit();
    this.keyboard.wake();
  }

  private async attendKeyboard(stop: Stop): Promise<void> {
    const { keyboard } = this;
    const due = stop.reason === "input" ? (stop.due ?? Infinity) : undefined;
    if (this.typeLine()) return;
    if (!this.installation.isTyping) keyboard.prompt(this.partialLine || this.prompt);
    if (!keyboard.isTerminal && !this.graceUsed) {
      this.graceUsed = true;
      await keyboard.wait(PIPE_GRACE);
      this.typeLine();
    } else if (due !== undefined) await this.followWallClock(due);
  }

  private typeLine(): boolean {
    const { keyboard } = this;
    const { machine } = this.installation;
    const line = keyboard.take();
    if (line === undefined) return false;
    this.graceUsed = this.hasWarned = false;
    if (line === null) machine.endInput();
    else {
      machine.type(`${line}\n`);
      if (keyboard.isTerminal) this.partialLine = this.prompt = "";
      else if (this.installation.hasConsole) this.show(`${line}\n`);
    }
    return true;
  }

  /** Lets the idle machine's clock run with the wall's, until `due` or until a key comes. */
  private async followWallClock(due: number): Promise<void> {
    const { machine } = this.installation;
    const [start, wallStart] = [machine.time, performance.now()];
    await this.keyboard.wait((due - start) / 1e6);
    machine.idleUntil(start + (performance.now() - wallStart) * 1e6);
    this.epoch = performance.now() - machine.time / 1e6;
  }

  private async keepPace(): Promise<void> {
    const ahead = this.epoch + this.installation.machine.time / 1e6 - performance.now();
    if (ahead > 1) await this.keyboard.wait(ahead);
    // Time spent suspended is not to be made up in a rush.
    else if (ahead < -1000) this.epoch -= ahead;
  }

  private show(output: string): void {
    if (output === "") return;
    if (this.options.capture) {
      this.captured += output;
      return;
    }
    const text = printable(output);
    if (this.keyboard.withdrawPrompt()) {
      this.prompt ||= this.partialLine;
      this.partialLine = "";
    }
    process.stdout.write(text);
    const line = this.partialLine + text;
    this.partialLine = line.slice(line.lastIndexOf("\n") + 1).slice(-200);
  }
}
