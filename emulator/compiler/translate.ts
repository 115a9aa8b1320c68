/**
 * Turns one fetched pair into code. This only sequences the interpreter's own operations along the
 * common path: whatever is unusual, at whatever point, is an exit to the interpreter.
 */

import { characterOf, withCharacter } from "../characters.js";
import { Page } from "../core.js";
import { Fault } from "../faults.js";
import { type Instruction, nothing, Sequence } from "../instructions/instruction.js";
import { DECODED } from "../instructions/table.js";
import { designatorOf, Kind, kindOf, Tag, tagOf } from "../modifiers.js";
import {
  indirectNeed,
  indirectPhase,
  indirectTime,
  stepTally,
  takeIndirect,
} from "../processor/address.js";
import { rightsFor } from "../processor/descriptors.js";
import { takeLink } from "../processor/operand.js";
import { endPass } from "../processor/repeat.js";
import { jitter } from "../processor/sequence.js";
import { InstructionBit, Latch, Mode, Need, Phase, Repeat } from "../processor/terms.js";
import { Time } from "../timing.js";
import { lower, upper } from "../word.js";
import type { Emitter } from "./emitter.js";
import { Next } from "./exits.js";
import { fixedTarget, instructionsOf, signalsHeeded, type Unit } from "./unit.js";

function isCompiled(instruction: Instruction, code: number, mode: Mode): boolean {
  const fault: Fault = instruction.tagFaults[tagOf(code)];
  if (instruction.privileged || fault !== Fault.None) return false;
  switch (instruction.sequence) {
    case Sequence.Transfer:
      // An appended transfer would end absolute mode.
      if (mode === Mode.Absolute && code & InstructionBit.UseBase) return false;
      return instruction.need === Need.Execute;
    case Sequence.Memory:
      return instruction.phase < Phase.Return || instruction.phase === Phase.Alter;
    default:
      return instruction.sequence === Sequence.Register || instruction.sequence === Sequence.Block;
  }
}

function canRaise({ family, operate }: Instruction): boolean {
  return operate !== nothing && !["store", "boolean", "compare", "shift"].includes(family);
}

/** Emits what follows the granting of a unit's fetch, up to the request for the next fetch. */
export function translateUnit(out: Emitter, unit: Unit): void {
  out.owed.time += Time.Fetch;
  for (const { ic, word } of instructionsOf(unit)) {
    if (!new Translation(out, unit, ic, word).emit()) return;
  }
}

/** Emits one pass, not the first, of the repeat that the unit's processor is in. */
export function translatePass(out: Emitter, unit: Unit): void {
  const { repeat } = unit.cpu;
  const all = instructionsOf(unit).slice(0, repeat === Repeat.Double ? 2 : 1);
  all.forEach(({ ic, word }, i) => {
    new Translation(out, unit, ic, word).emitRepeated(repeat, i === all.length - 1);
  });
}

/** One instruction. */
class Translation {
  private readonly instruction: Instruction;
  private readonly code: number;
  private readonly tag: Tag;
  private readonly indirect: boolean;
  private readonly appended: boolean;
  private readonly words: string;
  private repeat = Repeat.None;

  constructor(
    private readonly out: Emitter,
    private readonly unit: Unit,
    private readonly ic: number,
    private readonly word: number,
  ) {
    this.code = lower(word);
    this.instruction = DECODED[this.code >> 8];
    this.tag = this.instruction.tagIsData ? Tag.n : tagOf(word);
    this.indirect = kindOf(this.tag) !== Kind.R;
    this.appended = unit.mode !== Mode.Absolute || (word & InstructionBit.UseBase) !== 0;
    this.words = out.name(out.system.core.words);
    const direct = this.indirect ? null : { tag: this.tag, appended: this.appended };
    out.place = { ic, even: unit.even, odd: unit.odd, prefetched: unit.prefetched, direct };
  }

  /** Returns whether control can go on to the odd word. */
  emit(): boolean {
    const { out, unit, instruction, ic } = this;
    if (!isCompiled(instruction, this.code, unit.mode)) {
      out.exitIf("true", Next.Begin);
      return false;
    }
    this.startAddress();
    out.owed.instructions++;
    if (this.indirect) this.followIndirectWords();
    if (instruction.sequence === Sequence.Transfer) {
      if (instruction.tested === 0) {
        this.transfer();
        return false;
      }
      const taken = `(cpu.ir & ${instruction.tested}) === ${instruction.wanted}`;
      out.branch(taken, () => this.transfer());
      out.owed.time += instruction.duration;
    } else if (instruction.sequence === Sequence.Block) this.block();
    else this.operand();
    if (ic & 1) this.advance();
    return true;
  }

  emitRepeated(repeat: Repeat, endsPass: boolean): void {
    const { out, unit, code } = this;
    this.repeat = repeat;
    out.exitIf("t >= limit", Next.Begin);
    this.startAddress();
    out.emit(`ca = x[${code & 7}];`);
    out.owed.instructions++;
    this.operand();
    if (!endsPass) return;
    out.exitIf(`!${out.name(endPass)}(cpu, ${unit.even & 7}, ${code & 7})`, Next.Advance);
    if (!this.inhibited) out.emit(`sampledAt = t + ${out.owed.time};`);
  }

  private startAddress(): void {
    const { out, word, tag } = this;
    const y = upper(word);
    const index = kindOf(tag) <= Kind.RI ? this.register(designatorOf(tag)) : "0";
    if (!(word & InstructionBit.UseBase)) {
      return out.emit(`tbr = pbr; ca = (${y} + ${index}) & 0o777777;`);
    }
    const { cpu } = this.unit;
    const base = y >> 15;
    const offset = cpu.isExternal(base) ? "0" : `bases[${base}]`;
    out.exitIf(`controls[${base}] !== ${cpu.baseControl[base]}`, Next.Begin);
    out.emit(`tbr = bases[${cpu.segmentBase(base)}];`);
    out.emit(`ca = (${offset} + ${(y << 17) >> 17} + ${index}) & 0o777777;`);
  }

  private register(designator: Tag): string {
    if (designator >= Tag.x0) return `x[${designator - Tag.x0}]`;
    if (designator === Tag.ic) return `${this.ic}`;
    const whole = designator === Tag.au || designator === Tag.al ? "cpu.a" : "cpu.q";
    if (designator === Tag.au || designator === Tag.qu) return `${this.out.name(upper)}(${whole})`;
    if (designator === Tag.al || designator === Tag.ql) return `${this.out.name(lower)}(${whole})`;
    return "0";
  }

  /**
   * Finds `address` for `tbr` and `ca`, or exits. `rights` is null for an absolute reference, which
   * may have `strayed` into appending by way of an ITS or ITB pair.
   */
  private locate(rights: string | null, strayed: boolean, next: Next, rejoins: boolean): void {
    const { out } = this;
    const size = out.system.core.words.length;
    if (rights) {
      out.emit(`page = memory.use(tbr, ca, ${rights});`);
      out.exitIf(`page === null || (address = (page.offset + ca) | 0) >= ${size}`, next, rejoins);
    } else out.exitIf(`${strayed ? "cpu.appended || " : ""}(address = ca) >= ${size}`, next);
  }

  /** The same for data. A store anywhere near the fetched odd word is left to the interpreter. */
  private locateData(need: Need | string, stores: boolean, next: Next): void {
    const { out, appended } = this;
    const { mode } = this.unit;
    const rights =
      typeof need === "string" ? `${out.name(rightsFor)}(${need}, ${mode})` : rightsFor(need, mode);
    // The later pairs of a block count on the walk for the first being remembered.
    const remembers = out.system.options.associativeRegisters > 0;
    this.locate(appended ? `${rights}` : null, this.indirect, next, remembers);
    const ignored = Math.max(this.instruction.words, 1) - 1;
    const overlaps = `(address | ${ignored}) === ${out.place.prefetched | ignored}`;
    const matters = !(this.ic & 1) || this.repeat !== Repeat.None;
    if (stores && matters) out.exitIf(overlaps, next);
    if (appended) out.owed.time += Time.AssociativeSearch;
  }

  private followIndirectWords(): void {
    const { out, tag } = this;
    const held = kindOf(tag) === Kind.IR ? designatorOf(tag) : Latch.Empty;
    out.emit(`cpu.ic = ${this.ic}; cpu.tag = ${tag}; cpu.appended = ${this.appended};`);
    out.emit(`cpu.held = ${held}; cpu.character = ${Latch.Empty}; cpu.flipped = 0;`);
    this.locateData(indirectNeed(tag), true, Next.GoIndirect);
    if (tag === Tag.id || tag === Tag.di) {
      out.cycle(`${Phase.Tally}`);
      out.owed.time += Time.TallyWord;
      return out.emit(
        `ca = ${out.name(stepTally)}(cpu, address, ${tag === Tag.id ? 1 : -1}, 1, 0);`,
      );
    }
    const take = (): string => {
      if (this.appended && kindOf(tag) === Kind.RI) this.takeIts();
      const time = `${indirectTime(tag)} : ${out.name(indirectTime)}(cpu.tag)`;
      out.emit(`{ t += cpu.tag === ${tag} ? ${time}; cpu.tbr = tbr; cpu.ca = ca;`);
      out.emit(`more = ${out.name(takeIndirect)}(cpu, ${out.name(this.instruction)}, address);`);
      out.emit("tbr = cpu.tbr; ca = cpu.ca;");
      out.exitIf(`cpu.raised !== ${Fault.None}`, Next.RaiseIndirect);
      out.emit("}");
      return "more";
    };
    out.cycles(`${out.name(indirectPhase)}(cpu.tag)`, take, () => {
      if (!out.contended) out.exitIf("t >= limit", Next.GoIndirect);
      this.locateData(`${out.name(indirectNeed)}(cpu.tag)`, true, Next.GoIndirect);
    });
    if (this.instruction.sequence === Sequence.Memory) {
      out.exitIf(`cpu.tag === ${Tag.du} || cpu.tag === ${Tag.dl}`, Next.UseAddress);
    }
  }

  /** The commonest indirect word, spelt out: an ITS pair that at most adds an index register. */
  private takeIts(): void {
    const { out, words } = this;
    const [even, odd] = [`${words}[address]`, `${words}[address | 1]`];
    out.emit(`if (cpu.tag === ${this.tag} && cpu.held < 0 && (address & 1) === 0 &&`);
    out.emit(`(${even} & 63) === ${Tag.its} && ((tag = ${odd} & 63) === 0 || tag >> 3 === 1)) {`);
    out.emit(
      `t += ${Time.IndirectWord}; cpu.tag = tag; more = false; tbr = (${even} / 2 ** 18) | 0;`,
    );
    out.emit(`ca = (((${odd} / 2 ** 18) | 0) + (tag === 0 ? 0 : x[tag & 7])) & 0o777777; } else`);
  }

  /** Only the instructions that cannot be repeated look at more than their operand or CA. */
  private operate(): void {
    const { out, instruction } = this;
    if (this.repeat === Repeat.Link) out.emit(`${out.name(takeLink)}(cpu); ca = cpu.ca;`);
    if (instruction.operate === nothing) return;
    if (!instruction.repeatable) {
      out.settleTime();
      out.emit(`cpu.ic = ${this.ic}; cpu.code = ${this.code}; cpu.tbr = tbr; cpu.time = t;`);
      if (!this.indirect) out.emit("cpu.flipped = 0;");
    }
    if (!instruction.repeatable || instruction.words === 0) out.emit("cpu.ca = ca;");
    out.emit(`${out.name(instruction.operate)}(cpu);`);
  }

  private conclude(): void {
    const { out, instruction } = this;
    out.owed.time += instruction.duration;
    if (canRaise(instruction)) out.exitIf(`cpu.raised !== ${Fault.None}`, Next.Finish);
  }

  private operand(): void {
    const { out, instruction, tag } = this;
    if (instruction.words === 0) this.operate();
    else if (tag === Tag.du || tag === Tag.dl) {
      out.emit(`cpu.y = ca * ${tag === Tag.du ? 2 ** 18 : 1};`);
      this.operate();
    } else {
      this.locateOperand();
      out.cycle(`${instruction.phase}`);
      if (instruction.words === 1) this.moveWord();
      else this.movePair();
    }
    this.conclude();
  }

  private locateOperand(): void {
    const { access, need } = this.instruction;
    this.locateData(need, access !== "read", Next.UseAddress);
  }

  private moveWord(): void {
    const { out, instruction, words } = this;
    const characters = this.indirect && !instruction.illegalModifiers.includes("ci");
    const ifCharacter = (call: unknown, ...rest: string[]): void => {
      const operands = [`${words}[address]`, "cpu.character", ...rest].join(", ");
      if (characters) out.emit(`if (cpu.character >= 0) cpu.y = ${out.name(call)}(${operands});`);
    };
    out.emit(`cpu.y = ${words}[address];`);
    if (instruction.access === "read") ifCharacter(characterOf);
    this.operate();
    if (instruction.access === "read") return;
    ifCharacter(withCharacter, "cpu.y");
    out.emit(`${words}[address] = cpu.y;`);
    this.markDirty();
  }

  private movePair(): void {
    const { out, words } = this;
    const reading = this.instruction.access === "read";
    if (reading) out.emit(`cpu.y = ${words}[address & ~1]; cpu.y2 = ${words}[address | 1];`);
    this.operate();
    if (reading) return;
    out.emit(`${words}[address & ~1] = cpu.y; ${words}[address | 1] = cpu.y2;`);
    this.markDirty();
  }

  private markDirty(): void {
    const { out } = this;
    out.emit(`${out.name(out.system.core.dirty)}[address >> ${Page.Shift}] = 1;`);
  }

  /** The pairs of a block are in one page, and only this processor can change its own translations. */
  private block(): void {
    const { out, instruction } = this;
    const stride = Time.Cycle + (this.appended ? Time.AssociativeSearch : 0);
    out.emit("ca &= ~7;");
    this.locateOperand();
    out.cycles(
      `${instruction.phase}`,
      () => {
        this.movePair();
        return `(ca & 7) < ${instruction.words - 2}`;
      },
      () => out.emit(`ca += 2; address += 2; t += ${stride};`),
    );
    out.owed.time -= (instruction.words / 2 - 1) * Time.Cycle;
    this.conclude();
  }

  private get inhibited(): boolean {
    return (this.code & InstructionBit.Inhibit) !== 0 && this.unit.mode !== Mode.Slave;
  }

  /** Finds the next fetch, or exits if that takes more than a search or a signal is waiting. */
  private locateFetch(ic: number | undefined, strayed: boolean, next: Next): void {
    const { out, unit } = this;
    // With nobody else moving, no signal can arrive.
    if (out.contended && !this.inhibited) {
      out.exitIf(`cpu.signals & ${signalsHeeded(unit.mode)}`, next);
    }
    if (unit.mode === Mode.Absolute) return this.locate(null, strayed, next, false);
    if (!out.contended && ic !== undefined && ic >> 6 === unit.ic >> 6) {
      return out.emit(`memory.touch(codePage); address = ${unit.address + ic - unit.ic};`);
    }
    this.locate(`${rightsFor(Need.Execute, unit.mode)}`, false, next, false);
    out.emit("codePage = page;");
  }

  private sample(): void {
    const { out } = this;
    if (!this.inhibited) out.emit(`sampledAt = t + ${out.owed.time};`);
    if (out.system.options.seed !== null) out.emit(`t += ${out.name(jitter)}(cpu);`);
  }

  private transfer(): void {
    const { out, appended } = this;
    const target = fixedTarget(this.word, this.ic);
    this.locateFetch(target, this.indirect, Next.UseAddress);
    if (appended) out.owed.time += Time.AssociativeSearch;
    this.operate();
    this.conclude();
    if (appended && target === undefined) out.emit("cpu.pbr = pbr = tbr;");
    this.sample();
    out.fetch(target, false);
  }

  private advance(): void {
    const { out } = this;
    const ic = (this.ic + 1) & 0o777777;
    out.emit(`tbr = pbr; ca = ${ic};`);
    this.locateFetch(ic, false, Next.Finish);
    this.sample();
    if (this.unit.mode !== Mode.Absolute) out.owed.time += Time.AssociativeSearch;
    out.fetch(ic, true);
  }
}
