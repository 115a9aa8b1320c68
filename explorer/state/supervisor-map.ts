/**
 * The supervisor's tables by physical address, for a search that looks at them in every state. This
 * is also all that the search takes on trust about ring 0: which of its words cannot matter.
 */

import { HALF, upper, WORD } from "../../emulator/word.js";
import type { Supervisor } from "../../host/inspect/supervisor.js";
import type { Field } from "../../host/link/names.js";
import type { Sum } from "./hash.js";
import { Role, type Memory } from "./memory.js";
import { channelNumbers } from "./renaming.js";

/** Added by `hashEntries` or the hash of the time, and only while it means something. */
const TABLED = Role.Contested | Role.Traced;

const TC = [
  "lock",
  "ready",
  "alarms",
  "failures",
  "crashed",
  "shutdown",
  "slots_end",
  "apt",
] as const;
const APTE = ["id", "state", "waits", "awaited", "dbr", "units", "channels", "size"] as const;
const CHANNEL = ["name", "due", "next_alarm", "size", "limit"] as const;

type Offsets<Names extends readonly string[]> = Record<Names[number], number>;

function offsets<Names extends readonly string[]>(
  names: Names,
  offset: (name: Names[number]) => number,
): Offsets<Names> {
  return Object.fromEntries(names.map((name) => [name, offset(name)])) as Offsets<Names>;
}

export class SupervisorMap {
  /** Addresses. */
  readonly tc: Offsets<typeof TC>;
  /** Offsets in an entry of the Active Process Table, in a channel, and in the data segment. */
  readonly apte: Offsets<typeof APTE>;
  readonly channel: Offsets<typeof CHANNEL>;
  readonly scu: number;
  readonly bases: number;
  readonly unitSize: number;
  readonly slots: number;
  /** The segment through which a gate returns. */
  readonly crossing: number | undefined;
  readonly base: number;
  private readonly console: Record<"in" | "out" | "crowded", number>;
  private readonly words: Float64Array;
  private readonly coreMap: number;
  private readonly running: number;
  private readonly lastLine: number;
  private readonly blocked: number;
  /** The fields of an entry that are hashed, but mean nothing once its process has ended. */
  private readonly ofTheLiving: number[];

  constructor(
    readonly supervisor: Supervisor,
    private readonly memory: Memory,
  ) {
    const { at, tables } = supervisor;
    const base = (this.base = tables.base);
    const field = (name: Field<"apte">): number => at(`apte.${name}`);
    this.words = memory.words;
    this.tc = offsets(TC, (name) => base + at(`tc.${name}`));
    this.apte = offsets(APTE, field);
    this.channel = offsets(CHANNEL, (name) => at(`channel.${name}`));
    [this.scu, this.bases] = [at("pds.scu"), at("pds.bases")];
    [this.unitSize, this.slots] = [at("unit.size"), at("apt.slots")];
    [this.coreMap, this.running] = [base + at("core.map"), base + at("prds.process")];
    [this.lastLine, this.blocked] = [field("last_line"), at("state.blocked")];
    this.console = {
      in: base + at("tty.in"),
      out: base + at("tty.out"),
      crowded: at("line.crowded"),
    };
    this.crossing = supervisor.tape.segments.find(({ name }) => name === "crossing_")?.number;
    const ofTheDead = [field("id"), field("code"), field("ending")];
    const apart = [...this.meters, ...this.conditional, ...ofTheDead];
    this.ofTheLiving = Array.from({ length: field("cells") }, (_, n) => n).filter(
      (offset) => !apart.includes(offset),
    );
  }

  private get conditional(): number[] {
    return [this.lastLine, this.apte.awaited, this.apte.awaited + 1];
  }

  /** Only the operator and the host read these. */
  private get meters(): number[] {
    const { at } = this.supervisor;
    return [at("apte.time"), at("apte.time") + 1, at("apte.lock_waits"), at("apte.lock_wakeups")];
  }

  /** Those of the programs' shared segments. */
  sharedWords(): number[] {
    const { at, tape } = this.supervisor;
    return tape.segments.flatMap(({ number, class: kind }) => {
      const start = tape.addresses.get(number);
      if (kind !== "data" || start === undefined) return [];
      const length = this.words[tape.addresses.get(at("seg.sst"))! + at("sst.length") + number];
      return Array.from({ length }, (_, word) => start + word);
    });
  }

  assignRoles(): void {
    const { base, tc, apte, channel, supervisor } = this;
    const { at, tape, tables } = supervisor;
    const { roles, coreSize } = this.memory;
    const mark = at("stack.name_mark");
    if (mark) this.memory.channelNumber = channelNumbers(mark * HALF);
    const firstUnit = upper(this.words[tape.addresses.get(at("seg.sst"))! + at("sst.first_unit")]);
    roles.fill(Role.Private | Role.Traced, 0, coreSize);
    // What the tape holds is constant, but for the tables and the programs' shared segments.
    roles.fill(0, 0, firstUnit * this.unitSize);
    roles.fill(Role.Ordinary, at("gioc.connect"), at("boot.size"));
    roles.fill(Role.Ordinary, base, base + at("tc.size"));
    for (const address of this.sharedWords()) roles[address] = Role.Ordinary;
    // A section is one step, so nobody ever finds an interlock set.
    for (const address of tables.interlocks().keys()) roles[address] = Role.Note;
    roles[tc.alarms] = TABLED | Role.AlarmList;
    for (let line = 0; line < at("line.count"); line++) {
      const start = base + at("tty.lines") + line * at("line.size");
      roles.fill(TABLED, start, start + 2);
      // Past its control pair is text, which only the GIOC reads.
      roles.fill(0, start + 2, start + at("line.size"));
    }
    // Only the host reads the notes of refusals.
    const notes = at("tc.notes");
    if (notes) roles.fill(0, base + notes, base + notes + at("note.kept")! * at("note.size")!);
    const { meters, conditional } = this;
    for (let slot = 0, entry = tc.apt; slot < this.slots; slot++, entry += apte.size) {
      for (const field of conditional) roles[entry + field] = TABLED;
      for (const meter of meters) roles[entry + meter] = 0;
      for (let one = entry + apte.channels; one < entry + apte.size; one += channel.size) {
        roles[one + channel.due] = roles[one + channel.due + 1] = TABLED | Role.AlarmList;
        roles[one + channel.next_alarm] = TABLED | Role.AlarmList;
      }
    }
  }

  /** Corrects a hash for what the entries' fields mean now. `crowded` says that last lines matter. */
  hashEntries(sum: Sum, crowded: boolean): void {
    const { words, apte, tc } = this;
    const add = (address: number, sign = 1): void => {
      if (words[address] !== 0) sum.word(address, words[address], sign).word(address, 0, -sign);
    };
    const end = this.base + upper(words[tc.slots_end]);
    for (let entry = tc.apt + apte.size; entry < end; entry += apte.size) {
      if (!this.isAlive(entry)) for (const offset of this.ofTheLiving) add(entry + offset, -1);
      else if (crowded) add(entry + this.lastLine);
      if (!this.isAlive(entry) || words[entry + apte.waits] === 0) continue;
      add(entry + apte.awaited);
      // Of a channel, only a report uses the name.
      if (!this.memory.channelNumber(words[entry + apte.awaited + 1]))
        add(entry + apte.awaited + 1);
    }
  }

  /** The entries of the live processes, the operator's included. */
  processes(): number[] {
    const entries: number[] = [];
    const end = this.base + upper(this.words[this.tc.slots_end]);
    for (let entry = this.tc.apt + this.apte.size; entry < end; entry += this.apte.size) {
      if (this.isAlive(entry)) entries.push(entry);
    }
    return entries;
  }

  isAlive(entry: number): boolean {
    return this.words[entry + this.apte.state] !== 0;
  }

  isBlocked(entry: number): boolean {
    return this.words[entry + this.apte.state] === this.blocked;
  }

  isReady(entry: number): boolean {
    return this.words[entry + this.apte.state] === this.supervisor.at("state.ready");
  }

  get hasQueue(): boolean {
    return this.words[this.tc.ready] !== 0 && this.words[this.tc.shutdown] === 0;
  }

  /** The word that says which process a processor has. */
  runningWord(cpu: number): number {
    return this.running + 2 * cpu;
  }

  /** The entry of the process that a processor has, or 0. */
  entryOn(cpu: number): number {
    const offset = upper(this.words[this.runningWord(cpu)]);
    return offset && this.base + offset;
  }

  /** The entry of a live process, or 0. */
  entryOf(id: number): number {
    const entry = this.tc.apt + (id % this.slots) * this.apte.size;
    return this.words[entry + this.apte.id] === id && this.isAlive(entry) ? entry : 0;
  }

  /** The number of the entry that an address lies in. */
  slotOf(address: number): number {
    return Math.floor((address - this.tc.apt) / this.apte.size);
  }

  entryAt(address: number): number {
    return this.tc.apt + this.slotOf(address) * this.apte.size;
  }

  idOf(entry: number): number {
    return this.words[entry + this.apte.id];
  }

  isInTables(address: number): boolean {
    return address >= this.base && address < this.tc.apt + this.slots * this.apte.size;
  }

  /** Whether enough lines have been written that a writer might have had to wait. */
  get isConsoleCrowded(): boolean {
    const { words, console } = this;
    return words[console.in] >= console.crowded;
  }

  /** Adds the lengths of the lines that wait to be typed. */
  hashLines(sum: Sum): void {
    const { words, console } = this;
    const { at } = this.supervisor;
    for (let line = words[console.out]; line < words[console.in]; line++) {
      const pair = this.base + at("tty.lines") + (line % at("line.count")) * at("line.size");
      sum.word(pair, words[pair]);
    }
  }

  /** Whether the instruction after a reading of the clock in ring 0 puts it into a meter. */
  isForMeter(ic: number): boolean {
    const { at, tape } = this.supervisor;
    const next = this.words[tape.addresses.get(at("seg.hcs"))! + ic + 1];
    return upper(next) % 2 ** 15 === at("apte.time");
  }

  /** Whether the Locker would find a lock held by another process, and leave a request there. */
  wouldWait(entry: number, lock: number): boolean {
    const { words, apte, channel } = this;
    const holder = words[lock] && this.entryOf(words[lock]);
    const name = (lock + 2) & ~1;
    if (!holder || holder === entry || words[name] !== words[lock]) return false;
    for (let at = holder + apte.channels; at < holder + apte.size; at += channel.size) {
      if (words[at + channel.name + 1] === words[name + 1]) return true;
    }
    return false;
  }

  baseOf(entry: number): number {
    return 64 * upper(this.words[entry + this.apte.dbr]);
  }

  dataSegment(base: number): number {
    return 64 * upper(this.words[base + this.supervisor.at("seg.pds")]);
  }

  /** The first address of each unit of core that a process has. */
  unitsOf(entry: number): number[] {
    const { words, base } = this;
    const units: number[] = [];
    for (let at = upper(words[entry + this.apte.units]); at !== 0; at = upper(words[base + at])) {
      units.push((base + at - this.coreMap) * this.unitSize);
    }
    return units;
  }

  /** The channels that await the clock, earliest first. A faulty ring 0 could make it a circle. */
  alarms(): number[] {
    const { words, base } = this;
    const channels: number[] = [];
    for (let at = upper(words[this.tc.alarms]); at !== 0 && !channels.includes(base + at);) {
      channels.push(base + at);
      at = upper(words[base + at + this.channel.next_alarm]);
    }
    return channels;
  }

  /** In the calendar clock's microseconds. */
  dueOf(channel: number): number {
    const due = channel + this.channel.due;
    return this.words[due] * WORD + this.words[due + 1];
  }
}
