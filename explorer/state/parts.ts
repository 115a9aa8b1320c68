/** The machine outside core, in parts that are copied only when they change. */

import type { Machine } from "../../emulator/machine.js";
import { copyState, isWalking } from "../../emulator/processor/copy.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { Latch, Mode, Phase, Signal } from "../../emulator/processor/terms.js";
import { WRITING_PHASES, wordsRequested } from "../../emulator/request.js";
import { Part } from "../../emulator/snapshot.js";
import { numberOf, Sum, ZERO, type Hash } from "./hash.js";
import type { Memory } from "./memory.js";
import type { Uses } from "./renaming.js";

/** A copy of one part. Its hash leaves out what cannot change the program's future. */
export interface SavedPart extends Hash {
  readonly values: Float64Array;
  /** A hash of all of it. */
  readonly id: number;
  /** The names of channels in its registers. */
  readonly uses: Uses;
  /** Of a processor, so that the search need not load one to choose a move. */
  readonly waiting: boolean;
  readonly isSlave: boolean;
  readonly hasQuantum: boolean;
  readonly isSignalled: boolean;
  readonly atBoundary: boolean;
  readonly pbr: number;
  readonly ic: number;
  /** The words of the operand that it is about to use, if any, and whether to write them. */
  readonly first: number;
  readonly count: number;
  readonly writes: boolean;
}

/** Each processor with its controllers, by its number; then the clock, and then the GIOC. */
export class Parts {
  readonly clock: number;
  readonly gioc: number;
  /** What each part is in the present state. A processor is loaded only when it has to run. */
  current: SavedPart[] = [];
  private readonly loaded: (SavedPart | undefined)[] = [];
  private readonly parts: Part[];
  private readonly values = new Float64Array(1024);

  constructor(
    private readonly machine: Machine,
    /** Whether to trust that ring 0 keeps descriptors coherent, and nothing in an idle processor. */
    private readonly trustsSupervisor: boolean,
    private readonly memory: Memory,
  ) {
    const { processors, controllers, system } = machine;
    [this.clock, this.gioc] = [processors.length, processors.length + 1];
    this.parts = processors.map((cpu) => {
      const own = controllers.filter(({ controlProcessor }) => controlProcessor === cpu.number);
      return new Part((copier) => {
        copyState(cpu, copier);
        for (const controller of own) controller.copyState(copier);
      });
    });
    this.parts.push(new Part((copier) => system.clock.copyState(copier)));
    this.parts.push(new Part((copier) => system.gioc.copyState(copier)));
    this.saveAll();
  }

  /** Takes a part as the machine has it now. Returns whether it has changed. */
  save(part: number): boolean {
    const { values, machine } = this;
    const cpu = machine.processors.at(part);
    if (cpu && this.trustsSupervisor) forgetDeadRegisters(cpu);
    let end = this.parts[part].save(values, 0);
    if (cpu) {
      end = machine.parts.associativeMemories[part].save(values, end);
      // Of its accounts only this can affect a processor: too long, and it locks up.
      values[end++] = cpu.phase <= Phase.Waking ? 0 : cpu.time - cpu.sampledAt;
    }
    const whole = new Sum().digest(values, 0, end, part);
    const id = numberOf(whole);
    if (id === this.current[part]?.id) return false;
    const kept = values.slice(0, end);
    const uses: number[] = [];
    const { high, low } = !this.trustsSupervisor
      ? whole
      : cpu
        ? this.hashOfRegisters(cpu, uses)
        : ZERO;
    const { phase = Phase.Waiting, address = 0, signals = 0, pbr = 0, ic = 0 } = cpu ?? {};
    const usesOperand = phase > Phase.Vector && phase !== Phase.Command && !isWalking(phase);
    const count = usesOperand ? wordsRequested(cpu!) : 0;
    this.current[part] = this.loaded[part] = {
      high,
      low,
      values: kept,
      id,
      uses,
      waiting: phase === Phase.Waiting,
      isSlave: cpu?.mode === Mode.Slave,
      hasQuantum: cpu?.mode === Mode.Slave && cpu.timer.running,
      isSignalled: (signals & ~Signal.Counting) !== 0,
      atBoundary: phase === Phase.Begin,
      pbr,
      ic,
      first: count === 2 ? address & ~1 : address,
      count,
      writes: ((WRITING_PHASES >> phase) & 1) === 1,
    };
    return true;
  }

  saveAll(): void {
    for (let part = 0; part <= this.gioc; part++) this.save(part);
  }

  /** Brings the machine's parts up to date, from that one on. */
  load(first = 0): void {
    const { current, loaded, machine } = this;
    for (let part = first; part <= this.gioc; part++) {
      const { id, values } = current[part];
      if (loaded[part]?.id === id) continue;
      loaded[part] = current[part];
      const next = this.parts[part].load(values, 0);
      if (part >= this.clock) continue;
      const cpu = machine.processors[part];
      cpu.sampledAt = cpu.time - values[machine.parts.associativeMemories[part].load(values, next)];
      if (!this.trustsSupervisor) machine.system.reviewSoundness();
    }
  }

  /** Says that the machine has moved on without being saved, so that `load` puts it back. */
  forget(): void {
    this.loaded.length = 0;
  }

  /** The associative memory and a word fetched ahead only save cycles, since no code or descriptor changes. */
  private hashOfRegisters(cpu: Processor, uses: number[]): Hash {
    const { number, prefetched } = cpu;
    cpu.prefetched = Latch.Empty;
    const end = this.parts[number].save(this.values, 0);
    cpu.prefetched = prefetched;
    const { values } = this;
    const names = new Sum();
    for (let at = 0; at < end; at++) {
      if (!this.memory.channelNumber(values[at])) continue;
      const place = -1 - at - number * values.length;
      uses.push(place, values[at]);
      names.word(place, values[at]);
      values[at] = 0;
    }
    return new Sum().digest(values, 0, end, number).add(names);
  }
}

function forgetDeadRegisters(cpu: Processor): void {
  // The vector pair has stored these, and nothing reads them again.
  if (!cpu.inVector) cpu.snapshot.fill(0);
  if (!cpu.waiting) return;
  cpu.a = cpu.q = cpu.e = cpu.ir = 0;
  cpu.x.fill(0);
  cpu.baseAddress.fill(0);
}
