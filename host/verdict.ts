/** Decides whether a run is over, and what went wrong in it. */

import type { Machine } from "../emulator/machine.js";
import type { Stop } from "../emulator/scheduler.js";
import { CycleWatch, findDeadlock } from "./inspect/deadlock.js";
import { describeCrash, describeEmptyVector, describeFailure } from "./inspect/failures.js";
import type { Failure } from "./inspect/failures.js";
import type { Supervisor } from "./inspect/supervisor.js";
import type { SymbolTable } from "./inspect/symbols.js";

/** How a run ended. It ended well only if the stop is "halted". */
export interface Ending {
  stop: "halted" | Failure["kind"];
  failures: Failure[];
}

export class Verdict {
  private readonly cycleWatch?: CycleWatch;

  constructor(
    private readonly machine: Machine,
    private readonly symbols: SymbolTable,
    private readonly supervisor?: Supervisor,
  ) {
    this.cycleWatch = supervisor && new CycleWatch(supervisor);
  }

  /** Whether the run is over at this stop, and how. */
  ending(stop: Stop): Ending | undefined {
    if (stop.reason === "fault") return this.end(describeEmptyVector(stop.fault, this.symbols));
    const { supervisor } = this;
    if (!supervisor) return stop.reason === "halted" ? this.end() : undefined;
    const { tables, contents } = supervisor;
    if (tables.word("tc.crashed") !== 0) return this.end(describeCrash(supervisor, this.machine));
    if (stop.reason === "halted") return this.end(findDeadlock(supervisor));
    const quiet = stop.reason === "input" && stop.due === null;
    if (quiet && tables.word("tc.shutdown") !== 0) return this.end();
    const deadlock = contents.autorun ? this.deadlockAt(stop) : undefined;
    return deadlock && this.end(deadlock);
  }

  /** The failures so far, and then the one that ends the run, if any does. */
  end(last?: Failure): Ending {
    const failures = [...this.failures(), ...(last ? [last] : [])];
    return { stop: (last ?? failures[0])?.kind ?? "halted", failures };
  }

  /** A deadlock of all the programs, or of one job. */
  deadlockAt(stop: Stop, job?: number): Failure | undefined {
    const { supervisor, machine } = this;
    const idle = stop.reason === "idle" || stop.reason === "halted";
    const total = supervisor && idle ? findDeadlock(supervisor, job) : undefined;
    if (total || machine.frozen) return total;
    return this.cycleWatch?.look(machine.system.clock.read(machine.time), job);
  }

  /** The processes that have failed so far. */
  failures(): Failure[] {
    const { supervisor } = this;
    if (!supervisor) return [];
    const { tables } = supervisor;
    const failures = tables.failures().map((report) => describeFailure(report, supervisor));
    const forgotten = tables.word("tc.failures") - failures.length;
    if (forgotten === 0) return failures;
    return [{ kind: "fault", message: `${forgotten} earlier processes failed too` }, ...failures];
  }
}
