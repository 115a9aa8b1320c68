/** Follows each process's own core from step to step, for the analysis of live words. */

import type { Machine } from "../../emulator/machine.js";
import type { Pointer } from "../../host/link/segments.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { Mode } from "../../emulator/processor/terms.js";
import { scramble, type Hash } from "./hash.js";
import { Liveness, type Effect, type Site } from "./liveness.js";
import { Role, type Memory } from "./memory.js";
import { Half, type Accesses, type Recorder } from "./recorder.js";
import type { Uses } from "./renaming.js";
import type { SupervisorMap } from "./supervisor-map.js";

/** A process's own core, in one state. Its hash is of the live words. */
export interface Space extends Hash {
  /** The address of its entry in the Active Process Table. */
  readonly entry: number;
  /** The address of its descriptor segment. Processes lay their core out alike from there. */
  readonly base: number;
  readonly site: Site;
  /** The names of channels in them, once they have been asked for. */
  uses?: Uses;
}

const SP = 6;
const MOST_FRAMES = 6;

export class Processes {
  readonly liveness: Liveness;
  /** The base of the process that has each unit of core, before or after the step being run. */
  private readonly owners = new Map<number, number>();
  /** Where that step leaves each process that it has to do with, by base. */
  private readonly labels = new Map<number, number>();

  constructor(
    private readonly machine: Machine,
    private readonly memory: Memory,
    private readonly map: SupervisorMap,
    private readonly recorder: Recorder,
  ) {
    this.liveness = new Liveness(memory.words, map.unitSize);
  }

  /** As the boot has left them. */
  initial(): Space[] {
    const { map, liveness } = this;
    return map.processes().map((entry) => {
      const [base, site] = [map.baseOf(entry), liveness.site(-1 - entry)];
      const { high, low } = liveness.hash(site, base, () => map.unitsOf(entry));
      return { entry, base, site, high, low };
    });
  }

  beforeStep(cpu: Processor): void {
    this.owners.clear();
    this.labels.clear();
    this.noteOwners(cpu);
  }

  /** Call while the recorder is still open, since what this reads is an input of the step. */
  afterStep(cpu: Processor): void {
    const { labels, memory, map } = this;
    const running = this.noteOwners(cpu);
    for (const address of this.recorder.addresses) {
      const base = memory.roles[address] & Role.Private && this.ownerOf(address);
      if (base) labels.set(base, 0);
    }
    for (const base of labels.keys()) {
      const pds = map.dataSegment(base);
      const saved = (offset: number): number => this.recorder.peek(pds + offset, Half.Upper);
      const isOn = base === running;
      const [pbr, ic, sp, sb] =
        isOn && cpu.mode === Mode.Slave
          ? [cpu.pbr, cpu.ic, cpu.baseAddress[SP], cpu.baseAddress[SP + 1]]
          : [map.scu + 2, map.scu + 3, map.bases + SP, map.bases + SP + 1].map(saved);
      const inRing0 = !isOn ? -1 : cpu.mode === Mode.Slave ? -2 : cpu.x[7];
      const parts = [
        pbr,
        ic,
        sp,
        inRing0,
        ...this.returnPoints(base, pbr, { segment: sb, word: sp }),
      ];
      labels.set(base, parts.reduce((label, part) => scramble(label + part + 1), 0) >>> 2);
    }
  }

  effects({ inputs: all, outputs, cached }: Accesses): Effect[] {
    const inputs = all.filter((item) => !cached.has(item >> 2));
    const own = (items: number[], base: number): number[] =>
      items.filter((item) => this.ownerOf(item >> 2) === base);
    return [...this.labels].map(([base, label]) =>
      this.liveness.effect(base, label, own(inputs, base), own(outputs, base)),
    );
  }

  /** The spaces after a step, whether it was run or remembered. */
  apply(before: readonly Space[], effects: readonly Effect[]): Space[] {
    const { map, liveness } = this;
    const spaces = before.filter(({ entry }) => map.isAlive(entry));
    for (const effect of effects) {
      const isIts = ({ base }: Space): boolean => base === effect.base;
      const old = before.find(isIts);
      if (old) liveness.follow(old.site, effect);
      const at = spaces.findIndex(isIts);
      const entry =
        at < 0 ? map.processes().find((one) => map.baseOf(one) === effect.base) : spaces[at].entry;
      if (!entry) continue;
      const { base, site } = effect;
      const { high, low } = liveness.hashAfter(effect, at < 0 ? undefined : old, () =>
        map.unitsOf(entry),
      );
      spaces[at < 0 ? spaces.length : at] = { entry, base, site, high, low };
    }
    return spaces;
  }

  /** Of a space in the present state. */
  usesIn(space: Space): Uses {
    const { site, base, entry } = space;
    const { memory, liveness, map } = this;
    return (space.uses ??= memory.uses(liveness.wholeWords(site, base, () => map.unitsOf(entry))));
  }

  /**
   * Of the calls that led here. Any label for a site would be sound, but one that lumped all of a
   * procedure's callers together would keep alive whatever any of them needs.
   */
  private returnPoints(base: number, pbr: number, top: Pointer): number[] {
    const { map, recorder } = this;
    const { at } = map.supervisor;
    const dbr = this.memory.words[base + at("seg.dseg")];
    const half = (frame: Pointer, offset: number): number => {
      const address = this.machine.walkTables(dbr, frame.segment, frame.word + offset).address;
      return address === null ? 0 : recorder.peek(address, Half.Upper);
    };
    const points: number[] = [];
    for (let frame = top, n = 0; n < MOST_FRAMES && frame.segment > at("seg.stack"); n++) {
      const isDummy = frame.word === at("stack.dummy");
      if (isDummy && frame.segment > at("seg.stack") + 1) break;
      // The innermost frame's is stale, unless it is being returned to.
      if (!isDummy && (n > 0 || pbr === map.crossing))
        points.push(half(frame, at("frame.return") + 1));
      const link = at(isDummy ? "frame.caller" : "frame.previous");
      frame = { segment: half(frame, link), word: half(frame, link + 1) };
    }
    return points;
  }

  /** Returns the base of the process that the processor is running. */
  private noteOwners(cpu: Processor): number | undefined {
    const { map } = this;
    for (const entry of map.processes()) {
      for (const unit of map.unitsOf(entry)) this.owners.set(unit, map.baseOf(entry));
    }
    const running = this.ownerOf(64 * cpu.dbrAddress);
    if (running) this.labels.set(running, 0);
    return running;
  }

  private ownerOf(address: number): number | undefined {
    return this.owners.get(address - (address % this.map.unitSize));
  }
}
