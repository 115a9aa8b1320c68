/** What each section under the supervisor's lock did to processes, for the story of a schedule. */

import type { Machine } from "../../emulator/machine.js";
import type { MemoryCycle } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { signed } from "../../emulator/word.js";
import { reasonOfDerail } from "../../host/inspect/derails.js";
import { instructionAddress } from "../../host/inspect/running.js";
import type { Supervisor } from "../../host/inspect/supervisor.js";
import type { Address } from "../../host/inspect/symbols.js";
import type { FailureReport, ProcessInfo } from "../../host/inspect/tables.js";

export interface ProcessChange {
  process: number;
  text: string;
  /** The statement that led to it, in the program, the Locker or a semaphore. An idle processor has none. */
  at?: Address;
}

interface Section {
  process: number;
  before: ProcessInfo[];
  /** The other processes whose entries it has looked at, and whether it has changed them. */
  met: Map<number, boolean>;
}

export class ProcessChanges {
  private readonly lock: number;
  private readonly told: Set<number | undefined>;
  private readonly callers = new Map<number, Address>();
  private section?: Section;

  constructor(
    private readonly machine: Machine,
    private readonly supervisor: Supervisor,
  ) {
    this.lock = supervisor.tables.base + supervisor.at("tc.lock");
    const told = supervisor.symbols.sections.filter(
      ({ section, system, name }) =>
        section.kind === "text" && (!system || name === "locker" || name === "semaphore_"),
    );
    this.told = new Set(told.map(({ start }) => start.segment));
  }

  /** Hears of every cycle. Returns a change at the end of a section that did anything to tell. */
  follow(cpu: Processor, cycle: MemoryCycle): ProcessChange | undefined {
    const { supervisor, section } = this;
    if (cycle.kind === "operand" && this.told.has(cycle.pbr)) {
      this.callers.set(supervisor.context(cpu).process, { segment: cycle.pbr, word: cycle.ic });
    }
    if (cycle.address !== this.lock) return void (section && this.meet(section, cycle));
    if (cycle.before[0] === 0 && cycle.after[0] !== 0) {
      const { process } = supervisor.context(cpu);
      this.section = { process, before: this.programsProcesses(), met: new Map() };
    }
    if (cycle.after[0] !== 0 || !section) return undefined;
    this.section = undefined;
    const { process } = section;
    const fault = this.failureOf(process)?.conditions;
    const at = fault ? instructionAddress(fault.mode, fault) : this.callers.get(process);
    const text = this.changes(section, supervisor.context(cpu).process).join(", ");
    return text === "" ? undefined : { process, text, at };
  }

  private failureOf(id: number): FailureReport | undefined {
    return this.supervisor.tables.failures().find(({ process }) => process === id);
  }

  private endOf(id: number): string {
    const { tables, at } = this.supervisor;
    const failure = this.failureOf(id);
    if (failure?.reason === "status") return `fails with status ${signed(failure.code)}`;
    if (failure) {
      const { name, instruction } = failure.conditions;
      const isPlain = failure.reason === "fault" && !reasonOfDerail(instruction);
      return isPlain ? `fails: ${name} fault` : "fails";
    }
    const entry = at("tc.apt") + (id % at("apt.slots")) * at("apte.size");
    return tables.word("apte.ending", entry) === 0 ? "ends" : "is destroyed";
  }

  private programsProcesses(): ProcessInfo[] {
    return this.supervisor.tables.processes().filter(({ program }) => program);
  }

  private meet({ process, met }: Section, { address, access }: MemoryCycle): void {
    const { at, tables } = this.supervisor;
    const offset = address - tables.base;
    if (offset < at("operator.apte") + at("apte.size") || offset >= at("tc.size")) return;
    // A receiver frees its sender's cell, which is no signal.
    const field = offset % at("apte.size");
    if (field >= at("apte.cells") && field < at("apte.channels")) return;
    const slot = tables.base + offset - field;
    const id = this.machine.core[slot + at("apte.id")];
    if (id !== 0 && id !== process) met.set(id, met.get(id) === true || access !== "read");
  }

  /** `next` is the process that the processor goes on with. */
  private changes({ process, before, met }: Section, next: number): string[] {
    const after = this.programsProcesses();
    const stateIn = (all: ProcessInfo[], id: number): string =>
      all.find((one) => one.id === id)?.state.replace("ready", "running") ?? "gone";
    const ids = [...new Set([...before, ...after].map(({ id }) => id))];
    const changes = ids.flatMap((id) => {
      const [was, is] = [stateIn(before, id), stateIn(after, id)];
      if (was === is) return [];
      if (id === process)
        return is === "gone" ? this.endOf(id) : is === "quit" ? "is quit" : "blocks";
      if (is === "running") return `${was === "gone" ? "creates" : "wakes"} process ${id}`;
      return `${is === "gone" ? "destroys" : "quits"} process ${id}`;
    });
    // The operator's process and the idle ones are told of only for what they do to the program's.
    if (changes.length > 0 || !ids.includes(process)) return changes;
    if (next !== process) return [`gives way to process ${next}`];
    return [...met].map(([id, changed]) => {
      if (stateIn(after, id) === "gone") return `finds process ${id} gone`;
      return changed ? `signals process ${id}` : `looks up process ${id}`;
    });
  }
}
