/** Watches a schedule, and puts into words all that any story of it could tell. */

import { disassemble } from "../../asm/disassembler/disassemble.js";
import { DECODED } from "../../emulator/instructions/table.js";
import type { FaultTaken, MemoryCycle, Observer } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import type { Mover } from "../../emulator/request.js";
import { lower } from "../../emulator/word.js";
import { instructionAddress } from "../../host/inspect/running.js";
import { formatAddress, type Address } from "../../host/inspect/symbols.js";
import type { Target } from "../../host/inspect/target.js";
import { formatValues } from "../../host/inspect/values.js";
import { printable } from "../../text/printable.js";
import { fileName } from "../../text/wording.js";
import { callerOf } from "../../host/inspect/backtrace.js";
import type { Census } from "./census.js";
import { CycleLocator, isProgramData, type LocatedCycle } from "./cycles.js";
import { LockerCalls } from "./locker-calls.js";
import { ProcessChanges, type ProcessChange } from "./process-changes.js";
import { SemaphoreCalls } from "./semaphore-calls.js";
import type { StoryLine } from "./story.js";

const COMMANDS: Partial<Record<string, string>> = {
  smic: "sets interrupt cells",
  cioc: "sends a connect",
  lacl: "sets the alarm",
};

export interface Told extends StoryLine {
  /** A "call" sums up lines of the "locker" or a semaphore, so a story has the one or the others. */
  about: "data" | "locker" | "call" | "birth" | "event";
  cycle?: MemoryCycle;
}

type Doing = Pick<Told, "about" | "text" | "cycle" | "process">;

export class Narrator implements Observer {
  private readonly lines: Told[] = [];
  private readonly changes?: ProcessChanges;
  private readonly calls?: LockerCalls;
  private readonly semaphores?: SemaphoreCalls;
  private readonly instructions: number[] = [];
  /** What has been said since anything changed, so that a spin is told once. */
  private readonly said = new Set<string>();
  private readonly locator: CycleLocator;
  private time: number;
  private quietSince = 0;

  constructor(
    private readonly target: Target,
    /** Only for a bare machine. */
    private readonly census: Census | undefined,
    private lap = Infinity,
  ) {
    const { machine, supervisor } = target;
    this.locator = new CycleLocator(machine);
    this.changes = supervisor && new ProcessChanges(machine, supervisor);
    this.calls = supervisor && new LockerCalls(target, (operand) => this.wordOf({ operand }));
    this.semaphores = supervisor && new SemaphoreCalls(target);
    this.time = machine.time;
  }

  get dependsOnLocker(): boolean {
    return this.calls?.matterInside ?? false;
  }

  /** Call once, at the end of the schedule. */
  finish(): Told[] {
    for (const cycle of this.census?.tooLate ?? []) {
      const text = `has yet to store ${this.wordOf(cycle)}`;
      this.tell(cycle.by, cycle.instruction, { about: "event", text });
    }
    return this.lines.slice(0, this.lines.findLastIndex(({ by }) => by !== undefined) + 1);
  }

  instruction(cpu: Processor): void {
    this.instructions[cpu.number] = cpu.instructionWord;
    this.locator.follow(cpu);
    this.semaphores?.instruction(cpu);
    const refusal = this.calls?.instruction(cpu);
    if (refusal) this.tell(cpu.number, refusal.at, { about: "event", text: refusal.text });
  }

  cycle(made: MemoryCycle): void {
    const cycle = this.locator.locate(made);
    const { target, changes, census } = this;
    const { time, moment, processors, frozen } = target.machine;
    const { by, instruction: at } = cycle;
    if (moment > this.lap) {
      this.said.clear();
      this.lap = Infinity;
    }
    if (time > this.time && frozen) this.passTime(time, moment);
    if (census?.matters(cycle) ?? (by !== "gioc" && isProgramData(target.installation, cycle))) {
      this.access(cycle);
    }
    if (by === "gioc") return;
    const change = changes?.follow(processors[by], cycle);
    if (change) this.change(by, change);
    if (changes || cycle.kind !== "command") return;
    const text = COMMANDS[DECODED[lower(this.instructions[by]) >> 8].mnemonic];
    if (text) this.tell(by, at, { about: "event", text });
  }

  fault(cpu: Processor, fault: FaultTaken): void {
    this.locator.follow(cpu);
    // Under the supervisor every call is a fault, and every wakeup an interrupt.
    if (this.changes && !(fault.interrupt && fault.mode === "slave")) return;
    const text = fault.interrupt ? "is interrupted" : `${fault.name} fault`;
    const about = this.isInCall(this.target.processOf(cpu)) ? "locker" : "event";
    this.tell(cpu.number, instructionAddress(fault.mode, fault), { about, text });
  }

  private isInCall(process: number): boolean {
    return !!(this.calls?.callOf(process) ?? this.semaphores?.callOf(process));
  }

  /** One line for a stretch in which nothing else is told. */
  private passTime(time: number, moment: number): void {
    const { lines } = this;
    if (lines.length > 0 && lines[lines.length - 1].by === undefined) lines.pop();
    else this.quietSince = this.time;
    const text = `${Number(((time - this.quietSince) / 1e9).toPrecision(6))} s pass`;
    lines.push({ about: "event", moment, text, place: "", statement: "" });
    this.time = time;
  }

  private access(cycle: LocatedCycle): void {
    const { target, calls } = this;
    const { by, instruction } = cycle;
    const word = this.wordOf(cycle);
    const [before, after] = [cycle.before, cycle.after].map((words) => formatValues(words, target));
    if (before !== after) this.said.clear();
    let text = `${cycle.kind === "fetch" ? "fetches" : "reads"} ${word} = ${before}`;
    if (cycle.access === "write") text = `${word} := ${after}`;
    else if (before !== after) text = `${word}: ${before} -> ${after}`;
    if (!calls || by === "gioc") return this.tell(by, instruction, { about: "data", text, cycle });

    const cpu = target.machine.processors[by];
    const process = target.processOf(cpu);
    const call = calls.callOf(process);
    const operation = this.semaphores?.callOf(process);
    if (!call && !operation) {
      const isSystem = target.symbols.sectionAt(instruction)?.system;
      return this.tell(by, isSystem ? callerOf(target, cpu) : instruction, {
        about: "data",
        text,
        cycle,
      });
    }
    this.tell(by, instruction, { about: "locker", text });
    const summary = call ? calls.access(process, cycle) : this.semaphores?.access(cycle, word);
    // A semaphore's own lock is no part of its line.
    if (summary && !(call && operation)) {
      this.tell(by, call ?? operation, { about: "call", text: summary });
    }
  }

  private change(by: number, { process, text, at }: ProcessChange): void {
    const call = this.calls!.callOf(process);
    // What stops a process in the middle of a call is part of every story.
    const isInside = this.isInCall(process) && !/\b(is destroyed|is quit|fails)\b/.test(text);
    const about = isInside ? "locker" : /^creates process \d+$/.test(text) ? "birth" : "event";
    this.tell(by, at, { about, text, process });
    const summary = call && text === "blocks" && this.calls!.blocks(process);
    if (summary && !this.semaphores?.callOf(process)) {
      this.tell(by, call, { about: "call", text: summary, process });
    }
  }

  private wordOf({ operand }: Pick<LocatedCycle, "operand">): string {
    const name = this.target.symbols.nameOf(operand);
    return name.slice(name.indexOf("$") + 1);
  }

  private tell(by: Mover, at: Address | undefined, doing: Doing): void {
    const { machine, supervisor, symbols } = this.target;
    const key = `${by} ${doing.text} ${at && formatAddress(at)}`;
    if (this.said.has(key)) return;
    this.said.add(key);
    const text = printable(doing.text);
    const line = { ...doing, moment: machine.moment, by, text, place: "", statement: "" };
    if (by === "gioc" || !at) return void this.lines.push(line);
    const source = symbols.sourceAt(at);
    const place = source ? `${fileName(source.path)}:${source.line}` : formatAddress(at);
    const cpu = machine.processors[by];
    const statement =
      source?.text.replace(/\s".*/, "") ?? disassemble(this.target.read(at, cpu) ?? 0);
    this.lines.push({
      ...line,
      process: doing.process ?? supervisor?.context(cpu).process,
      place: printable(place),
      statement: printable(statement.replace(/\s+/g, " ").trim()),
    });
  }
}
