/** The user's breakpoints, and the observer that watches a run for them. */

import { InputError } from "../text/diagnostic.js";
import { copyOfCycle, type FaultTaken, type MemoryCycle } from "../emulator/observer.js";
import type { Processor } from "../emulator/processor/processor.js";
import type { Mover } from "../emulator/request.js";
import type { Expression } from "../host/inspect/expression.js";
import type { Found, Search } from "./history/search.js";
import type { Target } from "../host/inspect/target.js";
import type { Trigger } from "./triggers.js";

/** A breakpoint, watchpoint or catchpoint. One that a command sets for itself has no number. */
export interface Breakpoint {
  readonly number?: number;
  readonly trigger: Trigger;
  readonly cpu?: number;
  readonly process?: number;
  condition?: { text: string; expression: Expression };
  readonly temporary?: boolean;
  disabled?: boolean;
}

/** A backward run stops just before a memory cycle that hits, and exactly at any other hit. */
export interface Hit extends Found {
  readonly breakpoint: Breakpoint;
  readonly text: string;
  /** None for the GIOC. */
  readonly cpu?: number;
  readonly cycle?: MemoryCycle;
}

/** The user's breakpoints, by number. */
export class Breakpoints {
  all: Breakpoint[] = [];
  private lastNumber = 0;

  add(breakpoint: Breakpoint): number {
    this.all.push({ ...breakpoint, number: ++this.lastNumber });
    return this.lastNumber;
  }

  get(number: number): Breakpoint {
    const breakpoint = this.all.find((one) => one.number === number);
    if (breakpoint) return breakpoint;
    throw new InputError(`there is no breakpoint ${number}`);
  }

  delete(gone: readonly Breakpoint[]): void {
    this.all = this.all.filter((breakpoint) => !gone.includes(breakpoint));
  }

  get enabled(): Breakpoint[] {
    return this.all.filter(({ disabled }) => !disabled);
  }
}

/** Looks for hits, with only the hooks that the breakpoints need: with none, it costs nothing. */
export function searchFor(target: Target, breakpoints: readonly Breakpoint[]): Search<Hit> {
  const { machine } = target;
  const onlyStores = breakpoints.every(({ trigger }) => trigger.stores);
  const observer: Search<Hit>["observer"] = (report) => {
    const hook = <Seen>(
      look: (trigger: Trigger) => ((seen: Seen) => string | undefined) | undefined,
      source: (seen: Seen) => { by: Mover; cycle?: MemoryCycle },
    ): ((seen: Seen) => boolean) | undefined => {
      const lookers = breakpoints.flatMap((breakpoint) => {
        const sees = look(breakpoint.trigger);
        return sees ? [{ breakpoint, sees }] : [];
      });
      if (lookers.length === 0) return undefined;
      return (seen) => {
        let stop = false;
        for (const { breakpoint, sees } of lookers) {
          const text = sees(seen);
          if (text === undefined) continue;
          const { by, cycle } = source(seen);
          const cpu = by === "gioc" ? undefined : by;
          const remark = qualifies(target, breakpoint, cpu);
          if (remark === undefined) continue;
          const landing = machine.moment - (cycle ? 1 : 0);
          if (report({ breakpoint, text: text + remark, cpu, cycle, landing })) stop = true;
        }
        return stop;
      };
    };
    const onFault = hook<FaultTaken>(
      (trigger) => trigger.fault,
      ({ processor }) => ({ by: processor }),
    );
    return {
      instruction: hook<Processor>(
        (trigger) => trigger.instruction,
        ({ number }) => ({ by: number }),
      ),
      borrowsCycles: true,
      cycle: hook<MemoryCycle>(
        (trigger) => trigger.cycle,
        (cycle) => ({ by: cycle.by, cycle: copyOfCycle(cycle) }),
      ),
      fault: onFault && ((_, fault) => onFault(fault)),
    };
  };
  return {
    stores: onlyStores ? breakpoints.flatMap(({ trigger }) => trigger.stores!) : undefined,
    observer: (report) => (breakpoints.length > 0 ? observer(report) : null),
  };
}

/** Undefined if a filter or the condition rejects the hit. A condition in error stops, and says why. */
function qualifies(target: Target, breakpoint: Breakpoint, number?: number): string | undefined {
  const by = number === undefined ? undefined : target.machine.processors[number];
  const { cpu, process, condition } = breakpoint;
  if (cpu !== undefined && by?.number !== cpu) return undefined;
  if (process !== undefined && (!by || target.processOf(by) !== process)) return undefined;
  try {
    return condition?.expression.value(by ?? target.machine.processors[0]) === 0 ? undefined : "";
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return `; its condition failed: ${error.message}`;
  }
}
