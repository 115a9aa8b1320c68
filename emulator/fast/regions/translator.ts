/** Says which steps a region is made of, and where each unit goes on to. */

import { Fault } from "../../processor/faults.js";
import { type Instruction, Sequence } from "../../instructions/instruction.js";
import { DECODED } from "../../instructions/table.js";
import { tagOf } from "../../processor/modifiers.js";
import type { Processor } from "../../processor/processor.js";
import { InstructionBit, Latch, Mode, Need, Phase, Repeat } from "../../processor/terms.js";
import { lower } from "../../word.js";
import type { FieldName } from "./region-generator.js";
import type { RegionContext } from "./regions.js";
import type { UnitLatches } from "../resident/exits.js";
import type * as steps from "../resident/steps/index.js";
import { fixedTarget, instructionsOf, type Unit } from "./unit.js";
import { Label, NOTHING, type Tree } from "../wasm/program.js";

/** The processor that a region is given. */
const CPU: Tree = ["variable", -1];

type Operands<F> = F extends (cpu: Processor, ...rest: infer Rest) => unknown ? Rest : never;
type Assumptions = Partial<Record<FieldName, number | boolean>>;
/** The code that goes on to the unit at a word number, or else at CA. */
type GoTo = (ic: number | undefined) => Tree;

export function isCompiled(
  { privileged, sequence, phase, need, tagFaults }: Instruction,
  word: number,
): boolean {
  const fault: Fault = tagFaults[tagOf(word)];
  if (privileged || fault !== Fault.None) return false;
  if (sequence === Sequence.Transfer) return need === Need.Execute;
  if (sequence === Sequence.Memory) return phase < Phase.Return || phase === Phase.Alter;
  return sequence === Sequence.Register || sequence === Sequence.Block;
}

export class Translator {
  private readonly names: Readonly<Record<string, number>>;
  /** A copy of the bases' control fields. The region is only for processors that have the same. */
  private readonly controls: number;

  /** `cpu` is where the region starts, and `key` is its key. */
  constructor(
    private readonly context: RegionContext,
    private readonly cpu: Processor,
    private readonly key: number,
  ) {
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
      const goTo: GoTo = (ic) => {
        if (ic === undefined) return ["do", this.step("findLabel", entry), ["jump", Label.Top]];
        const to = units.findIndex((one) => one.ic === ic);
        if (to < 0) return this.step("leaveAtFetch");
        return to > from ? ["jump", labels[to]] : ["do", ["set", label, to], ["jump", Label.Top]];
      };
      body = ["do", ["block", labels[from], body], this.unit(unit, goTo)];
    });
    const start = this.step("enterAtFetch", cpu.mode, cpu.pbr);
    return this.region({ "Run.offset": cpu.address - cpu.ic }, start, body);
  }

  /** The passes after the first, of the repeat that the processor is in. */
  repeat(): Tree {
    const { mode, pbr, repeat } = this.cpu;
    const all = instructionsOf(this.cpu).slice(0, repeat === Repeat.Double ? 2 : 1);
    const pass = all.map(({ ic, word }, n) => {
      const address = this.step("repeatAddress");
      const operate = this.step("operate", DECODED[lower(word) >> 8]);
      const once = this.assuming(
        { "Processor.repeat": repeat },
        this.withControls(["do", address, operate]),
      );
      return this.at(ic, word, once, n === all.length - 1 ? this.step("finishPass") : NOTHING);
    });
    const start = this.step("enterRepeat", mode, pbr, repeat);
    return this.region({ "Run.unit": this.latches(this.cpu) }, start, [
      "do",
      ...pass,
      ["jump", Label.Top],
    ]);
  }

  private region(given: Assumptions, start: Tree, body: Tree): Tree {
    const { mode, pbr, system } = this.cpu;
    const throughout: Assumptions = {
      "Run.ahead": this.key & 1,
      "Processor.mode": mode,
      // No store reaches the fetched word, so none need look for it.
      "Processor.prefetched": Latch.Empty,
      ...(mode === Mode.Absolute ? {} : { "Processor.pbr": pbr }),
      ...(system.options.seed === null ? { "Processor.jitter": 0 } : {}),
    };
    const loop = this.assuming(throughout, ["loop", Label.Top, body]);
    return this.assuming({ ...given, "Run.controls": this.controls }, start, loop);
  }

  private unit(unit: Unit, goTo: GoTo): Tree {
    const parts = [this.step("fetch")];
    for (const { ic, word } of instructionsOf(unit)) {
      const instruction = DECODED[lower(word) >> 8];
      if (!isCompiled(instruction, word)) {
        parts.push(this.at(ic, word, this.step("leaveAtBoundary")));
        break;
      }
      const ends = instruction.sequence === Sequence.Transfer && instruction.tested === 0;
      const onwards = ic & 1 && !ends ? [this.step("advance"), goTo((ic + 1) & 0o777777)] : [];
      if (!(ic & 1) && !ends && this.cpu.samplesEven) onwards.push(this.step("sample"));
      const target = unit.patched ? undefined : fixedTarget(word, ic);
      parts.push(this.at(ic, word, this.instruction(instruction, ic, target, goTo), ...onwards));
      if (ends) break;
    }
    return this.assuming(
      { "Run.unit": this.latches(unit), "Processor.repeat": Repeat.None },
      ...parts,
    );
  }

  private instruction(
    instruction: Instruction,
    ic: number,
    target: number | undefined,
    goTo: GoTo,
  ): Tree {
    const chain = this.context.profile.chainAt(this.cpu, ic);
    const address = this.withControls(this.step("formAddress", instruction, chain));
    const rest = this.afterAddress(instruction, target, goTo);
    if (!instruction.loadsControls) return ["do", address, this.withControls(rest)];
    return ["do", address, rest, this.step("checkControls")];
  }

  private afterAddress(instruction: Instruction, target: number | undefined, goTo: GoTo): Tree {
    if (instruction.sequence === Sequence.Block) return this.block(instruction);
    if (instruction.sequence !== Sequence.Transfer) return this.step("operate", instruction);
    const taken: Tree = [
      "do",
      this.step("transfer", instruction, target !== undefined),
      goTo(target),
    ];
    return ["if", this.step("isTaken", instruction), taken, this.step("conclude", instruction)];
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

  private withControls(body: Tree): Tree {
    return this.assuming({ "Processor.baseControl": this.controls }, body);
  }

  /** Steps of one instruction. */
  private at(ic: number, word: number, ...body: Tree[]): Tree {
    const inhibited = (word & InstructionBit.Inhibit) !== 0 && this.cpu.mode !== Mode.Slave;
    const latches = {
      "Processor.ic": ic,
      "Processor.code": lower(word),
      "Processor.inhibited": inhibited,
    };
    const walks = this.context.profile.oftenWalks(this.cpu, this.key, ic);
    return this.assuming({ ...latches, "Run.walks": walks }, ...body);
  }

  private latches({ ic, even, odd, prefetched, patched = false }: Unit): number {
    const latches: UnitLatches = {
      key: this.key + 2 * (ic - this.cpu.ic),
      ic,
      even,
      odd,
      prefetched,
      patched,
    };
    return this.context.heap.freeze(latches, { shape: this.names.UnitLatches });
  }

  private assuming(values: Assumptions, ...body: Tree[]): Tree {
    const fields = Object.entries(values).map(([name, value]): [number, number] => [
      this.names[name],
      +value,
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
