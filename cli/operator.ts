import { setImmediate as breathe } from "node:timers/promises";
import { printable } from "../text/printable.js";
import type { RunLimits, Stop } from "../emulator/scheduler.js";
import type { Failure } from "../host/inspect/failures.js";
import type { Driver, Ending, Installation } from "../host/installation.js";
import { Keyboard } from "./keyboard.js";
import { tell } from "./messages.js";

export interface Outcome {
  /** "stopped" means that the monitor was left before the end. */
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
/** How long a silent pipe may keep the clock stopped, in milliseconds. */
const PIPE_GRACE = 250;

/** Sits at the console while a machine runs: prints, types, and presses QUIT. */
export class Operator {
  /** The console's output, if it is being captured. */
  captured = "";
  private readonly keyboard = new Keyboard(() => this.interrupt());
  private interrupted = false;
  /** What the guest has typed since its last newline. */
  private partialLine = "";
  /** The prompt that output from the background has pushed aside, to be shown again. */
  private prompt = "";
  private graceUsed = false;
  /** The wall clock when emulated time was zero, had it always kept pace. */
  private epoch = performance.now();

  constructor(
    private readonly installation: Installation,
    private readonly options: OperatorOptions = {},
  ) {}

  async run(): Promise<Outcome> {
    const interrupt = (): void => this.interrupt();
    process.on("SIGINT", interrupt);
    try {
      return await this.loop();
    } finally {
      process.off("SIGINT", interrupt);
      this.keyboard.close();
      if (this.partialLine !== "" && process.stdout.isTTY) this.show("\n");
    }
  }

  private async loop(): Promise<Outcome> {
    const { installation, options } = this;
    const { machine } = installation;
    const { driver = installation, maxInstructions = Infinity } = options;
    for (let breathedAt = performance.now(); ;) {
      if (this.interrupted) return { stop: "interrupted", failures: installation.failures() };
      const stop = driver.advance(this.nextLimits(maxInstructions));
      this.show(machine.takeOutput());
      const ending = driver.ending(stop);
      if (ending) return ending;
      if (stop.reason === "limit" && stop.limit === "instructions") {
        if (machine.instructions >= maxInstructions) {
          return { stop: "limit", failures: installation.failures() };
        }
      }
      this.watchForDeadlock(stop);
      if (machine.awaitingInput) await this.attendKeyboard(stop);
      if (options.realTime) await this.keepPace();
      await options.drain?.();
      if (performance.now() - breathedAt > 20) {
        await breathe();
        breathedAt = performance.now();
      }
    }
  }

  private nextLimits(maxInstructions: number): RunLimits {
    const { instructions, time } = this.installation.machine;
    return {
      instructions: Math.min(instructions + SLICE, maxInstructions),
      time: this.options.realTime ? time + 20e6 : undefined,
    };
  }

  private get atConsole(): boolean {
    return this.installation.supervisor?.contents.autorun === false;
  }

  /** The job that the operator's process is waiting for, or 0. */
  private get foreground(): number {
    return this.atConsole ? this.installation.supervisor!.tables.word("tc.foreground") : 0;
  }

  private interrupt(): void {
    if (this.foreground === 0) this.interrupted = true;
    else this.installation.machine.quit();
    this.keyboard.wake();
  }

  /** A program that can never end would keep the prompt away for good. */
  private watchForDeadlock(stop: Stop): void {
    const { installation, foreground } = this;
    const deadlock = foreground && installation.deadlockAt(stop, foreground);
    if (!deadlock) return;
    tell(deadlock.message);
    installation.machine.quit();
  }

  private async attendKeyboard(stop: Stop): Promise<void> {
    const { keyboard } = this;
    const { machine } = this.installation;
    const due = stop.reason === "input" ? (stop.due ?? Infinity) : undefined;
    if (this.installation.isPrompting) {
      if (due !== undefined) machine.idleUntil(due);
      return;
    }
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
    this.graceUsed = false;
    if (line === null) machine.endInput();
    else {
      machine.type(`${line}\n`);
      if (keyboard.isTerminal) this.partialLine = this.prompt = "";
      else if (this.atConsole) this.show(`${line}\n`);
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
