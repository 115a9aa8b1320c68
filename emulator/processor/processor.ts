import { Fault } from "./faults.js";
import { Tag } from "./modifiers.js";
import type { System } from "../system.js";
import { fromHalves } from "../word.js";
import { AssociativeMemory } from "./associative.js";
import {
  BaseControl,
  Executing,
  Indicator,
  Latch,
  Mode,
  MODE_NAMES,
  Need,
  Phase,
  Repeat,
  type Signal,
} from "./terms.js";
import { Timer } from "./timer.js";

/**
 * The whole state of one processor, as plain data. The other files in this folder move it on.
 * `declare` keeps a field from starting out undefined, which would cost a check at every use.
 */
export class Processor {
  // Registers.
  a = 0;
  q = 0;
  /** The exponent, from -128 to 127. */
  e = 0;
  readonly x = new Int32Array(8);
  /** The indicators, except that absolute mode is in `mode`. */
  ir = 0;
  mode = Mode.Absolute;
  ic = 0;
  pbr = 0;
  readonly baseAddress = new Int32Array(8);
  /** At reset each even base is internal, and linked to the next, which is external. */
  readonly baseControl = Uint8Array.from({ length: 8 }, (_, n) =>
    n & 1 ? BaseControl.External : (n + 1) << BaseControl.LinkShift,
  );
  dbrAddress = 0;
  dbrControl = 0;
  declare readonly associative: AssociativeMemory;
  declare readonly timer: Timer;
  /** The six words that `scu` stores: the control unit at the last fault or interrupt. */
  readonly snapshot = new Float64Array(6);
  /** A set of `Signal`s. */
  signals = 0;

  // The control unit: which instruction is running.
  phase = Phase.Waiting;
  even = 0;
  odd = 0;
  onOdd = false;
  /** The physical address of the odd word, while it waits to run without another fetch. */
  prefetched: number = Latch.Empty;
  /** That word, while the operand of `xec` or `xed` is in its place. */
  displaced = 0;
  /** The lower half of the running instruction. */
  code = 0;
  /** Interrupts will not be sampled when it ends. */
  inhibited = false;
  executing = Executing.None;
  inVector = false;
  repeat = Repeat.None;
  firstPass = false;
  delta = 0;

  // The address being formed.
  tbr = 0;
  ca = 0;
  tag = Tag.n;
  appended = false;
  /** The designator that an IR modifier has put by. */
  held: number = Latch.Empty;
  /** Where in its word a character operand is. */
  character: number = Latch.Empty;
  /** Tally runout if forming this address has flipped that indicator, else zero. */
  flipped = 0;

  // The table walk: the phase that it leads to, and what it has read.
  purpose = Phase.Waiting;
  need = Need.None;
  sdwAddress = 0;
  sdwControl = 0;
  ptwAddress = 0;
  ptwControl = 0;

  /** The physical address of the next memory cycle. */
  address = 0;
  /** The first four words that `rcu` has read. */
  readonly restoring = new Float64Array(4);

  // Between the control unit and an operation; never live between steps.
  /** The operand, C(Y): an operation reads it here and leaves here what is to be stored. */
  y = 0;
  /** The odd word of a pair. */
  y2 = 0;
  raised = Fault.None;

  // Accounts. Times are nanoseconds.
  /** When its next step is due. */
  time = 0;
  sampledAt = 0;
  instructions = 0;
  memoryCycles = 0;
  portWait = 0;
  /** Faults and interrupts taken. */
  faults = 0;
  wakings = 0;
  /** The state of the generator of jitter; zero for none. */
  jitter = 0;

  declare readonly words: Float64Array;
  declare readonly dirty: Uint8Array;
  declare readonly faultBase: number;
  /** Interrupts are sampled after an even instruction too. */
  declare readonly samplesEven: boolean;

  constructor(
    readonly number: number,
    readonly system: System,
  ) {
    const { options } = system;
    // Storing a fraction once makes V8 hold these fields as doubles, so that it need not recompile later.
    for (const value of [0.5, 0]) {
      this.a = this.q = this.y = this.y2 = this.even = this.odd = this.displaced = value;
      this.time = this.sampledAt = this.portWait = value;
    }
    this.words = system.core.words;
    this.dirty = system.core.dirty;
    this.faultBase = options.faultBases[number];
    this.samplesEven = options.sample === "every";
    this.associative = new AssociativeMemory(options.associativeRegisters);
    this.timer = new Timer(this, options.timer === "cycles");
    this.jitter = options.seed === null ? 0 : seedJitter(options.seed, number);
  }

  /** The indicators as `sti` would store them. */
  get indicators(): number {
    return this.mode === Mode.Absolute ? this.ir | Indicator.Absolute : this.ir;
  }

  /** The DBR as `sdbr` would store it. */
  get dbr(): number {
    return fromHalves(this.dbrAddress, this.dbrControl);
  }

  /** The word that is running or about to begin. It means nothing while one is being fetched. */
  get instructionWord(): number {
    return this.onOdd ? this.odd : this.even;
  }

  get modeName(): "slave" | "master" | "absolute" {
    return MODE_NAMES[this.mode];
  }

  /** In `dis`, with nothing to wake it. */
  get waiting(): boolean {
    return this.phase === Phase.Waiting;
  }

  /** About to begin the instruction at PBR|IC. */
  get atBoundary(): boolean {
    return this.phase === Phase.Begin;
  }

  /** All ones for an internal base, zero for an external one. A mask avoids a branch that the host would mispredict. */
  private internal(base: number): number {
    return ((this.baseControl[base] & BaseControl.External) - 1) >> 31;
  }

  isExternal(base: number): boolean {
    return this.internal(base) === 0;
  }

  /** The base that holds the segment number for this one: itself, if it is external. */
  segmentBase(base: number): number {
    return (
      base ^ ((base ^ (this.baseControl[base] >> BaseControl.LinkShift)) & this.internal(base))
    );
  }

  /** The segment that a base points into. */
  segmentOf(base: number): number {
    return this.baseAddress[this.segmentBase(base)];
  }

  /** The word that a base points to. */
  offsetOf(base: number): number {
    return this.baseAddress[base] & this.internal(base);
  }

  /** Leaves a signal to be sampled, and ends a wait in `dis`. */
  signal(signal: Signal, time: number): void {
    this.signals |= signal;
    this.system.reschedule();
    if (this.phase !== Phase.Waiting) return;
    this.phase = Phase.Waking;
    this.time = Math.max(this.time, time);
  }
}

/** Spreads the bits, so that neighbouring seeds and processors have nothing in common. */
function seedJitter(seed: number, cpu: number): number {
  let bits = 0;
  for (const part of [seed | 0, (seed / 2 ** 32) | 0, cpu, 0]) {
    bits = Math.imul(bits ^ (bits >>> 15) ^ part ^ 0x645, 0x2c1b3c6d);
  }
  return bits | 1;
}
