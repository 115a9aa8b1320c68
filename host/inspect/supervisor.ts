import type { Section } from "../../asm/formats/object.js";
import type { Machine } from "../../emulator/machine.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { upper } from "../../emulator/word.js";
import { findObject, layoutOf, type Layout } from "../link/layout.js";
import { lockerVersion } from "../link/locker.js";
import type { Name } from "../link/names.js";
import type { LockerVersion } from "../link/package.js";
import type { Pointer } from "../link/segments.js";
import { describeHandlers } from "./handlers.js";
import { awaitedSemaphore } from "./semaphores.js";
import { SymbolTable } from "./symbols.js";
import { formatChannel, SupervisorTables, type ChannelName, type ProcessInfo } from "./tables.js";
import type { Tape, TapeContents } from "../link/tape.js";

/** What a processor is doing, in the supervisor's terms. */
export interface Context {
  /** 0 while it boots or idles. */
  process: number;
  ring: number;
}

export interface LockInfo {
  /** 0 if it is free. */
  holder: number;
  channel?: ChannelName;
}

/** A view of the running supervisor, for display and for verdicts. Looking changes nothing. */
export class Supervisor {
  readonly at: Layout;
  readonly tables: SupervisorTables;
  readonly symbols: SymbolTable;
  private locker?: LockerVersion | "own";

  constructor(
    readonly machine: Machine,
    readonly contents: TapeContents,
    readonly tape: Tape,
  ) {
    const at = (this.at = layoutOf(contents.supervisor));
    const base = tape.addresses.get(at("seg.tc")) ?? 0;
    this.tables = new SupervisorTables(machine, at, base, contents.programs);
    this.symbols = symbolsOf(contents, tape, at);
  }

  /** Of the user's own, nothing is assumed but the contract in docs/locker.md. */
  get lockerKind(): LockerVersion | "own" {
    return (this.locker ??= lockerVersion(this.contents.supervisor) ?? "own");
  }

  context(cpu: Processor): Context {
    const pds = this.machine.walkTables(cpu.dbr, this.at("seg.pds"), 0).address;
    if (pds === null || cpu.dbr === 0) return { process: 0, ring: 0 };
    const get = (name: Name): number => upper(this.machine.core[pds + this.at(name)]);
    const slot = get("pds.apte");
    return {
      process: slot === 0 ? 0 : this.tables.word("apte.id", slot),
      ring: cpu.modeName === "slave" ? get("pds.ring") : 0,
    };
  }

  /** The physical address of a word, as a process sees it. Private segments need the process. */
  physical({ segment, word }: Pointer, process?: ProcessInfo): number | undefined {
    const dbr = process?.dbr ?? this.tape.dbr;
    const base = this.tape.addresses.get(this.at("seg.sst")) ?? 0;
    // Until the tape is in, there is no descriptor segment to walk.
    if (this.machine.core[base + this.at("seg.hcs")] === 0) {
      const address = this.tape.addresses.get(segment);
      return address === undefined ? undefined : address + word;
    }
    return this.machine.walkTables(dbr, segment, word).address ?? undefined;
  }

  /** A word that is not in core reads as zero. */
  read(pointer: Pointer, process?: ProcessInfo): number {
    const address = this.physical(pointer, process);
    return address === undefined ? 0 : this.machine.core[address];
  }

  /** A section's words in core; if each process has its own copy, the words that it starts with. */
  wordsOf(section: Section): Float64Array {
    const { at, tape } = this;
    const { core } = this.machine;
    const number = tape.segments.find((one) => one.section === section)?.number ?? 0;
    const template = core[tape.addresses.get(at("seg.sst"))! + at("sst.template") + number];
    const start = tape.addresses.get(number) ?? 64 * upper(template);
    return core.subarray(start, start + section.length);
  }

  lock(zone: Pointer, process?: ProcessInfo): LockInfo {
    const read = (word: number): number => this.read({ ...zone, word }, process);
    const pair = (zone.word + 2) & ~1;
    const channel = read(pair) === 0 ? undefined : ([read(pair), read(pair + 1)] as const);
    return { holder: read(zone.word), channel };
  }

  /** The process whose end or whose lock this one waits for. */
  awaitedProcess(process: ProcessInfo): number | undefined {
    const { waits } = process;
    if (waits?.for === "process") return waits.id;
    return waits?.for === "lock" ? this.lock(waits.lock, process).holder : undefined;
  }

  /** Such as "waits for the lock ledger$ledger, held by process 3". */
  describeWait(process: ProcessInfo): string {
    const { waits, state } = process;
    switch (waits?.for) {
      case undefined:
        return state === "quit" ? "has been quit" : `is ${state}`;
      case "channel": {
        if (waits.name[0] === 0) return "waits for a wakeup";
        const semaphore = awaitedSemaphore(this, process);
        if (semaphore) return `waits for the semaphore ${this.symbols.nameOf(semaphore)}`;
        return `waits for an event on channel ${formatChannel(waits.name)}${describeHandlers(this, process)}`;
      }
      case "process":
        return `waits for process ${waits.id} to end`;
      case "output":
        return "waits for the typewriter";
      case "input":
        return "waits for the keyboard";
      case "lock": {
        const { holder } = this.lock(waits.lock, process);
        const alive = this.tables.processes().some(({ id }) => id === holder);
        const held = `held by process ${holder}${alive ? "" : ", which is gone"}`;
        return `waits for the lock ${this.symbols.nameOf(waits.lock)}, ${holder ? held : "now free"}`;
      }
    }
  }
}

function symbolsOf(contents: TapeContents, tape: Tape, at: Layout): SymbolTable {
  const sections = tape.segments.map(({ name, object, section, number, program }) => ({
    name,
    object,
    section,
    start: { segment: number, word: 0 },
    system: !program,
  }));
  const object = findObject(contents.supervisor, "bootstrap");
  const bootstrap = { name: object.name, object, section: object.sections[0], system: true };
  const wired = ["dseg", "pds", "tc", "sst", "return", "directory", "core"] as const;
  const names = new Map<number, string>(wired.map((name) => [at(`seg.${name}`), name]));
  if (contents.dynamic) names.set(at("seg.first_calls")!, "first_calls");
  for (let ring = 0; ring < 64; ring++) names.set(at("seg.stack") + ring, `stack_${ring}`);
  return new SymbolTable([...sections, { ...bootstrap, start: { word: 0 } }], names);
}
