/**
 * One processor with the ports to itself. A *region* is a few hot pairs that lead to each
 * other, compiled as one function that neither parks nor arbitrates between cycles.
 */

import { cycle } from "../processor/cycle.js";
import { rightsFor } from "../processor/descriptors.js";
import type { Processor } from "../processor/processor.js";
import { begin } from "../processor/sequence.js";
import { Mode, Need, Phase, Repeat } from "../processor/terms.js";
import type { System } from "../system.js";
import { type Exit, handOver } from "./exits.js";
import { Heat } from "./heat.js";
import { Repeats } from "./repeats.js";
import { SoloEmitter } from "./solo.js";
import { translateUnit } from "./translate.js";
import { differsFrom, signalsHeeded, successorsOf, type Unit, unitAt } from "./unit.js";

/** Starts at a label. Returns 0 when parked at a fetch, or else minus the number of an exit. */
type Run = (cpu: Processor, label: number, limit: number) => number;

interface Region {
  readonly mode: Mode;
  readonly run: Run;
}

/** An entry is the number of a region, and the label of a unit in it. */
const enum Entry {
  LabelBits = 3,
  Labels = 1 << LabelBits,
}

class RegionEmitter extends SoloEmitter {
  private label = 0;

  constructor(
    system: System,
    exits: Exit[],
    private readonly entries: Int32Array,
    private readonly number: number,
    private readonly units: readonly Unit[],
  ) {
    super(system, exits);
  }

  compile(): Run {
    return this.buildLoop("cpu, label, limit", () => this.emitUnits());
  }

  private emitUnits(): void {
    // The search for this fetch has been made, so to use its register again changes nothing.
    const { mode } = this.units[0];
    const search = `memory.use(pbr, ca, ${rightsFor(Need.Execute, mode)})`;
    if (mode !== Mode.Absolute) this.emit(`if ((codePage = ${search}) === null) return 0;`);
    this.emit(`if (address - ca !== ${this.offset}) return 0;`);
    this.emit("run: for (;;) { switch (label) {");
    this.units.forEach((unit, label) => {
      this.label = label;
      Object.assign(this.owed, { time: 0, instructions: 0, cycles: 1 });
      this.emit(`case ${label}: if (t >= limit || ${differsFrom(this, unit)}) {`);
      this.emit(`tbr = pbr; ca = ${unit.ic}; address = ${unit.address}; break run; }`);
      translateUnit(this, unit);
    });
    this.emit("} break; }");
  }

  fetch(ic: number | undefined, endsUnit: boolean): void {
    this.settle();
    const label = this.units.findIndex((unit) => unit.ic === ic);
    this.emit(`if (address - ca !== ${this.offset}) break run;`);
    if (ic === undefined) {
      this.emit(`label = ${this.name(this.entries)}[address] - ${this.number * Entry.Labels};`);
      this.emit("continue;");
    } else if (label < 0) this.emit("break run;");
    else if (!endsUnit || label !== this.label + 1) this.emit(`label = ${label}; continue;`);
  }

  /** From a word number to its physical address. It is the same throughout a region. */
  private get offset(): number {
    return this.units[0].address - this.units[0].ic;
  }
}

export class Regions {
  readonly heat = new Heat(512);
  readonly exits: Exit[] = [];
  /** By physical address; 0 for none. */
  private readonly entries: Int32Array;
  private readonly regions: (Region | null)[] = [null];
  private readonly repeats: Repeats;

  constructor(private readonly system: System) {
    this.repeats = new Repeats(system, this.exits, this.heat);
    this.entries = new Int32Array(system.core.words.length);
  }

  /** Runs until the processor's time passes `limit`, or a disturbance. */
  run(cpu: Processor, limit: number): void {
    const { system } = this;
    this.heat.setTime(system.time);
    const { quietFrom } = system;
    while (cpu.time < limit && !system.disturbed) {
      const quiet = (cpu.signals & signalsHeeded(cpu.mode)) === 0 && cpu.time >= quietFrom;
      const fetching =
        cpu.phase === Phase.Fetch && cpu.repeat === Repeat.None && cpu.address < system.soundBelow;
      if (!quiet || !fetching || !this.enter(cpu, limit)) cycle(cpu);
      while (cpu.phase === Phase.Begin && !system.disturbed) {
        if (quiet && cpu.repeat !== Repeat.None) this.repeats.run(cpu, limit);
        if (cpu.phase === Phase.Begin) begin(cpu);
      }
    }
  }

  /** Returns whether compiled code made the fetch. */
  private enter(cpu: Processor, limit: number): boolean {
    const { time, address } = cpu;
    const exit = this.follow(cpu, limit);
    if (exit < 0) handOver(cpu, this.exits[-exit - 1]);
    else cpu.ic = cpu.ca;
    if (cpu.time > time) return true;
    if (!this.heat.warm(address)) return false;
    this.compile(cpu);
    return this.enter(cpu, limit);
  }

  /** Goes from region to region for as long as each leaves off where another starts. */
  private follow(cpu: Processor, limit: number): number {
    for (;;) {
      const { time } = cpu;
      const entry = this.entries[cpu.address];
      const region = this.regions[entry >> Entry.LabelBits];
      if (region?.mode !== cpu.mode) return 0;
      const exit = region.run(cpu, entry & (Entry.Labels - 1), limit);
      if (exit < 0 || cpu.time === time) return exit;
    }
  }

  private compile(cpu: Processor): void {
    const { system, entries, regions } = this;
    const units = this.gather(cpu);
    const emitter = new RegionEmitter(system, this.exits, entries, regions.length, units);
    units.forEach(
      ({ address }, label) => (entries[address] = regions.length * Entry.Labels + label),
    );
    regions.push({ mode: cpu.mode, run: emitter.compile() });
  }

  /** The unit about to be fetched and the warm ones that it leads to, if core is laid out alike. */
  private gather(cpu: Processor): Unit[] {
    const { address, ic } = cpu;
    const units = [unitAt(cpu, address, ic)];
    for (const unit of units) {
      for (const next of successorsOf(unit)) {
        const at = address + next - ic;
        const wanted = this.entries[at] === 0 && this.heat.isWarm(at);
        if (!wanted || units.length === 1 << Entry.LabelBits) continue;
        if (!units.some((one) => one.ic === next)) units.push(unitAt(cpu, at, next));
      }
    }
    // Whole pairs in order, so that each falls into the next.
    return units.sort((a, b) => (a.ic & 1) - (b.ic & 1) || a.ic - b.ic);
  }
}
