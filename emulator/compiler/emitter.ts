import type { System } from "../system.js";
import type { Exit, Next, Owed, Place } from "./exits.js";

const PROLOGUE = `
const { x, baseAddress: bases, baseControl: controls, associative: memory } = cpu;
let { time: t, sampledAt, pbr, tbr, ca, address } = cpu;
let next = 0, tag = 0, more = false, page = null, codePage = null;`;

const EPILOGUE = `
cpu.time = t; cpu.sampledAt = sampledAt; cpu.tbr = tbr; cpu.ca = ca; cpu.address = address;
return next;`;

let serial = 0;

/**
 * Collects JavaScript. The code has a processor in `cpu`, and keeps its time in `t`, and `tbr`, `ca`
 * and `address` in variables of those names. It leaves by `break run`, with `next` set to minus the
 * number of an exit if the interpreter must take over. Leaving uses nothing but those variables,
 * because V8 throws optimized code away on reaching a property or a call that it has never seen run.
 */
export abstract class Emitter {
  /** The instruction being translated. */
  place: Place = { ic: 0, even: 0, odd: 0, prefetched: 0, direct: null };
  readonly owed: Owed = { time: 0, instructions: 0, cycles: 0 };
  /** The move that will make the next cycle to be emitted, if cycles are moves. */
  protected comingMove = 0;
  private readonly lines: string[] = [];
  private readonly constants = new Map<unknown, string>();

  /** Whether other ports may have cycles between this processor's. */
  abstract readonly contended: boolean;

  constructor(
    readonly system: System,
    private readonly exits: Exit[],
  ) {}

  /** The request is in `address`. What is emitted next runs when the cycle has been granted. */
  abstract cycle(phase: string): void;

  /** The same in a loop. `served` gives the condition for another, and `again` emits its request. */
  abstract cycles(phase: string, served: () => string, again: () => void): void;

  /** The processor's next request is to fetch `ca`, at `address`. `ic` is CA, if that is known. */
  abstract fetch(ic: number | undefined, endsUnit: boolean): void;

  emit(line: string): void {
    this.lines.push(line);
  }

  /** A name by which the code can use a value. V8 treats it as a constant. */
  name(value: unknown): string {
    if (!this.constants.has(value)) this.constants.set(value, `k${this.constants.size}`);
    return this.constants.get(value)!;
  }

  exitIf(condition: string, next: Next, rejoins = false): void {
    const { time, instructions, cycles } = this.owed;
    const rejoin = rejoins ? this.comingMove : 0;
    const number = this.exits.push({ next, place: this.place, rejoin, time, instructions, cycles });
    this.emit(`if (${condition}) { next = -${number}; break run; }`);
  }

  /** Emits code that runs only if `condition` holds, and does not come back. */
  branch(condition: string, body: () => void): void {
    const owed = { ...this.owed };
    this.emit(`if (${condition}) {`);
    body();
    this.emit("}");
    Object.assign(this.owed, owed);
  }

  settleTime(): void {
    if (this.owed.time !== 0) this.emit(`t += ${this.owed.time};`);
    this.owed.time = 0;
  }

  protected openFunction(parameters: string): void {
    this.emit(`function (${parameters}) {`);
    this.emit(PROLOGUE);
  }

  protected closeFunction(): void {
    this.emit(`${EPILOGUE} },`);
  }

  /** The functions that have been emitted. */
  protected build<F>(): F[] {
    // Identical texts would share their optimized code, which then could not fold the constants.
    const body = `"use strict"; // ${serial++}\nreturn [\n${this.lines.join("\n")}\n];`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The text holds only numbers.
    const make = new Function(...this.constants.values(), body) as (...values: unknown[]) => F[];
    return make(...this.constants.keys());
  }
}
