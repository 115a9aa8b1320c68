/** The I/O controller, which moves data between core and the console or the boot tape. */

import { Channel, Operation, Step } from "./channel.js";
import { Character, characterOf, withCharacter } from "../processor/characters.js";
import { Cell, cellBit } from "../memory/controller.js";
import { Typewriter } from "./console.js";
import type { MemoryRequest } from "../request.js";
import type { StateCopier } from "../state.js";
import type { System } from "../system.js";
import { Time } from "../timing.js";
import { field, fromHalves } from "../word.js";

export const enum Mailbox {
  /** Channel in bits 0-11, address of the first control pair in 12-35. */
  ConnectWord = 0o1400,
  /** Address of the next status pair in bits 0-23, pairs left in 24-35. */
  StatusPointer = 0o1402,
}

/** What each channel can do: 1 and 3 are the console, 2 is the boot tape. */
const OPERATIONS: readonly (readonly Operation[])[] = [
  [],
  [Operation.Write, Operation.ReadLine],
  [Operation.ReadRecord],
  [Operation.ReadLine],
];

const enum Status {
  Good = 0,
  Busy = 1,
  BadCommand = 2,
  End = 3,
}

const enum StatusEvent {
  Completion = 1,
  Quit = 2,
}

const NEWLINE = 0o12;

/** A reduced GIOC of our own design: no original software would drive it. */
export class Gioc {
  readonly typewriter = new Typewriter();
  tape: readonly (readonly number[])[] = [];
  /** The next record to be read. */
  tapePosition = 0;
  /** 1 to 3 are real. The first and last only carry the status of a refusal and of QUIT. */
  readonly channels = [0, 1, 2, 3, 4].map((number) => new Channel(number));
  connected = false;
  /** When its next request is made. */
  time = 0;
  memoryCycles = 0;
  portWait = 0;
  /** Whether it wants a memory cycle. */
  active = false;
  /** The channel that wants it; null if the cycle is for the connect word. */
  private served: Channel | null = null;

  constructor(private readonly system: System) {}

  connect(time: number): void {
    this.connected = true;
    this.wake(time);
  }

  quit(time: number): void {
    const carrier = this.channels[4];
    if (carrier.step === Step.Idle) this.report(carrier, StatusEvent.Quit, 1, Status.Good);
    this.wake(time);
  }

  get awaitingInput(): boolean {
    return this.channels.some((channel) => channel.step === Step.AwaitKey);
  }

  /** Tells a waiting read that there is something new at the keyboard. */
  keyPressed(time: number): void {
    if (!this.awaitingInput) return;
    this.time = Math.max(this.time, time);
    for (const channel of this.channels) if (channel.step === Step.AwaitKey) this.proceed(channel);
    this.wake(time);
  }

  /** The channel whose pause ends first. It means nothing if none is pausing. */
  private get pausing(): Channel {
    let first = this.channels[0];
    for (const one of this.channels) if (one.pauseEnd < first.pauseEnd) first = one;
    return first;
  }

  /** When the first pause ends; Infinity if there is none. */
  get due(): number {
    return this.pausing.pauseEnd;
  }

  endPause(time: number): void {
    const channel = this.pausing;
    channel.step = channel.resume;
    this.wake(time);
  }

  request(): MemoryRequest | null {
    if (!this.active) return null;
    const channel = this.served;
    switch (channel?.step) {
      case undefined:
        return { kind: "mailbox", access: "alter", address: Mailbox.ConnectWord, words: 1 };
      case Step.ControlPair:
        return { kind: "control", access: "read", address: channel.pair, words: 2 };
      case Step.Data: {
        const access = channel.operation === Operation.Write ? "read" : "write";
        return { kind: "data", access, address: channel.dataAddress, words: 1 };
      }
      case Step.StatusPointer:
        return { kind: "mailbox", access: "alter", address: Mailbox.StatusPointer, words: 1 };
      case Step.StatusPair:
        return { kind: "status", access: "write", address: channel.pair, words: 2 };
      default:
        return { kind: "control", access: "read", address: channel!.pair, words: 1 };
    }
  }

  /** Makes the cycle that `request` describes. */
  cycle(): void {
    const { address, access } = this.request()!;
    const length = access === "alter" ? Time.AlterCycle : Time.Cycle;
    const wait = this.system.occupy(address, this.time, length);
    this.portWait += wait;
    this.time += wait + length;
    this.memoryCycles++;
    if (this.served) this.serve(this.served, address);
    else this.takeConnect();
    this.choose();
  }

  private wake(time: number): void {
    if (!this.active) this.time = Math.max(this.time, time);
    this.choose();
  }

  /** The channel that is furthest on goes first, and a status goes before a connect. */
  private choose(): void {
    let channel = this.channels[0];
    for (const one of this.channels) if (one.step > channel.step) channel = one;
    const ready = channel.step >= (this.connected ? Step.StatusPointer : Step.ControlPair);
    this.served = ready ? channel : null;
    this.active = ready || this.connected;
    this.system.reschedule();
  }

  private takeConnect(): void {
    const word = this.system.core.words[Mailbox.ConnectWord];
    this.system.store(Mailbox.ConnectWord, 0);
    this.connected = false;
    const number = field(word, 0, 11);
    const refuse = (status: Status): void =>
      this.report(this.channels[0], StatusEvent.Completion, number, status);
    if (number < 1 || number > 3) refuse(Status.BadCommand);
    else if (this.channels[number].step !== Step.Idle) refuse(Status.Busy);
    else this.fetchPair(this.channels[number], field(word, 12, 35) & ~1);
  }

  private fetchPair(channel: Channel, address: number): void {
    channel.count = channel.moved = 0;
    if (!this.inCore(address)) return this.complete(channel, Status.BadCommand);
    channel.pair = address;
    channel.step = Step.ControlPair;
  }

  private serve(channel: Channel, address: number): void {
    switch (channel.step) {
      case Step.ControlPair:
        return this.startTransfer(channel);
      case Step.BeforeData:
        channel.step = Step.Data;
        return;
      case Step.Data:
        return this.moveData(channel, address);
      case Step.AfterData:
        return this.proceed(channel);
      case Step.StatusPointer:
        return this.stepStatusPointer(channel);
      default:
        this.system.store(address, channel.status);
        this.system.store(address + 1, fromHalves(channel.count - channel.moved, 0));
        return this.interrupt(channel);
    }
  }

  private startTransfer(channel: Channel): void {
    const [even, odd] = this.system.core.words.subarray(channel.pair, channel.pair + 2);
    channel.data = field(even, 0, 23);
    channel.count = field(even, 24, 35);
    channel.operation = field(odd, 0, 2);
    channel.chained = field(odd, 3, 3) === 1;
    channel.lineEnded = false;
    if (!OPERATIONS[channel.number].includes(channel.operation)) {
      this.complete(channel, Status.BadCommand);
    } else if (channel.operation === Operation.ReadRecord && !this.tape[this.tapePosition]) {
      this.complete(channel, Status.End);
    } else this.proceed(channel);
  }

  /** Goes on to the next word or character, or ends this control pair. */
  private proceed(channel: Channel): void {
    const { typewriter } = this;
    const tape = channel.operation === Operation.ReadRecord;
    const recordEnded = tape && channel.moved >= (this.tape[this.tapePosition]?.length ?? 0);
    if (channel.moved === channel.count || channel.lineEnded || recordEnded) {
      if (tape) this.tapePosition++;
      if (channel.chained) this.fetchPair(channel, channel.pair + 2);
      else this.complete(channel, Status.Good);
    } else if (!this.inCore(channel.dataAddress)) {
      this.complete(channel, Status.BadCommand);
    } else if (tape) {
      channel.step = Step.Data;
    } else if (channel.operation === Operation.Write) {
      this.pace(channel);
    } else if (typewriter.input !== "") {
      channel.key = typewriter.readCharacter();
      this.pace(channel);
    } else if (typewriter.inputEnded) {
      this.complete(channel, channel.moved > 0 ? Status.Good : Status.End);
    } else channel.step = Step.AwaitKey;
  }

  /** While the clock stands still the pauses add up, and are all served before the status. */
  private pace(channel: Channel): void {
    const { clock } = this.system;
    channel.due = Math.max(channel.due, clock.seenAt(this.time)) + Time.ConsoleCharacter;
    channel.step = Step.BeforeData;
    if (!clock.frozen) channel.pause();
  }

  private moveData(channel: Channel, address: number): void {
    const { system } = this;
    if (channel.operation === Operation.ReadRecord) {
      system.store(address, this.tape[this.tapePosition]?.[channel.moved++] ?? 0);
      return this.proceed(channel);
    }
    const word = system.core.words[address];
    const place = Character.NineBit | (channel.moved++ & 3);
    if (channel.operation === Operation.Write) this.typewriter.print(characterOf(word, place));
    else {
      system.store(address, withCharacter(word, place, channel.key));
      channel.lineEnded = channel.key === NEWLINE;
    }
    channel.step = Step.AfterData;
  }

  private complete(channel: Channel, status: Status): void {
    this.report(channel, StatusEvent.Completion, channel.number, status);
    if (channel.due > this.system.clock.seenAt(this.time)) channel.pause();
  }

  private report(carrier: Channel, event: StatusEvent, channel: number, status: Status): void {
    carrier.status = fromHalves((event << 14) | channel, status << 6);
    carrier.step = Step.StatusPointer;
  }

  private stepStatusPointer(channel: Channel): void {
    const pointer = this.system.core.words[Mailbox.StatusPointer];
    const address = field(pointer, 0, 23);
    const left = field(pointer, 24, 35);
    if (left === 0 || !this.inCore(address)) return this.interrupt(channel);
    this.system.store(Mailbox.StatusPointer, (address + 2) * 2 ** 12 + left - 1);
    channel.pair = address & ~1;
    channel.step = Step.StatusPair;
  }

  private interrupt(channel: Channel): void {
    channel.clear();
    this.system.setCells(this.system.controllers[0], cellBit(Cell.Gioc), this.time);
  }

  private inCore(address: number): boolean {
    return address < this.system.core.words.length;
  }

  copyState(copier: StateCopier): void {
    this.connected = copier.flag(this.connected);
    this.tapePosition = copier.small(this.tapePosition, 2 ** 30);
    for (const channel of this.channels) channel.copyState(copier);
    if (copier.loading) this.choose();
    copier.require(this.inCore(this.request()?.address ?? 0));
  }

  copyAccounts(copier: StateCopier): void {
    this.time = copier.large(this.time);
    this.memoryCycles = copier.large(this.memoryCycles);
    this.portWait = copier.large(this.portWait);
  }
}
