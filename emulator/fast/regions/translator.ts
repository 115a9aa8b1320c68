/** Says which steps a region is made of, and where each unit goes on to. */

import { type Instruction, Sequence } from "../../instructions/instruction.js";
import type { Processor } from "../../processor/processor.js";
import { isMisplaced } from "../../processor/repeat.js";
import { Executing, InstructionBit, Latch, Mode, Phase, Repeat } from "../../processor/terms.js";
import { lower } from "../../word.js";
import type { FieldName } from "./region-generator.js";
import type { RegionContext } from "./regions.js";
import { Next, type UnitLatches } from "../resident/exits.js";
import { Link } from "../resident/profile.js";
import type * as steps from "../resident/steps/index.js";
import { decoded, fixedTarget, instructionsOf, isCompiled, passAt } from "./unit.js";
import { type Placed, type Unit, unitAt } from "./unit.js";
import { type Assumption, Label, NOTHING, type Tree } from "../wasm/program.js";

/** The processor that a region is given. */
const CPU: Tree = ["variable", -1];
const AGAIN: Tree = ["jump", Label.Again];

type Operands<F> = F extends (cpu: Processor, ...rest: infer Rest) => unknown ? Rest : never;
/** Null lifts an assumption: the field is then read and stored in the processor. */
type Assumptions = Partial<Record<FieldName, number | boolean | null>>;

const CHANGING_REPEAT: Assumptions = { "Processor.repeat": null };
const EXECUTING: Assumptions = { "Processor.executing": null, "Processor.onOdd": null };

/** Pairs that one region takes in because a repeat runs on into them. */
export const MOST_REPEATED = 64;

export class Translator {
  private readonly names: Readonly<Record<string, number>>;
  /** A copy of the bases' control fields. The region is only for processors that have the same. */
  private readonly controls: number;
  /** The code that goes on to the unit at a word number, or else at CA. */
  private goTo: (ic: number | undefined) => Tree = () => NOTHING;
  /** The key of the unit that is being translated. */
  private unitKey: number;
  private repeated = 0;

  /** `cpu` is where the region starts, and `key` is its key. */
  constructor(
    private readonly context: RegionContext,
    private readonly cpu: Processor,
    private readonly key: number,
  ) {
    this.unitKey = key;
    this.names = context.image.names;
    this.controls = context.heap.freeze(cpu.baseControl, { elements: "u8" });
  }

  /** `entry` is that of the first unit. */
  units(units: readonly Unit[], entry: number): Tree {
    const { cpu, names } = this;
    // Each unit follows a block that holds those before it, so a jump forwards is direct.
    const labels = units.map((_, n) => Label.FirstUnit + n);
    const label: Tree = ["field", names.RUN, names["Run.label"]];
    let body: Tree = ["switch", label, labels];
    units.forEach((unit, from) => {
      this.unitKey = this.key + 2 * (unit.ic - cpu.ic);
      this.goTo = (ic) => {
        if (ic === undefined) return ["do", this.step("findLabel", entry), ["jump", Label.Top]];
        const to = units.findIndex((one) => one.ic === ic);
        if (to < 0) return this.step("leaveAtFetch");
        return to > from ? ["jump", labels[to]] : ["do", ["set", label, to], ["jump", Label.Top]];
      };
      body = ["do", ["block", labels[from], body], this.unit(unit, Repeat.None)];
    });
    const start = this.step("enterAtFetch", cpu.mode, cpu.pbr);
    return this.region({ "Run.offset": cpu.address - cpu.ic }, start, body);
  }

  /** The rest of the repeat that the processor is in. */
  repeat(pass: readonly Placed[]): Tree {
    const { cpu } = this;
    const end = this.at(pass.at(-1)!, this.step("leave", Next.Advance));
    const start = this.step("enterRepeat", cpu.mode, cpu.pbr, cpu.repeat);
    const body = this.within(cpu, this.passes(pass, cpu.repeat), end);
    return this.region({ "Run.unit": this.latches(cpu) }, start, body);
  }

  private region(given: Assumptions, start: Tree, body: Tree): Tree {
    const { mode, pbr, system } = this.cpu;
    const throughout: Assumptions = {
      "Run.ahead": this.key & 1,
      "Processor.mode": mode,
      "Processor.repeat": Repeat.None,
      "Processor.executing": Executing.None,
      "Processor.baseControl": this.controls,
      // No store reaches the fetched word, so none need look for it.
      "Processor.prefetched": Latch.Empty,
      ...(mode === Mode.Absolute ? {} : { "Processor.pbr": pbr }),
      ...(system.options.seed === null ? { "Processor.jitter": 0 } : {}),
    };
    const loop = this.assuming(throughout, ["loop", Label.Top, body]);
    return this.assuming({ ...given, "Run.controls": this.controls }, start, loop);
  }

  /** `repeat` is the one that its first instruction is under. */
  private unit(unit: Unit, repeat: Repeat): Tree {
    // An `xec` puts its operand in the latches, so they cannot be taken for granted.
    if (instructionsOf(unit).some(({ word }) => decoded(word).phase === Phase.Execute))
      unit = { ...unit, patched: true };
    return this.within(unit, this.step("fetch"), this.from(unit, unit.ic, repeat));
  }

  /** From one of a unit's instructions until the next unit. */
  private from(unit: Unit, ic: number, repeat: Repeat): Tree {
    const one = { ic, word: ic & 1 ? unit.odd : unit.even };
    const instruction = decoded(one.word);
    const interpreted = this.at(one, this.step("leaveAtBoundary", Next.Begin));
    if (repeat !== Repeat.None) {
      const pass = passAt(unit, ic, repeat);
      if (!pass) return interpreted;
      return ["do", this.passes(pass, repeat), this.onwards(unit, pass.at(-1)!, Repeat.None)];
    }
    if (!isCompiled(instruction, one.word) || isMisplaced(instruction, ic)) return interpreted;
    const target = unit.patched ? undefined : fixedTarget(one.word, ic);
    const body = this.at(one, this.instruction(one, target));
    if (instruction.phase === Phase.Return) return body;
    if (instruction.sequence === Sequence.Transfer && instruction.tested === 0) return body;
    const executed = instruction.phase === Phase.Execute ? this.executed(one) : NOTHING;
    return ["do", body, executed, this.onwards(unit, one, instruction.repeats)];
  }

  /** From the end of an instruction, which may have started a repeat. */
  private onwards(unit: Unit, one: Placed, repeat: Repeat): Tree {
    const { words, address, ic, samplesEven } = this.cpu;
    const next = (one.ic + 1) & 0o777777;
    if (next & 1) {
      const sample = samplesEven && repeat === Repeat.None ? this.step("sample") : NOTHING;
      return ["do", this.at(one, sample), this.from(unit, next, repeat)];
    }
    const advance = this.at(one, this.under(repeat, this.step("advance")));
    if (repeat === Repeat.None) return ["do", advance, this.goTo(next)];
    const at = address + next - ic;
    if (at < 0 || at >= words.length || ++this.repeated > MOST_REPEATED)
      return ["do", advance, this.step("leaveAtFetch")];
    return ["do", advance, this.unit(unitAt(words, at, next), repeat)];
  }

  private passes(pass: readonly Placed[], repeat: Repeat): Tree {
    const each = pass.map((one) => {
      const address = this.address(one, this.step("repeatAddress"));
      return this.at(one, address, this.step("operate", decoded(one.word)));
    });
    const more: Tree = ["if", this.at(pass.at(-1)!, this.step("finishPass")), AGAIN, NOTHING];
    const loop = this.under(repeat, ["loop", Label.Again, ["do", ...each, more]]);
    return ["do", loop, this.assuming(CHANGING_REPEAT, this.step("endRepeat"))];
  }

  /** What an `xec` or `xed` has read, if it is among the kinds that it has run before. */
  private executed(xec: Placed): Tree {
    const { ic } = xec;
    const cases = this.context.profile.executedAt(this.cpu, ic).flatMap((word): Tree[] => {
      const { sequence, phase } = decoded(word);
      const inhibits = this.isInhibited(word) && !this.isInhibited(xec.word);
      if (!isCompiled(decoded(word), word) || sequence === Sequence.Repeat || inhibits) return [];
      const body = this.instruction({ ic, word }, undefined);
      const end: Tree = phase === Phase.Execute ? AGAIN : ["jump", Label.Done];
      const run = this.assuming({ "Processor.code": word }, body, end);
      return [["if", this.step("isExecuting", word), run, NOTHING]];
    });
    const other = this.step("leaveAtBoundary", Next.UnforeseenInstruction);
    const once: Tree = ["block", Label.Done, ["do", this.step("checkLimit"), ...cases, other]];
    const more: Tree = ["if", this.step("finishExecution"), AGAIN, NOTHING];
    return this.at(xec, this.assuming(EXECUTING, ["loop", Label.Again, ["do", once, more]]));
  }

  /** `start` yields whether there is a chain of indirect words to follow. */
  private address({ ic, word }: Placed, start: Tree): Tree {
    const follow = (link: Link, more: Tree): Tree => [
      "if",
      this.step("followWord", decoded(word), link),
      more,
      NOTHING,
    ];
    const links = this.context.profile.chainAt(this.cpu, ic);
    const tooLong = this.step("leave", Next.UnforeseenWord);
    const chain: Tree = links
      ? links.reduceRight((more, link) => follow(link, more), tooLong)
      : ["loop", Label.Again, follow(Link.Any, AGAIN)];
    return ["if", start, chain, NOTHING];
  }

  private instruction(one: Placed, target: number | undefined): Tree {
    const instruction = decoded(one.word);
    const address = this.address(one, this.step("formAddress", instruction));
    const rest = this.afterAddress(instruction, target);
    if (!instruction.loadsControls) return ["do", address, rest];
    const check = this.step("checkControls");
    return ["do", address, this.assuming({ "Processor.baseControl": null }, rest, check)];
  }

  private afterAddress(instruction: Instruction, target: number | undefined): Tree {
    const { sequence, phase } = instruction;
    const operate = this.step("operate", instruction);
    const transfer = (to?: number): Tree => [
      "do",
      this.step("transfer", instruction, to !== undefined),
      this.goTo(to),
    ];
    if (sequence === Sequence.Block) return this.block(instruction);
    if (sequence === Sequence.Repeat)
      return this.assuming(CHANGING_REPEAT, this.step("startPasses", instruction));
    if (phase === Phase.Execute) return this.assuming(EXECUTING, operate);
    if (phase === Phase.Return) return ["do", operate, transfer()];
    if (sequence !== Sequence.Transfer) return operate;
    const passed = this.step("conclude", instruction);
    return ["if", this.step("isTaken", instruction), transfer(target), passed];
  }

  private block(instruction: Instruction): Tree {
    const pairs = [0, 2, 4, 6].flatMap((word) => [
      word === 0 ? this.step("startBlock", instruction) : this.step("nextPair", instruction),
      this.step("requestOperand", instruction, word),
      // The operation looks at CA only to tell which pair it has.
      this.assuming({ "Processor.ca": word }, this.step("moveOperand", instruction)),
    ]);
    return ["do", ...pairs, this.step("endBlock", instruction)];
  }

  private under(repeat: Repeat, body: Tree): Tree {
    return this.assuming({ "Processor.repeat": repeat }, body);
  }

  private isInhibited(word: number): boolean {
    return (word & InstructionBit.Inhibit) !== 0 && this.cpu.mode !== Mode.Slave;
  }

  /** Steps of one instruction. */
  private at({ ic, word }: Placed, ...body: Tree[]): Tree {
    const latches = {
      "Processor.ic": ic,
      "Processor.onOdd": ic & 1,
      "Processor.code": lower(word),
      "Processor.inhibited": this.isInhibited(word),
    };
    const walks = this.context.profile.oftenWalks(this.cpu, this.key, ic);
    return this.assuming({ ...latches, "Run.walks": walks }, ...body);
  }

  /** Steps of one unit. */
  private within(unit: Unit, ...body: Tree[]): Tree {
    const latches = {
      "Run.unit": this.latches(unit),
      "Processor.even": unit.patched ? null : unit.even,
      "Processor.odd": unit.patched ? null : unit.odd,
    };
    return this.assuming(latches, ...body);
  }

  private latches({ ic, even, odd, prefetched, patched = false }: Unit): number {
    const latches: UnitLatches = { key: this.unitKey, ic, even, odd, prefetched, patched };
    return this.context.heap.freeze(latches, { shape: this.names.UnitLatches });
  }

  private assuming(values: Assumptions, ...body: Tree[]): Tree {
    const fields = Object.entries(values).map(([name, value]): Assumption => [
      this.names[name],
      value === null ? null : +value,
    ]);
    return ["assuming", fields, ["do", ...body]];
  }

  private step<Name extends keyof typeof steps>(
    name: Name,
    ...operands: Operands<(typeof steps)[Name]>
  ): Tree {
    const numbers = (operands as (number | boolean | Instruction)[]).map((one) =>
      typeof one === "object"
        ? this.context.heap.read(this.names.DECODED + 8 * one.opcode, "i32")
        : +one,
    );
    return ["call", this.names[name], [CPU, ...numbers]];
  }
}
