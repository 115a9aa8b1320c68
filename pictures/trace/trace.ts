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
import type { Context } from "../../host/inspect/supervisor.js";
import { nameCycle } from "../page/wording.js";
import { TraceFilter, type TraceOptions } from "./filter.js";
import { addressOf, spotOf, Whereabouts, type Spot } from "../whereabouts.js";
import { clockTime, isAfter, isBefore } from "../window.js";

/** An instruction that a processor has reached, and that has no line yet. */
interface Pending {
  word: number;
  spot: Spot;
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
  where: Whereabouts;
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
  private readonly machine: Machine;
  private readonly filter: TraceFilter;
  /** By processor number; none for one that is left out. */
  private readonly columns: (Column | undefined)[] = [];
  private readonly giocMargin: string | undefined;
  private heading: string;
  private readonly names = new Map<Spot, string>();
  private readonly statements = new Map<Spot, { word: number; text: string }>();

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
      const where = new Whereabouts(installation, machine.processors[cpu]);
      this.columns[cpu] = { margin: margin(String(cpu), n), where };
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
    column.where.arrive();
    this.expect(column);
  }

  cycle(cycle: MemoryCycle): void {
    this.settle();
    const { machine } = this;
    const time = clockTime(machine, cycle.start);
    if (cycle.by === "gioc") {
      if (!this.giocMargin || !this.isShown(time, machine.moment)) return;
      const text = this.describeCycle(cycle, spotOf(undefined, cycle.address));
      return this.line(machine.moment, time, this.giocMargin, text);
    }
    const column = this.columns[cycle.by];
    if (!column) return;
    const { where, pending } = column;
    const { context, spot } = where;
    const operand = where.operand(cycle);
    if (this.options.cycles || cycle.kind === "fetch") this.release(column);
    else if (pending && (cycle.kind === "operand" || cycle.kind === "command")) {
      pending.time = time;
      pending.moment = machine.moment;
      this.release(column, cycle.words > 0 ? () => this.describeEffect(cycle, operand) : undefined);
    }
    where.cycle(cycle);
    if (!this.options.cycles) return;
    const subject = cycle.kind === "fetch" ? where : { context, spot };
    const word = cycle.kind === "fetch" ? where.spot : operand;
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
    this.show(column, column.where, clockTime(machine, cpu.time), machine.moment, () => text);
    column.where.enterVector(vector);
  }

  /** Writes what can be written, and picks up a machine that has moved unobserved. */
  catchUp(): void {
    this.settle();
    for (const column of this.columns) {
      if (!column?.where.cpu.atBoundary) continue;
      column.where.resume();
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
    const { cpu, context, spot } = column.where;
    const word = cpu.instructionWord;
    const { access, tagIsData } = DECODED[column.where.code >> 8];
    const direct = !tagIsData && isDirect(tagOf(word));
    column.pending = {
      word,
      spot,
      context,
      count: cpu.instructions + 1,
      time: clockTime(this.machine, cpu.time),
      moment: this.machine.moment + 1,
      hasOperand: access !== "none" && !direct && !this.options.cycles,
    };
  }

  /** No observer hears an instruction begin, so those with no cycle to wait for are looked for. */
  private settle(): void {
    for (const column of this.columns) {
      const pending = column?.pending;
      if (pending && !pending.hasOperand && column.where.cpu.instructions >= pending.count) {
        this.release(column);
      }
    }
  }

  private release(column: Column, effect?: () => string): void {
    const { pending } = column;
    column.pending = undefined;
    if (pending?.count !== column.where.cpu.instructions) return;
    this.show(column, pending, pending.time, pending.moment, () => {
      const statement = this.statement(pending);
      return effect ? `${statement}  [${effect()}]` : statement;
    });
  }

  private show(
    column: Column,
    { context, spot }: { context: Context; spot: Spot },
    time: number,
    moment: number,
    text: () => string,
  ): void {
    if (!this.isShown(time, moment) || !this.filter.admits(context, spot)) return;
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

  private statement({ spot, word }: Pending): string {
    const known = this.statements.get(spot);
    if (known?.word === word) return known.text;
    const labelAt = (offset: number): string | undefined => {
      const label = this.installation.symbols.labelAt({ ...addressOf(spot), word: offset });
      if (!label?.distance) return label?.name;
      // A transfer such as `*+2` goes near a label, but a literal has nothing to do with one.
      const transfers = DECODED[lower(word) >> 8].family === "transfer";
      return transfers ? `${label.name}+${octal(label.distance)}` : undefined;
    };
    const text = `${this.name(spot)}: ${printable(disassemble(word, labelAt))}`;
    if (this.statements.size >= REMEMBERED) this.statements.clear();
    this.statements.set(spot, { word, text });
    return text;
  }

  private describeEffect({ access, before, after }: MemoryCycle, operand: Spot): string {
    const words = (values: readonly number[]): string => values.map((one) => octal(one)).join(" ");
    const old = access === "read" ? "=" : `${words(before)} ->`;
    return `${this.name(operand)} ${old} ${words(after)}`;
  }

  private describeCycle(cycle: MemoryCycle, spot: Spot): string {
    const { kind, address, controller, words, wait } = cycle;
    const data =
      kind === "fetch" || words === 0 ? this.name(spot) : this.describeEffect(cycle, spot);
    const port = controller < 0 ? "unanswered" : `controller ${controller}`;
    const waited = wait > 0 ? `, waited ${microseconds(wait)}` : "";
    return `  ${nameCycle(cycle)} ${data}  (${octal(address, 6)}, ${port}${waited})`;
  }

  private name(spot: Spot): string {
    let name = this.names.get(spot);
    if (name === undefined) {
      name = printable(this.installation.symbols.nameOf(addressOf(spot)));
      if (this.names.size >= REMEMBERED) this.names.clear();
      this.names.set(spot, name);
    }
    return name;
  }
}

function microseconds(nanoseconds: number): string {
  const tenths = Math.round(nanoseconds / 100);
  return `${Math.floor(tenths / 10)}.${tenths % 10}`;
}
