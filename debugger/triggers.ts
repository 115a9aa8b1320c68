/**
 * The things that a run can stop for. Each looks only at the step just taken, so that a search of
 * the past finds what a forward run found.
 */

import { InputError } from "../text/diagnostic.js";
import { Fault, FAULT_NAMES } from "../emulator/processor/faults.js";
import type { FaultTaken, MemoryCycle } from "../emulator/observer.js";
import type { Processor } from "../emulator/processor/processor.js";
import { Executing } from "../emulator/processor/terms.js";
import { octal } from "../emulator/word.js";
import type { Address } from "../host/inspect/symbols.js";
import { offsetFrom, sameAddress, type Target } from "../host/inspect/target.js";

/** Each hook gives a description of what it has seen, if that is a reason to stop. */
export interface Trigger {
  readonly kind: "Breakpoint" | "Watchpoint" | "Catchpoint";
  readonly description: string;
  /** Given if only a store into one of these physical addresses can set it off. */
  readonly stores?: readonly number[];
  readonly instruction?: (cpu: Processor) => string | undefined;
  readonly cycle?: (cycle: MemoryCycle) => string | undefined;
  readonly fault?: (fault: FaultTaken) => string | undefined;
}

export const WATCH_KINDS = ["change", "write", "read", "access"] as const;
export type WatchKind = (typeof WATCH_KINDS)[number];

/** Segments and pages start on multiples of this, so appending leaves an address's low bits alone. */
const BLOCK = 64;

export function arrivalAt(target: Target, address: Address): Trigger {
  const description = target.describe(address);
  const isThere = (cpu: Processor): boolean => {
    if (
      !cpu.inVector &&
      (cpu.ic % BLOCK !== address.word % BLOCK || cpu.executing !== Executing.None)
    ) {
      return false;
    }
    const running = target.runningAddress(cpu);
    if (address.segment !== undefined) return sameAddress(running, address);
    return target.physical(running, cpu) === address.word;
  };
  return {
    kind: "Breakpoint",
    description,
    instruction: (cpu) => (isThere(cpu) ? description : undefined),
  };
}

/** Watches words as `cpu` sees them: in a private segment, those of the process that it runs. */
export function accessTo(
  target: Target,
  kind: WatchKind,
  start: Address,
  count: number,
  cpu: Processor,
): Trigger {
  const { machine, supervisor } = target;
  const physical = Array.from({ length: count }, (_, n) =>
    target.physical(offsetFrom(start, n), cpu),
  );
  const { segment } = start;
  const isPrivate =
    supervisor !== undefined && segment !== undefined && !supervisor.tape.addresses.has(segment);
  const process = target.processOf(cpu);
  if (!isPrivate) target.locate(offsetFrom(start, Math.max(0, physical.indexOf(undefined))), cpu);
  const indexes = new Map(physical.map((address, n) => [address, n]));

  // A private page may not be in core yet, and its core goes to another process afterwards.
  const privateIndex = (
    { by, kind, tbr, ca }: MemoryCycle,
    address: number,
  ): number | undefined => {
    if (tbr !== segment || by === "gioc" || /SDW|PTW|vector/.test(kind)) return undefined;
    const n = ca - (ca % BLOCK) + (address % BLOCK) - start.word;
    const isOurs = n >= 0 && n < count && target.processOf(machine.processors[by]) === process;
    return isOurs ? n : undefined;
  };
  const cycle = (cycle: MemoryCycle): string | undefined => {
    for (let i = 0; i < cycle.before.length; i++) {
      const n = isPrivate ? privateIndex(cycle, cycle.address + i) : indexes.get(cycle.address + i);
      const what = n === undefined ? undefined : effectOf(cycle, i, kind);
      if (what) return `${target.describe(offsetFrom(start, n!))} ${what}`;
    }
    return undefined;
  };
  const words = `${count > 1 ? `${count} words at ` : ""}${target.describe(start)}`;
  return {
    kind: "Watchpoint",
    description: `${kind} of ${words}${isPrivate ? ` in process ${process}` : ""}`,
    stores: isPrivate || kind === "read" || kind === "access" ? undefined : (physical as number[]),
    cycle,
  };
}

/** A read-alter-rewrite that alters nothing, such as a losing `stac`, counts as a read. */
function effectOf(cycle: MemoryCycle, index: number, kind: WatchKind): string | undefined {
  const [before, after] = [cycle.before[index], cycle.after[index]];
  const reads = cycle.access !== "write" && cycle.kind !== "fetch";
  const writes = cycle.access === "write" || before !== after;
  const wanted = { change: before !== after, write: writes, read: reads, access: reads || writes };
  if (!wanted[kind]) return undefined;
  const [was, is] = [octal(before, 12), octal(after, 12)];
  if (before !== after) return `changed from ${was} to ${is}`;
  return writes ? `rewritten as ${is}` : `read as ${is}`;
}

const [MISSING, OUTWARD_RETURN, INWARD_CALL] = [0, 1, 2].map((n) => Fault.Directed0 + n);
/** The faults by which the supervisor does its ordinary work. */
const ROUTINE: readonly number[] = [
  Fault.TimerRunout,
  Fault.Connect,
  MISSING,
  OUTWARD_RETURN,
  INWARD_CALL,
];

export const EVENTS = ["fault", "error", "interrupt", "crossing"] as const;

/** `event` is one of `EVENTS`; `name` narrows a fault to those whose names hold it. */
export function occurrenceOf(target: Target, event: string, name = ""): Trigger {
  if (name && (event !== "fault" || !FAULT_NAMES.some((known) => known.includes(name)))) {
    const known = event === "fault" ? `; the faults are ${FAULT_NAMES.join(", ")}` : "";
    throw new InputError(`there is no ${event} '${name}'${known}`);
  }
  if (event === "crossing") return ringCrossing(target);
  const matches = (fault: FaultTaken): boolean => {
    if (fault.interrupt || event === "interrupt") return fault.interrupt && event === "interrupt";
    return event === "error" ? !ROUTINE.includes(fault.number) : fault.name.includes(name);
  };
  return {
    kind: "Catchpoint",
    description: name ? `fault ${name}` : `any ${event}`,
    fault: (fault) => (matches(fault) ? target.describeFault(fault) : undefined),
  };
}

/** Every inward call begins with one fault, and every return outward ends at one of two instructions. */
function ringCrossing(target: Target): Trigger {
  const supervisor = target.needSupervisor();
  const returnPoint = target.symbols.lookup(supervisor.at.spelling("crossing_$return"));
  const waitPoint = supervisor.at("crossing_$wait");
  return {
    kind: "Catchpoint",
    description: "any ring crossing",
    fault({ interrupt, number, tbr, ca }) {
      if (interrupt || number !== INWARD_CALL) return undefined;
      return `an inward call to ${target.nameOf({ segment: tbr, word: ca })}`;
    },
    instruction(cpu) {
      if (cpu.ic !== returnPoint.word && cpu.ic !== waitPoint) return undefined;
      if (!sameAddress(target.runningAddress(cpu), { ...returnPoint, word: cpu.ic }))
        return undefined;
      const { ring } = supervisor.context(cpu);
      return cpu.ic === waitPoint && ring === 1 ? undefined : `a return to ring ${ring}`;
    },
  };
}
