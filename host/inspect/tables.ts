import type { Machine } from "../../emulator/machine.js";
import { decodeSnapshot, type DecodedSnapshot } from "../../emulator/processor/scu.js";
import { lower, signed, upper, WORD } from "../../emulator/word.js";
import { directoryOffset } from "../link/directory.js";
import type { Layout } from "../link/layout.js";
import type { Field, Name, OptionalName } from "../link/names.js";
import type { Pointer, Program } from "../link/segments.js";

export type ProcessState = (typeof STATES)[number];

export type Wait =
  | { for: "channel"; name: ChannelName }
  | { for: "lock"; lock: Pointer; timed: boolean }
  | { for: "process"; id: number }
  | { for: "output" | "input" };

export type ChannelName = readonly [number, number];

export interface ProcessInfo {
  id: number;
  state: ProcessState;
  group: number;
  /** The id of its program's first process. */
  job: number;
  /** The ring that it started in. */
  ring: number;
  /** None for the operator's process. */
  program?: Program;
  /** The one that runs it, or that ran it last. */
  processor: number;
  microseconds: number;
  waits?: Wait;
  /** Its descriptor segment for ring 0, through which all its segments can be seen. */
  dbr: number;
}

export interface ChannelInfo {
  owner: number;
  name: ChannelName;
  mode: "queue" | "count";
  cutOff: boolean;
  level: number;
  /** The signals counted, in event-count mode. */
  count: number;
  /** Oldest first. The clock's have sender 0. */
  events: { sender: number; id: ChannelName }[];
  /** When the clock will signal it, in the calendar clock's microseconds. */
  due?: number;
  /** Of an event-call channel: its handler's ring, and its place in its owner's table. */
  calls?: { ring: number; index: number };
}

export interface FailureReport {
  process: number;
  program?: Program;
  ring: number;
  /** "fault", or the name of one of the supervisor's own reasons. */
  reason: "fault" | (typeof REASONS)[number];
  code: number;
  conditions: DecodedSnapshot;
  /** The program's call that had led to the failing procedure. The first release kept none. */
  caller?: Pointer;
  flaw?: ArgumentFlaw;
}

/** What the Gatekeeper was looking at when it refused an argument list. */
export interface ArgumentFlaw {
  kind: (typeof FLAWS)[number];
  /** Twice the argument's number. */
  index: number;
  /** From the list's head: twice the number of arguments. */
  count: number;
  address: Pointer;
  /** The control field of the caller's ap, which says what base it is paired with. */
  pairing: number;
}

/** The latest call from one place that the Locker refused, or with status 0, whose lock is private. */
export interface LockNote {
  caller: Pointer;
  status: number;
  process: number;
  lock: Pointer;
}

const FLAWS = ["list", "count", "pointer", "access", "length"] as const;
const STATES = ["running", "ready", "blocked", "quit"] as const;
const REASONS = [
  "status",
  "no_access",
  "not_a_gate",
  "bad_arguments",
  "bad_return",
  "no_core",
  "linkage",
] as const;

/** Of the second word of a channel's name, only so many are shown. */
export const SERIAL_BITS = 23;

/** A channel's name as the console shows it: the owner's id and a serial number. */
export function formatChannel([owner, serial]: ChannelName): string {
  return `${owner}.${Math.floor((serial % 2 ** SERIAL_BITS) / 4)}`;
}

export function pointerIn(word = 0): Pointer {
  return { segment: upper(word), word: lower(word) };
}

/** Reads the supervisor's shared tables out of core. It never changes them. */
export class SupervisorTables {
  constructor(
    private readonly machine: Machine,
    readonly at: Layout,
    /** The physical address of the tables. */
    readonly base: number,
    private readonly programs: readonly Program[],
  ) {}

  /** A word of the tables by name, such as `tc.failures`, or a field of the entry at `entry`. */
  word(name: Name, entry?: number): number;
  word(name: OptionalName, entry?: number): number | undefined;
  word(name: Name | OptionalName, entry = 0): number | undefined {
    const offset = this.at(name as OptionalName);
    return offset === undefined ? undefined : this.machine.core[this.base + entry + offset];
  }

  /** The names of the words that ring 0 locks with `stac`, by physical address. */
  interlocks(): Map<number, string> {
    const names = ["tc.lock", "core.lock"] as const;
    return new Map(names.map((name) => [this.base + this.at(name), name]));
  }

  /** The live processes, the operator's included, by id. */
  processes(): ProcessInfo[] {
    return this.liveSlots()
      .map((slot) => this.processAt(slot))
      .sort((a, b) => a.id - b.id);
  }

  channels(): ChannelInfo[] {
    const { at } = this;
    return this.liveSlots().flatMap((slot) =>
      Array.from(
        { length: at("channel.limit") },
        (_, n) => slot + at("apte.channels") + n * at("channel.size"),
      )
        .filter((entry) => this.word("channel.name", entry) !== 0)
        .map((entry) => this.channelAt(entry, this.word("apte.id", slot))),
    );
  }

  /** The latest of the processes that have failed; `tc.failures` counts them all. */
  failures(): FailureReport[] {
    const { at } = this;
    const count = this.word("tc.failures");
    const kept = Math.min(count, at("failure.kept"));
    return Array.from({ length: kept }, (_, n) => {
      const index = (count - kept + n) % at("failure.kept");
      const entry = at("tc.failure_log") + index * at("failure.size");
      const reason = this.word("failure.reason", entry);
      const caller = this.word("failure.caller", entry);
      return {
        process: this.word("failure.process", entry),
        program: this.programAt(this.word("failure.program", entry)),
        ring: upper(this.word("failure.ring", entry)),
        reason: REASONS.find((name) => at(`reason.${name}` as OptionalName) === reason) ?? "fault",
        code: this.word("failure.code", entry),
        conditions: this.conditions("failure.scu", entry),
        caller: caller ? pointerIn(caller) : undefined,
        flaw: reason === at("reason.bad_arguments") ? this.flawAt(entry) : undefined,
      };
    });
  }

  /** In the order of the calls' addresses. */
  lockNotes(): LockNote[] {
    const { at } = this;
    return Array.from({ length: at("note.kept") ?? 0 }, (_, n) => {
      const entry = at("tc.notes")! + n * at("note.size")!;
      const names = ["note.caller", "note.status", "note.process", "note.lock"] as const;
      return names.map((name) => this.word(name, entry)!);
    })
      .filter(([caller]) => caller !== 0)
      .sort(([a], [b]) => a - b)
      .map(([caller, status, process, lock]) => ({
        caller: pointerIn(caller),
        status,
        process,
        lock: pointerIn(lock),
      }));
  }

  /** Whether a process is known to have ended well, and where, if the supervisor keeps that. */
  goodEnd(id: number): { at?: Pointer } | undefined {
    const slot = this.slots().find((one) => this.word("apte.id", one) === id);
    const marks = ["apte.state", "apte.ending", "apte.code"] as const;
    if (!slot || marks.some((name) => this.word(name, slot) !== 0)) return undefined;
    const [pbr, ic = 0] = [0, 1].map((n) => this.word("apte.ended_at", slot + n));
    return pbr === undefined ? {} : { at: { segment: upper(pbr), word: upper(ic) } };
  }

  /** Six words that `scu` stored. */
  conditions(name: Name, entry = 0): DecodedSnapshot {
    return decodeSnapshot([0, 1, 2, 3, 4, 5].map((word) => this.word(name, entry + word)));
  }

  /** How often processes have blocked in the Locker, and how often another's signal woke them. */
  lockMeters(): { waits: number; wakeups: number } {
    const sum = (name: Name): number =>
      this.slots().reduce((total, slot) => total + this.word(name, slot), 0);
    return { waits: sum("apte.lock_waits"), wakeups: sum("apte.lock_wakeups") };
  }

  /** How full each table is. */
  usage(): Record<"processes" | "channels" | "events" | "alarms" | "freeUnits", number> {
    const { at } = this;
    const inUse = (first: number, end: number): number => {
      let count = 0;
      for (let cell = first; cell < end; cell += at("cell.size")) {
        if (lower(this.word("cell.next", cell)) !== 0) count++;
      }
      return count;
    };
    const ownCells = this.slots().map((slot) =>
      inUse(slot + at("apte.cells"), slot + at("apte.channels")),
    );
    return {
      processes: this.liveSlots().length,
      channels: this.channels().length,
      events: ownCells.reduce((a, b) => a + b, inUse(at("tc.pool"), at("tc.apt"))),
      alarms: this.chain("tc.alarms", 0, "channel.next_alarm").length,
      freeUnits: this.word("core.free"),
    };
  }

  private flawAt(entry: number): ArgumentFlaw | undefined {
    const [code = 0, halves = 0] = [
      this.word("failure.flaw", entry),
      this.word("failure.argument", entry),
    ];
    const kind = FLAWS.find((name) => this.at(`flaw.${name}`) === lower(code));
    const address = pointerIn(this.word("failure.address", entry));
    return (
      kind && { kind, index: upper(halves), count: lower(halves), address, pairing: upper(code) }
    );
  }

  private slots(): number[] {
    const { at } = this;
    const end = Math.min(upper(this.word("tc.slots_end")), at("tc.size"));
    const slots: number[] = [];
    for (let slot = at("operator.apte"); slot < end; slot += at("apte.size")) slots.push(slot);
    return slots;
  }

  private liveSlots(): number[] {
    return this.slots().filter((slot) => this.word("apte.state", slot) !== 0);
  }

  private processAt(slot: number): ProcessInfo {
    const get = (name: Field<"apte">): number => this.word(`apte.${name}`, slot);
    const state = STATES.find((name) => this.at(`state.${name}`) === get("state")) ?? "running";
    const [high, low] = this.pair("apte.time", slot);
    const used = signed(high) * WORD + low;
    return {
      id: get("id"),
      state,
      group: get("group"),
      job: get("job"),
      ring: upper(get("ring")),
      program: this.programAt(get("program")),
      processor: upper(get("processor")) / 2,
      microseconds: used < 0 ? used + this.machine.system.clock.read(this.machine.time) : used,
      waits: state === "blocked" ? this.waitAt(slot) : undefined,
      dbr: get("dbr"),
    };
  }

  private waitAt(slot: number): Wait | undefined {
    const [first, second] = this.pair("apte.awaited", slot);
    const is = (name: Field<"waits">): boolean =>
      this.word("apte.waits", slot) === this.at(`waits.${name}`);
    if (is("channel")) return { for: "channel", name: [first, second] };
    if (is("process")) return { for: "process", id: first };
    if (is("output")) return { for: "output" };
    if (is("input")) return { for: "input" };
    if (!is("lock") && !is("timed_lock")) return undefined;
    const lock = { segment: upper(first), word: upper(second) };
    return { for: "lock", lock, timed: is("timed_lock") };
  }

  private channelAt(entry: number, owner: number): ChannelInfo {
    const flags = this.word("channel.flags", entry);
    const [high, low] = this.pair("channel.due", entry);
    const index =
      ((entry % this.at("apte.size")) - this.at("apte.channels")) / this.at("channel.size");
    return {
      owner,
      name: this.pair("channel.name", entry),
      mode: flags & this.at("mode.count") ? "count" : "queue",
      cutOff: (flags & this.at("channel.cut_off")) !== 0,
      level: upper(this.word("channel.level", entry)),
      count: this.word("channel.count", entry),
      events: this.chain("channel.head", entry, "cell.next").map((cell) => ({
        sender: this.word("cell.sender", cell),
        id: this.pair("cell.id", cell),
      })),
      due: high * WORD + low || undefined,
      ...(flags & (this.at("channel.calls") ?? 0) ? { calls: { ring: upper(flags), index } } : {}),
    };
  }

  /** A linked list, which may be half changed or, after a deposit, circular. */
  private chain(head: Name, entry: number, next: Name): number[] {
    const seen = new Set<number>();
    let link = upper(this.word(head, entry));
    while (link !== 0 && link < this.at("tc.size") && !seen.has(link)) {
      seen.add(link);
      link = upper(this.word(next, link));
    }
    return [...seen];
  }

  private pair(name: Name, entry: number): [number, number] {
    return [this.word(name, entry), this.word(name, entry + 1)];
  }

  private programAt(word: number): Program | undefined {
    return this.programs.find((_, index) => directoryOffset(index, this.at) === upper(word));
  }
}
