/** Works out from memory cycles who wakes whom: the timeline's arrows. */

import type { Machine } from "../../emulator/machine.js";
import type { FaultTaken, MemoryCycle } from "../../emulator/observer.js";
import { Phase } from "../../emulator/processor/terms.js";
import type { Supervisor } from "../../host/inspect/supervisor.js";
import type { Wakeup } from "../page/data.js";
import type { Sheet } from "./sheet.js";
import { keyOf, type AddressKey } from "../../host/inspect/address-keys.js";
import type { Name } from "../../host/link/names.js";

/** What a blocked process awaits, by the supervisor's name for it. */
const AWAITED: Partial<Record<Name, string>> = {
  "waits.channel": "an event",
  "waits.lock": "a lock",
  "waits.timed_lock": "a lock",
  "waits.process": "a process to end",
  "waits.output": "the typewriter",
  "waits.input": "the keyboard",
};

/** Follows each wakeup from whoever sends it until its target runs. */
export abstract class Wakeups {
  readonly arrows: Wakeup[] = [];
  /** Those on their way, by target. */
  protected readonly sent = new Map<number, Omit<Wakeup, "end" | "to">>();

  constructor(private readonly sheet: Sheet) {}

  /** A processor has made a cycle, for `who`. */
  abstract cycle(cycle: MemoryCycle, who: number, originOf: () => AddressKey, time: number): void;

  fault?(cpu: number, fault: FaultTaken): void;

  runs(who: number, cpu: number, time: number): void {
    const wakeup = this.sent.get(who);
    if (!wakeup) return;
    this.sent.delete(who);
    if (wakeup.start < this.sheet.start) return;
    this.sheet.add(this.arrows, { ...wakeup, to: cpu, end: Math.max(time, wakeup.start + 1) });
  }
}

/** On a bare machine, a connect or an interrupt that ends another processor's `dis`. */
export class ProcessorWakeups extends Wakeups {
  /** Which processors were waking after the cycle before, a bit each. */
  private waking = 0;

  constructor(
    sheet: Sheet,
    private readonly machine: Machine,
  ) {
    super(sheet);
  }

  cycle({ kind }: MemoryCycle, from: number, originOf: () => AddressKey, start: number): void {
    const before = this.waking;
    this.waking = 0;
    for (const { number: who, phase } of this.machine.processors) {
      if (phase !== Phase.Waking) continue;
      this.waking |= 1 << who;
      if (kind !== "command" || who === from || before & (1 << who)) continue;
      this.sent.set(who, {
        who,
        from,
        start,
        origin: originOf(),
        description: `cpu ${from} wakes cpu ${who}`,
      });
    }
  }
}

/** Under the supervisor, the store that takes a process's state out of "blocked". */
export class ProcessWakeups extends Wakeups {
  /** For each processor, the device whose interrupt it is serving. */
  private readonly devices: (string | undefined)[] = [];
  private readonly firstState: number;
  private readonly entrySize: number;
  private readonly end: number;

  constructor(
    sheet: Sheet,
    private readonly supervisor: Supervisor,
    private readonly died: (process: number, time: number) => void,
  ) {
    super(sheet);
    const { at, tables } = supervisor;
    this.firstState = tables.base + at("tc.apt") + at("apte.state");
    this.entrySize = at("apte.size");
    this.end = tables.base + at("tc.size");
  }

  override fault(cpu: number, { interrupt, number }: FaultTaken): void {
    const is = (name: Name): boolean => interrupt && number === this.supervisor.at(name);
    if (is("interrupt.clock")) this.devices[cpu] = "the clock";
    else this.devices[cpu] = is("interrupt.gioc") ? "the console" : undefined;
  }

  cycle(cycle: MemoryCycle, sender: number, originOf: () => AddressKey, start: number): void {
    const { address } = cycle;
    if (cycle.access !== "write" || address < this.firstState || address >= this.end) return;
    if ((address - this.firstState) % this.entrySize === 0) {
      this.stateStored(cycle, sender, originOf, start);
    }
  }

  private stateStored(
    cycle: MemoryCycle,
    sender: number,
    originOf: () => AddressKey,
    start: number,
  ): void {
    const { address, before, after } = cycle;
    const { at, tables } = this.supervisor;
    const entry = address - tables.base - at("apte.state");
    const who = tables.word("apte.id", entry);
    if (after[0] === 0) {
      this.sent.delete(who);
      return this.died(who, start);
    }
    const readied = after[0] === at("state.ready") || after[0] === at("state.running");
    if (!readied || before[0] !== at("state.blocked")) return;
    // A process that is only pre-empted passes through "blocked" too, but awaits nothing.
    const code = tables.word("apte.waits", entry);
    const [, awaited] = Object.entries(AWAITED).find(([name]) => at(name as Name) === code) ?? [];
    if (!awaited) return;
    const from = cycle.by as number;
    const device = this.devices[from];
    // A device's wakeup is credited to its handler, not to the program that was interrupted.
    const origin = device ? keyOf(cycle.pbr, cycle.ic) : originOf();
    const waker = device ?? (sender === 0 ? "the supervisor" : `process ${sender}`);
    const description = `${waker} wakes process ${who}, which waited for ${awaited}`;
    this.sent.set(who, { who, from, start, origin, description });
  }
}
