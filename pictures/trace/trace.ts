import { disassemble } from "../../asm/disassembler/disassemble.js";
import { isDirect } from "../../asm/encoding.js";
import { printable } from "../../text/printable.js";
import { DECODED } from "../../emulator/instructions/table.js";
import type { Machine } from "../../emulator/machine.js";
import { tagOf } from "../../emulator/processor/modifiers.js";
import type { FaultTaken, MemoryCycle, Observer } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { lower, octal } from "../../emulator/word.js";
import type { Installation } from "../../host/installation.js";
import { addressOf, keyOf, type AddressKey } from "../../host/inspect/address-keys.js";
import type { Context } from "../../host/inspect/supervisor.js";
import { channelIn } from "../../host/inspect/values.js";
import { nameCycle } from "../page/wording.js";
import { TraceFilter, type TraceOptions } from "./filter.js";
import { ProcessorTracker } from "../tracker.js";
import { clockTime, isAfter, isBefore } from "../window.js";

/** An instruction that a processor has reached, and that has no line yet. */
interface Pending {
  word: number;
  addressKey: AddressKey;
  context: Context;
  /** The processor's count of instructions once this one has begun. */
  count: number;
  time: number;
  moment: number;
  hasOperand: boolean;
}

interface Column {
  /** What stands between the time and the text. */
  margin: string;
  tracker: ProcessorTracker;
  pending?: Pending;
  /** The context that the reader was last told of. */
  told?: Context;
}

/** Names are forgotten past this many, so that memory stays flat. */
const REMEMBERED = 50_000;

/**
 * Writes a run as text, a column for each processor. An instruction's line comes when it takes
 * effect, at its operand's cycle, so that the order of the lines is the order of the accesses.
 */
export class Trace implements Observer {
  readonly borrowsCycles = true;
  private readonly machine: Machine;
  private readonly filter: TraceFilter;
  /** By processor number; none for one that is left out. */
  private readonly columns: (Column | undefined)[] = [];
  private readonly giocMargin: string | undefined;
  private heading: string;
  private readonly names = new Map<AddressKey, string>();
  private readonly statements = new Map<AddressKey, { word: number; text: string }>();

  constructor(
    private readonly installation: Installation,
    private readonly options: TraceOptions,
    private readonly write: (text: string) => void,
  ) {
    const machine = (this.machine = installation.machine);
    const { cpus, isOpen } = (this.filter = new TraceFilter(installation, options));
    // A line has one cell, so a long one may run on under its neighbours.
    const width = cpus.length > 2 ? 30 : 48;
    const margin = (name: string, n: number): string =>
      `${name.padStart(5)}  ${"|".padEnd(width).repeat(n)}| `;
    const titles = cpus.map((cpu, n) => {
      const tracker = new ProcessorTracker(installation, machine.processors[cpu]);
      this.columns[cpu] = { margin: margin(String(cpu), n), tracker };
      return `cpu ${cpu}`;
    });
    if (options.cycles && isOpen && installation.supervisor) titles.push("GIOC");
    this.giocMargin = options.cycles && isOpen ? margin("gioc", cpus.length) : undefined;
    const cells = titles.map((title) => `| ${title}`.padEnd(width)).join("");
    this.heading = `${"moment".padStart(9)}${"time/us".padStart(13)}  cpu  ${cells.trimEnd()}\n`;
    this.catchUp();
  }

  instruction(cpu: Processor): void {
    this.settle();
    const column = this.columns[cpu.number];
    if (!column) return;
    this.release(column);
    column.tracker.arrive();
    this.expect(column);
  }

  cycle(cycle: MemoryCycle): void {
    this.settle();
    const { machine } = this;
    const time = clockTime(machine, cycle.start);
    if (cycle.by === "gioc") {
      if (!this.giocMargin || !this.isShown(time, machine.moment)) return;
      const text = this.describeCycle(cycle, keyOf(undefined, cycle.address));
      return this.line(machine.moment, time, this.giocMargin, text);
    }
    const column = this.columns[cycle.by];
    if (!column) return;
    const { tracker, pending } = column;
    const { context, addressKey } = tracker;
    const operand = tracker.operand(cycle);
    if (this.options.cycles || cycle.kind === "fetch") this.release(column);
    else if (pending && (cycle.kind === "operand" || cycle.kind === "command")) {
      pending.time = time;
      pending.moment = machine.moment;
      this.release(column, cycle.words > 0 ? () => this.describeEffect(cycle, operand) : undefined);
    }
    tracker.cycle(cycle);
    if (!this.options.cycles) return;
    const subject = cycle.kind === "fetch" ? tracker : { context, addressKey };
    const word = cycle.kind === "fetch" ? tracker.addressKey : operand;
    this.show(column, subject, time, machine.moment, () => this.describeCycle(cycle, word));
  }

  fault(cpu: Processor, { name, cause, interrupt, vector }: FaultTaken): void {
    this.settle();
    const column = this.columns[cpu.number];
    if (!column) return;
    this.release(column);
    const noun = interrupt || name.includes("fault") ? "" : " fault";
    const text = `** ${name}${noun}${cause ? ` (${cause})` : ""}`;
    const { machine } = this;
    this.show(column, column.tracker, clockTime(machine, cpu.time), machine.moment, () => text);
    column.tracker.enterVector(vector);
  }

  /** Writes what can be written, and picks up a machine that has moved unobserved. */
  catchUp(): void {
    this.settle();
    for (const column of this.columns) {
      if (!column?.tracker.cpu.atBoundary) continue;
      column.tracker.resume();
      this.expect(column);
    }
  }

  /** Writes the instructions that were begun and never finished. */
  finish(): void {
    this.settle();
    const { time, moment } = this.machine;
    for (const column of this.columns) {
      if (!column?.pending) continue;
      Object.assign(column.pending, { time, moment });
      this.release(column, () => "unfinished");
    }
  }

  private expect(column: Column): void {
    const { cpu, context, addressKey } = column.tracker;
    const word = cpu.instructionWord;
    const { access, tagIsData } = DECODED[column.tracker.code >> 8];
    const direct = !tagIsData && isDirect(tagOf(word));
    column.pending = {
      word,
      addressKey,
      context,
      count: cpu.instructions + 1,
      time: clockTime(this.machine, cpu.time),
      moment: this.machine.moment + 1,
      hasOperand: access !== "none" && !direct && !this.options.cycles,
    };
  }

  /** Writes the instructions that have begun and have no operand cycle. No hook reports those. */
  private settle(): void {
    for (const column of this.columns) {
      const pending = column?.pending;
      if (pending && !pending.hasOperand && column.tracker.cpu.instructions >= pending.count) {
        this.release(column);
      }
    }
  }

  private release(column: Column, effect?: () => string): void {
    const { pending } = column;
    column.pending = undefined;
    if (pending?.count !== column.tracker.cpu.instructions) return;
    this.show(column, pending, pending.time, pending.moment, () => {
      const statement = this.statement(pending);
      return effect ? `${statement}  [${effect()}]` : statement;
    });
  }

  private show(
    column: Column,
    { context, addressKey }: { context: Context; addressKey: AddressKey },
    time: number,
    moment: number,
    text: () => string,
  ): void {
    if (!this.isShown(time, moment) || !this.filter.admits(context, addressKey)) return;
    const { process, ring } = context;
    const { told, margin } = column;
    if (this.installation.supervisor && (told?.process !== process || told.ring !== ring)) {
      column.told = context;
      const who = process === 0 ? "no process" : `process ${process}`;
      this.line(moment, time, margin, `-- ${who}, ring ${ring}`);
    }
    this.line(moment, time, margin, text());
  }

  private isShown(time: number, moment: number): boolean {
    return !isBefore(this.options, time, moment) && !isAfter(this.options, time, moment);
  }

  private line(moment: number, time: number, margin: string, text: string): void {
    const when = String(moment).padStart(9) + ` ${microseconds(time)}`.padStart(13);
    this.write(`${this.heading}${when}${margin}${text}\n`);
    this.heading = "";
  }

  private statement({ addressKey, word }: Pending): string {
    const known = this.statements.get(addressKey);
    if (known?.word === word) return known.text;
    const labelAt = (offset: number): string | undefined => {
      const label = this.installation.symbols.labelAt({ ...addressOf(addressKey), word: offset });
      if (!label?.distance) return label?.name;
      // `label+2` is a fair name for a transfer's target, but would mislead for a literal.
      const transfers = DECODED[lower(word) >> 8].family === "transfer";
      return transfers ? `${label.name}+${octal(label.distance)}` : undefined;
    };
    const text = `${this.name(addressKey)}: ${printable(disassemble(word, labelAt))}`;
    if (this.statements.size >= REMEMBERED) this.statements.clear();
    this.statements.set(addressKey, { word, text });
    return text;
  }

  private describeEffect({ access, before, after }: MemoryCycle, operand: AddressKey): string {
    const words = (values: readonly number[]): string =>
      channelIn(values, this.installation) ?? values.map((one) => octal(one)).join(" ");
    const old = access === "read" ? "=" : `${words(before)} ->`;
    return `${this.name(operand)} ${old} ${words(after)}`;
  }

  private describeCycle(cycle: MemoryCycle, addressKey: AddressKey): string {
    const { kind, address, controller, words, wait } = cycle;
    const data =
      kind === "fetch" || words === 0
        ? this.name(addressKey)
        : this.describeEffect(cycle, addressKey);
    const port = controller < 0 ? "unanswered" : `controller ${controller}`;
    const waited = wait > 0 ? `, waited ${microseconds(wait)}` : "";
    return `  ${nameCycle(cycle)} ${data}  (${octal(address, 6)}, ${port}${waited})`;
  }

  private name(addressKey: AddressKey): string {
    let name = this.names.get(addressKey);
    if (name === undefined) {
      name = printable(this.installation.symbols.nameOf(addressOf(addressKey)));
      if (this.names.size >= REMEMBERED) this.names.clear();
      this.names.set(addressKey, name);
    }
    return name;
  }
}

function microseconds(nanoseconds: number): string {
  const tenths = Math.round(nanoseconds / 100);
  return `${Math.floor(tenths / 10)}.${tenths % 10}`;
}
