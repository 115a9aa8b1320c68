import type { StateCopier } from "../state.js";

/** Bits 0-2 of the odd word of a control pair. */
export const enum Operation {
  None = 0,
  Write = 1,
  ReadLine = 2,
  ReadRecord = 3,
}

/** What a channel does next. The first three wait; each of the others wants a memory cycle. */
export const enum Step {
  Idle,
  AwaitKey,
  /** Until `due`: the typewriter is slow. */
  Pause,
  ControlPair,
  // A slow channel spends three cycles on a character, the first and last on its control word.
  BeforeData,
  Data,
  AfterData,
  StatusPointer,
  StatusPair,
}

/** One channel of the GIOC, in the middle of whatever it is doing. */
export class Channel {
  step = Step.Idle;
  /** The step after a pause. */
  resume = Step.Idle;
  due = 0;
  /** The address of the control pair in use; at the end, of the status pair. */
  pair = 0;
  operation = Operation.None;
  chained = false;
  data = 0;
  /** Characters or words: wanted, and moved so far. */
  count = 0;
  moved = 0;
  /** The character on its way from the keyboard. */
  key = 0;
  lineEnded = false;
  /** The even word of the status pair. */
  status = 0;

  constructor(readonly number: number) {}

  get dataAddress(): number {
    return this.data + (this.operation === Operation.ReadRecord ? this.moved : this.moved >> 2);
  }

  get pauseEnd(): number {
    return this.step === Step.Pause ? this.due : Infinity;
  }

  /** Puts the next step off until `due`. */
  pause(): void {
    this.resume = this.step;
    this.step = Step.Pause;
  }

  clear(): void {
    Object.assign(this, new Channel(this.number));
  }

  copyState(copier: StateCopier): void {
    this.step = copier.small(this.step, Step.StatusPair + 1);
    this.resume = copier.small(this.resume, Step.StatusPair + 1);
    this.due = copier.large(this.due);
    this.pair = copier.small(this.pair, 2 ** 24);
    this.operation = copier.small(this.operation, 8);
    this.chained = copier.flag(this.chained);
    this.data = copier.small(this.data, 2 ** 24);
    this.count = copier.small(this.count, 2 ** 12);
    this.moved = copier.small(this.moved, this.count + 1);
    this.key = copier.small(this.key, 2 ** 9);
    this.lineEnded = copier.flag(this.lineEnded);
    this.status = copier.number(this.status, 2 ** 36);
  }
}
