import { InputError, suggestion } from "../../text/diagnostic.js";
import type { Installation } from "../../host/installation.js";
import type { Context } from "../../host/inspect/supervisor.js";
import { addressOf, type AddressKey } from "../../host/inspect/address-keys.js";
import { programSegments } from "../tracker.js";
import type { Window } from "../window.js";

/** Inclusive. */
export type Range = readonly [first: number, last: number];

export interface TraceOptions extends Window {
  /** Show each memory cycle under its instruction. */
  cycles?: boolean;
  cpus?: Range[];
  processes?: Range[];
  rings?: Range[];
  /** Names, or numbers in octal. */
  segments?: string[];
  /** Leave out all that is the supervisor's. */
  program?: boolean;
}

function within(ranges: Range[] | undefined, value: number): boolean {
  return ranges?.some(([first, last]) => value >= first && value <= last) ?? true;
}

/** Which processors, processes, rings and segments a trace shows. Refuses what could match nothing. */
export class TraceFilter {
  readonly cpus: number[];
  /** Whether nothing is left out, and so the GIOC, which works for no process, is shown too. */
  readonly isOpen: boolean;
  private readonly segmentSets: Set<number | undefined>[] = [];

  constructor(
    installation: Installation,
    private readonly options: TraceOptions,
  ) {
    const { machine, supervisor } = installation;
    const { cpus, processes, rings, segments, program } = options;
    const count = machine.processors.length;
    const missing = cpus?.flat().find((cpu) => cpu >= count && cpu < Infinity);
    if (missing !== undefined) {
      throw new InputError(`there is no processor ${missing}: the last is ${count - 1}`);
    }
    if (!supervisor && (processes ?? rings)) {
      throw new InputError("a bare program has no processes or rings to filter the trace by");
    }
    this.cpus = machine.processors.map(({ number }) => number).filter((n) => within(cpus, n));
    this.isOpen = !(cpus ?? processes ?? rings ?? segments ?? program);
    if (program && supervisor) this.segmentSets.push(programSegments(installation));
    if (segments) {
      this.segmentSets.push(new Set(segments.flatMap((text) => findSegments(installation, text))));
    }
  }

  admits({ process, ring }: Context, addressKey: AddressKey): boolean {
    if (this.isOpen) return true;
    if (!within(this.options.processes, process) || !within(this.options.rings, ring)) return false;
    return this.segmentSets.every((set) => set.has(addressOf(addressKey).segment));
  }
}

function findSegments({ symbols, supervisor }: Installation, text: string): (number | undefined)[] {
  const code = symbols.sections.filter(({ section }) => section.kind !== "shared");
  const named = code.filter(({ name }) => name === text);
  if (named.length > 0) return named.map(({ start }) => start.segment);
  if (/^[0-7]{1,6}$/.test(text)) {
    const segment = parseInt(text, 8);
    // A bare program makes its own segments.
    if (!supervisor || symbols.segmentName(segment) !== undefined) return [segment];
  }
  const names = code.map(({ name }) => name);
  throw new InputError(`there is no procedure segment ${text}${suggestion(text, names)}`);
}
