/** Makes a processor's next step: by running it or, where it can, by repeating one from memory. */

import type { Machine } from "../../emulator/machine.js";
import type { Sighting, Watcher } from "../checks/watcher.js";
import type { Effect } from "./liveness.js";
import type { Memory } from "./memory.js";
import { Memo } from "./memo.js";
import type { Parts, SavedPart } from "./parts.js";
import type { Processes } from "./processes.js";
import { withValue, type Accesses, type Recorder } from "./recorder.js";
import { footprintOf, type Footprint } from "./sharing.js";
import type { Signals } from "./signals.js";
import { Stop, type Stepper } from "./stepper.js";

/** All that a step does. */
export interface Step {
  readonly accesses: Accesses;
  readonly footprint: Footprint;
  /** The parts that it changes, by number. */
  readonly parts: readonly (readonly [number, SavedPart])[];
  readonly effects: readonly Effect[];
  readonly sightings: readonly Sighting[];
  readonly moments: number;
  readonly instructions: number;
  readonly pauses: boolean;
  readonly signals: boolean;
  readonly readsClock: boolean;
  readonly readsData: boolean;
  readonly changesData: boolean;
}

export class Runner {
  /** Instructions that have really been run. */
  instructions = 0;
  readonly memo?: Memo<Step>;

  constructor(
    private readonly machine: Machine,
    private readonly memory: Memory,
    private readonly parts: Parts,
    private readonly recorder: Recorder,
    private readonly signals: Signals,
    private readonly watcher: Watcher,
    private readonly stepper: Stepper,
    private readonly processes: Processes | undefined,
    remembers: boolean,
  ) {
    if (remembers) this.memo = new Memo(memory.words);
  }

  /** A processor that is not `chosen` has just been started or woken, and only runs ahead. */
  step(cpu: number, chosen: boolean): Step {
    const { memo, parts, memory } = this;
    if (!memo) return this.run(cpu, chosen);
    this.signals.showParts();
    const known = memo.find(parts.current[cpu].id + Number(chosen));
    if (!known) {
      const step = this.run(cpu, chosen);
      if (this.machine.system.emptyVector === null) memo.add(step);
      return step;
    }
    const { outputs, after } = known.accesses;
    const { words } = memory;
    for (let i = 0; i < outputs.length; i++) {
      const word = withValue(words, outputs[i], after[i]);
      if (word !== words[outputs[i] >> 2]) memory.set(outputs[i] >> 2, word);
    }
    for (const [number, part] of known.parts) parts.current[number] = part;
    parts.load(parts.clock);
    return known;
  }

  private run(number: number, chosen: boolean): Step {
    const { machine, memory, parts, recorder, signals, watcher, stepper, processes } = this;
    const cpu = machine.processors[number];
    const [logLength, high, low] = [memory.logLength, memory.hash.high, memory.hash.low];
    parts.load();
    processes?.beforeStep(cpu);
    let [moment, instructions] = [0, 0];
    const attempt = (limit?: number): Stop => {
      ({ moment, instructions } = machine);
      signals.signalled = signals.setsAlarm = signals.readClock = false;
      watcher.sightings = [];
      return stepper.run(cpu, chosen, limit);
    };
    let stop = attempt();
    if (stop === Stop.Overshot) {
      memory.undo(logLength);
      memory.hash.set({ high, low });
      parts.forget();
      parts.load();
      recorder.keepOnlyInputs();
      stop = attempt(stepper.landing);
    }
    processes?.afterStep(cpu);
    const accesses = recorder.take();
    // Saving a processor clears latches that the account of a fault needs.
    if (machine.system.emptyVector) parts.forget();
    const changed: [number, SavedPart][] = [];
    for (let part = 0; part <= parts.gioc && !machine.system.emptyVector; part++) {
      if (part !== number && !signals.signalled) continue;
      const isSet = parts.save(part) || (part === parts.clock && signals.setsAlarm);
      if (isSet) changed.push([part, parts.current[part]]);
    }
    this.instructions += machine.instructions - instructions;
    return {
      accesses,
      footprint: footprintOf(number, accesses),
      parts: changed,
      effects: processes?.effects(accesses) ?? [],
      sightings: watcher.sightings,
      moments: machine.moment - moment,
      instructions: machine.instructions - instructions,
      pauses: stop === Stop.Paused,
      signals: signals.signalled,
      readsClock: signals.readClock,
      readsData: stepper.readData,
      changesData: stepper.changedData,
    };
  }
}
