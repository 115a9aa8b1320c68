import type { Core } from "../../emulator/memory/core.js";
import type { Sharing } from "./sharing.js";
import type { StoreLog } from "./stores.js";

/** The accesses of one step, from which it can be made again without running it. */
export interface Trace {
  /** The words that it depends on, and what they held. */
  readonly inputs: Int32Array;
  readonly before: Float64Array;
  /** The words that it changes, and what they come to hold. */
  readonly outputs: Int32Array;
  readonly after: Float64Array;
  readonly lines: readonly number[];
}

const enum Use {
  Seen = 1,
  Changed = 2,
}

/** Every access of a step goes through here: to the watch for races, the undo log, and any trace. */
export class Accesses {
  private tracing = false;
  /** How the step that is being traced has used each word. */
  private readonly uses: Uint8Array;
  private inputs: number[] = [];
  private before: number[] = [];
  private outputs: number[] = [];
  private lines: number[] = [];

  constructor(
    private readonly core: Core,
    private readonly sharing: Sharing,
    private readonly stores: StoreLog,
  ) {
    this.uses = new Uint8Array(sharing.marks.length);
  }

  /** Call before any use of a word or a line. `blind` says that the word will only be overwritten. */
  use(address: number, ahead: boolean, blind = false): void {
    this.sharing.read(address, ahead);
    if (blind) return this.change(address, ahead);
    if (!this.tracing || this.uses[address] !== 0) return;
    this.uses[address] = Use.Seen;
    if (address >= this.sharing.lines) return void this.lines.push(address);
    this.inputs.push(address);
    this.before.push(this.core.words[address]);
  }

  /** Call after a store. Returns whether the word has changed: a failed `stac` is only a read. */
  stored(address: number, old: number, ahead: boolean): boolean {
    if (this.core.words[address] === old) return false;
    this.stores.add(address, old);
    this.change(address, ahead);
    return true;
  }

  startTrace(): void {
    this.tracing = true;
    [this.inputs, this.before, this.outputs, this.lines] = [[], [], [], []];
  }

  stopTrace(): void {
    this.tracing = false;
    for (const addresses of [this.inputs, this.outputs, this.lines]) {
      for (const address of addresses) this.uses[address] = 0;
    }
  }

  /** Of the step that has just been traced. */
  get trace(): Trace {
    return {
      inputs: new Int32Array(this.inputs),
      before: new Float64Array(this.before),
      outputs: new Int32Array(this.outputs),
      after: new Float64Array(this.outputs.map((address) => this.core.words[address])),
      lines: this.lines,
    };
  }

  fits({ inputs, before }: Trace): boolean {
    const { words } = this.core;
    for (let i = 0; i < inputs.length; i++) if (words[inputs[i]] !== before[i]) return false;
    return true;
  }

  /** Makes its stores, and watches for its races. It adds nothing to a footprint. */
  repeat({ inputs, outputs, after, lines }: Trace): void {
    const { core, sharing } = this;
    for (const line of lines) sharing.read(line, false);
    for (let i = 0; i < inputs.length; i++) sharing.read(inputs[i], false);
    for (let i = 0; i < outputs.length; i++) {
      const old = core.words[outputs[i]];
      sharing.change(outputs[i], false);
      if (old === after[i]) continue;
      core.write(outputs[i], after[i]);
      this.stores.add(outputs[i], old);
    }
  }

  private change(address: number, ahead: boolean): void {
    this.sharing.change(address, ahead);
    if (!this.tracing || this.uses[address] & Use.Changed) return;
    this.uses[address] |= Use.Changed;
    this.outputs.push(address);
  }
}
