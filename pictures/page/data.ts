/** What the recorder hands to the page, and to the writer of Chrome's format. */

/** Positions on the axis are nanoseconds or, when time is frozen, this many to a moment. */
export const STEP = 1000;
/** The holder of a lock that was not seen being taken. */
export const UNKNOWN = -1;

export interface Timeline {
  title: string;
  subtitle: string;
  axis: "time" | "moment";
  start: number;
  end: number;
  supervised: boolean;
  processes: Process[];
  processors: ProcessorLane[];
  locks: LockLane[];
  wakeups: Wakeup[];
  addresses: NamedAddress[];
  failures: string[];
  /** What was left out, and how to see it. */
  notes: string[];
}

export interface Process {
  id: number;
  /** Where its program began, and in which ring. */
  role: string;
}

/** An instruction or a datum, with its source line if it has one. */
export interface NamedAddress {
  name: string;
  /** `file:line`. */
  line?: string;
  text?: string;
}

export interface Span {
  start: number;
  end: number;
  /** A process or, where there are none, a processor. */
  who: number;
  /** An index into `addresses`: the latest line of the program itself when the span began. */
  origin: number;
}

export interface Run extends Span {
  ring: number;
}

export interface ProcessorLane {
  runs: Run[];
  cycles: Chunk[];
}

export interface LockLane {
  name: string;
  /** One of ring 0's, which processors hold and not processes. */
  interlock: boolean;
  holds: Span[];
  /** In rows, none of which has two at once. */
  waits: Span[][];
}

/** From the wakeup to the moment that its target, `who`, runs again. */
export interface Wakeup extends Span {
  from: number;
  to: number;
  description: string;
}

/** Memory cycles, as a column of 32-bit numbers for each `Field`, deflated and in base 64. */
export interface Chunk {
  start: number;
  end: number;
  data: string;
}

export const enum Field {
  /** To the request, from the start of the cycle before or of the chunk. */
  Gap,
  Wait,
  /** The kind, the access, the controller and the length, a byte each. */
  Sort,
  Instruction,
  Operand,
  Address,
  Upper,
  Lower,
  Count,
}

export const KINDS = [
  "operand",
  "fetch",
  "vector",
  "indirect",
  "tally",
  "command",
  "descriptor PTW",
  "SDW",
  "PTW",
];
export const ACCESSES = ["read", "write", "alter"] as const;

export interface Cycle {
  start: number;
  end: number;
  wait: number;
  kind: string;
  access: (typeof ACCESSES)[number];
  /** -1 if none answered. */
  controller: number;
  /** Indexes into `addresses`. */
  instruction: number;
  operand: number;
  address: number;
  /** What the (even) word held afterwards. None is kept for a fetch or a command. */
  word?: number;
}

export function readCycles(chunk: Chunk, fields: Int32Array): Cycle[] {
  const cycles: Cycle[] = [];
  const count = fields.length / Field.Count;
  for (let n = 0, start = chunk.start; n < count; n++) {
    const get = (field: Field): number => fields[field * count + n];
    const sort = get(Field.Sort);
    const upper = get(Field.Upper);
    start += get(Field.Gap) + get(Field.Wait);
    cycles.push({
      start,
      end: start + (sort >> 24) * STEP,
      wait: get(Field.Wait),
      kind: KINDS[sort & 0xff],
      access: ACCESSES[(sort >> 8) & 0xff],
      controller: ((sort >> 16) & 0xff) - 1,
      instruction: get(Field.Instruction),
      operand: get(Field.Operand),
      address: get(Field.Address),
      word: upper < 0 ? undefined : upper * 2 ** 18 + get(Field.Lower),
    });
  }
  return cycles;
}
