import { InputError } from "../text/diagnostic.js";
import { restoreMachine, saveMachine } from "../host/saved-machine.js";
import { checkRange } from "../emulator/options.js";
import type { Processor } from "../emulator/processor/processor.js";
import type { Replay } from "../explorer/replay/replay.js";
import { Installation, type Driver } from "../host/installation.js";
import { linkedAs } from "../host/link/dynamic.js";
import { softwareToBoot } from "../host/link/software.js";
import { warningsOf } from "../host/warnings.js";
import { asInputError, replayOf, setupOf } from "./program.js";
import type { Failure, MachineOptions, Program, RunWarning } from "./types.js";

export interface LoadOptions extends MachineOptions {
  /** A token from `explore`, whose schedule `run` then follows. It sets the other options. */
  replay?: string;
}

export interface RunResult {
  /** "halted" is a good end. After "limit", or "input" and some typing, it can run on. */
  stop: "halted" | "limit" | "input" | Failure["kind"];
  failures: Failure[];
  /** Of a run that can go on, they are worked out when first read: read them before running on. */
  readonly warnings: RunWarning[];
}

export interface Registers {
  a: number;
  q: number;
  e: number;
  x: number[];
  indicators: number;
  pbr: number;
  ic: number;
  mode: "slave" | "master" | "absolute";
  /** Whether the processor is in `dis`. */
  waiting: boolean;
}

function checked<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw asInputError(error);
  }
}

/** A GE-645 with its software. Words are numbers from 0 to 2^36 - 1. */
export class Machine {
  readonly #installation: Installation;
  readonly #driver: Driver;

  private constructor(open: () => Installation | Replay) {
    const driver = (this.#driver = checked(open));
    this.#installation = driver instanceof Installation ? driver : driver.installation;
  }

  /** A machine at power-on that will run one program and halt, as `ge645 run` does. */
  static load(program: Program, { replay, ...options }: LoadOptions = {}): Machine {
    return new Machine(() =>
      replay === undefined
        ? new Installation(setupOf(program, options))
        : replayOf(program, replay, options),
    );
  }

  /** One that will give the operator's console, as `ge645 boot` does. */
  static boot(programs: Program = [], options: MachineOptions = {}): Machine {
    const setup = setupOf(programs, options, (units, { locker, dynamic }) =>
      linkedAs(softwareToBoot(units, locker), dynamic),
    );
    return new Machine(() => new Installation(setup));
  }

  /** From `snapshot`, or from the monitor's `save`. */
  static restore(snapshot: Uint8Array): Machine {
    if (!(snapshot instanceof Uint8Array)) throw new InputError("a snapshot is a Uint8Array");
    return new Machine(() => restoreMachine(snapshot, "snapshot"));
  }

  get instructions(): number {
    return this.#installation.machine.instructions;
  }

  /** Emulated time since power-on. */
  get microseconds(): number {
    return this.#installation.machine.time / 1000;
  }

  /** Runs until the end, until the console waits for typing, or for that many more instructions. */
  run({ instructions = Number.MAX_SAFE_INTEGER }: { instructions?: number } = {}): RunResult {
    const installation = this.#installation;
    const { machine } = installation;
    checked(() => checkRange("the limit", instructions, 0, Number.MAX_SAFE_INTEGER));
    const end = installation.runOn(
      { instructions: machine.instructions + instructions },
      this.#driver,
    );
    if ("failures" in end) return { ...end, warnings: warningsOf(installation, end.stop) };
    const stop = end.reason === "input" ? "input" : "limit";
    let warnings: RunWarning[] | undefined;
    return {
      stop,
      failures: installation.failures(),
      // A caller that runs in short slices must not pay for them at each.
      get warnings() {
        return (warnings ??= warningsOf(installation, stop));
      },
    };
  }

  /** Runs one processor alone to its next instruction. One that waits in `dis` stays there. */
  step(cpu: number): void {
    checked(() => this.#installation.machine.stepInstruction(cpu));
  }

  /** Gives one processor its next memory cycle. */
  cycle(cpu: number): void {
    const { machine } = this.#installation;
    machine.grant(this.#processor(cpu).number);
  }

  registers(cpu: number): Registers {
    const { a, q, e, x, indicators, pbr, ic, modeName, waiting } = this.#processor(cpu);
    return { a, q, e, x: [...x], indicators, pbr, ic, mode: modeName, waiting };
  }

  /** The word at a physical address or a label. */
  read(address: number | string): number {
    return checked(() => this.#installation.machine.read(this.#physical(address)));
  }

  write(address: number | string, word: number): void {
    checked(() => this.#installation.machine.write(this.#physical(address), word));
  }

  /** Types at the console. */
  type(text: string): void {
    this.#installation.machine.type(String(text));
  }

  /** Presses the console's QUIT button. */
  quit(): void {
    this.#installation.machine.quit();
  }

  endInput(): void {
    this.#installation.machine.endInput();
  }

  /** What the console has printed since the last call, control characters and all. */
  takeOutput(): string {
    return this.#installation.machine.takeOutput();
  }

  /** The whole machine and its software, in the format of the monitor's `save`. */
  snapshot(): Uint8Array {
    return saveMachine(this.#installation);
  }

  #physical(address: number | string): number {
    return typeof address === "string" ? this.#installation.physical(address) : address;
  }

  #processor(cpu: number): Processor {
    const { processors } = this.#installation.machine;
    return processors[checked(() => checkRange("the processor", cpu, 0, processors.length - 1))];
  }
}
