/** How a machine is put together: its options, their defaults and their limits. */

import { octal } from "./word.js";

/** How a machine is put together. */
export interface MachineOptions {
  /** Processors, 1 to 7. */
  readonly cpus: number;
  /** Seeds the jitter in the processors' timing; null for none. */
  readonly seed: number | null;
  /** System controllers, 1 to 8. By default one for each processor, and at least three. */
  readonly controllers: number;
  /** 32K, 64K or 128K. */
  readonly wordsPerController: number;
  /** Successive pairs go round this many controllers: 1, 2 or 4. */
  readonly interleave: number;
  /** Whom a controller serves next: the oldest request, or strictly the lowest port. */
  readonly priority: "oldest" | "strict";
  /** Registers in each associative memory, 0 to 16. */
  readonly associativeRegisters: number;
  /** What the timer register counts: 64 kHz ticks, or its processor's memory cycles. */
  readonly timer: "clock" | "cycles";
  /** When interrupts are sampled: between pairs of instructions, or after every one. */
  readonly sample: "pair" | "every";
  /** Where each processor's vectors start: multiples of 1024, and 0 if left out. */
  readonly faultBases: readonly number[];
  /** Never compile. This changes nothing but the host's time. */
  readonly interpret: boolean;
}

/** A value that the machine cannot take. The message is meant for the user. */
export class MachineError extends Error {
  override readonly name = "MachineError";
}

function shown(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

export function checkRange(what: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new MachineError(
    `${what} must be a whole number from ${least} to ${most}, not ${shown(value)}`,
  );
}

function checkChoice<T>(what: string, value: T, choices: readonly T[], listed?: string): T {
  if (choices.includes(value)) return value;
  const all = listed ?? `${choices.slice(0, -1).join(", ")} or ${String(choices.at(-1))}`;
  throw new MachineError(`${what} must be ${all}, not ${shown(value)}`);
}

function checkFaultBases(given: readonly number[], cpus: number, coreSize: number): number[] {
  if (!(given instanceof Array) || given.length > cpus) {
    throw new MachineError("the fault bases must be a list with at most one for each processor");
  }
  const limit = Math.min(coreSize, 2 ** 18);
  return Array.from({ length: cpus }, (_, cpu) => {
    const base = given[cpu] ?? 0;
    if (Number.isInteger(base) && base >= 0 && base < limit && base % 1024 === 0) return base;
    throw new MachineError(
      `a fault base must be a multiple of 1024 below ${octal(limit)} (octal), not ${shown(base)}`,
    );
  });
}

/** Checks the options that are given, and supplies the rest. */
export function resolveOptions(given: Partial<MachineOptions> = {}): MachineOptions {
  const cpus = checkRange("the number of processors", given.cpus ?? 2, 1, 7);
  const interleave = checkChoice("the interleave", given.interleave ?? 1, [1, 2, 4]);
  const enough = Math.ceil(Math.max(3, cpus) / interleave) * interleave;
  const controllers = checkRange("the number of controllers", given.controllers ?? enough, 1, 8);
  if (controllers % interleave !== 0) {
    throw new MachineError(
      `an interleave of ${interleave} needs a multiple of ${interleave} controllers, not ${controllers}`,
    );
  }
  const wordsPerController = checkChoice(
    "a controller's memory",
    given.wordsPerController ?? 2 ** 17,
    [2 ** 15, 2 ** 16, 2 ** 17],
    "32K, 64K or 128K words",
  );
  const seed = given.seed ?? null;
  const registers = given.associativeRegisters ?? 16;
  const options: MachineOptions = {
    cpus,
    seed: seed === null ? null : checkRange("the seed", seed, 0, Number.MAX_SAFE_INTEGER),
    controllers,
    wordsPerController,
    interleave,
    priority: checkChoice("the port priority", given.priority ?? "oldest", ["oldest", "strict"]),
    associativeRegisters: checkRange("the number of associative registers", registers, 0, 16),
    timer: checkChoice("the timer", given.timer ?? "clock", ["clock", "cycles"]),
    sample: checkChoice("the sampling rule", given.sample ?? "pair", ["pair", "every"]),
    faultBases: checkFaultBases(given.faultBases ?? [], cpus, controllers * wordsPerController),
    interpret: checkChoice("interpret", given.interpret ?? false, [true, false]),
  };
  const unknown = Object.keys(given).find((name) => !(name in options));
  if (unknown !== undefined) throw new MachineError(`there is no machine option ${shown(unknown)}`);
  return options;
}

export function coreSize(options: MachineOptions): number {
  return options.controllers * options.wordsPerController;
}

/** The lowest physical address that belongs to a controller, interleave considered. */
export function controllerAddress(options: MachineOptions, controller: number): number {
  checkRange("the controller", controller, 0, options.controllers - 1);
  const place = controller % options.interleave;
  return (controller - place) * options.wordsPerController + 2 * place;
}
