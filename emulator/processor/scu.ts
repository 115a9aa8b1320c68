/** The six words of `scu` and `rcu`. */

import { Character } from "./characters.js";
import { Fault, faultCause, faultName } from "./faults.js";
import { Tag, tagOf } from "./modifiers.js";
import { goIndirect } from "./address.js";
import { refer } from "./appending.js";
import { forgetAddress, forgetInstructions } from "./copy.js";
import { isLockedUp, raise } from "./fault.js";
import { useAddress } from "./operand.js";
import type { Processor } from "./processor.js";
import { isRepeatable } from "./repeat.js";
import { decode, fetch, finish, refusal } from "./sequence.js";
import {
  Executing,
  Indicator,
  Latch,
  Mode,
  MODE_NAMES,
  Need,
  Phase,
  Repeat,
  Source,
  Stage,
} from "./terms.js";

export interface Field {
  readonly word: number;
  readonly weight: number;
  readonly mask: number;
}

function at(word: number, first: number, last = first): Field {
  return { word, weight: 2 ** (35 - last), mask: 2 ** (last - first + 1) - 1 };
}

/** The division into words is recalled and the bits are chosen; correct them here. */
const FIELDS = {
  tbr: at(0, 0, 17),
  appended: at(0, 18),
  source: at(0, 19, 21),
  isCharacter: at(0, 22),
  nineBit: at(0, 23),
  position: at(0, 24, 26),
  delta: at(0, 30, 35),
  ca: at(1, 0, 17),
  stage: at(1, 18, 20),
  executing: at(1, 21, 22),
  onOdd: at(1, 23),
  master: at(1, 24),
  holding: at(1, 25),
  tallyFlipped: at(1, 26),
  executeInhibited: at(1, 27),
  tag: at(1, 30, 35),
  pbr: at(2, 0, 17),
  processor: at(2, 18, 20),
  /** The cause of an illegal procedure, then the number of the fault or cell. */
  fault: at(2, 21, 30),
  interrupt: at(2, 31),
  firstPass: at(2, 32),
  repeat: at(2, 33, 35),
  ic: at(3, 0, 17),
  indicators: at(3, 18, 28),
  held: at(3, 32, 35),
} as const;

const enum Layout {
  /** From the 11 indicators to their place in a half word. */
  IndicatorShift = 7,
}

function get(words: ArrayLike<number>, field: Field): number {
  return (words[field.word] / field.weight) & field.mask;
}

function put(words: Float64Array, field: Field, value: number): void {
  words[field.word] += value * field.weight;
}

/** `number` is a fault with its cause, or an interrupt cell. */
export function takeSnapshot(
  cpu: Processor,
  number: number,
  interrupt: boolean,
  stage: Stage,
  source: Source,
): void {
  if (stage === Stage.Fetch) {
    forgetAddress(cpu);
    forgetInstructions(cpu);
  }
  const words = cpu.snapshot;
  words[0] = words[1] = words[2] = words[3] = 0;
  put(words, FIELDS.tbr, cpu.tbr);
  put(words, FIELDS.appended, +cpu.appended);
  put(words, FIELDS.source, source);
  if (cpu.character >= 0) {
    put(words, FIELDS.isCharacter, 1);
    put(words, FIELDS.nineBit, cpu.character & Character.NineBit ? 1 : 0);
    put(words, FIELDS.position, cpu.character & Character.Position);
  }
  put(words, FIELDS.ca, cpu.ca);
  put(words, FIELDS.stage, stage);
  if (cpu.executing !== Executing.None) {
    put(words, FIELDS.executing, cpu.executing);
    put(words, FIELDS.executeInhibited, +cpu.inhibited);
  }
  put(words, FIELDS.onOdd, +cpu.onOdd);
  put(words, FIELDS.master, +(cpu.mode === Mode.Master));
  if (cpu.held >= 0) {
    put(words, FIELDS.holding, 1);
    put(words, FIELDS.held, cpu.held);
  }
  if (cpu.flipped) put(words, FIELDS.tallyFlipped, 1);
  put(words, FIELDS.tag, cpu.tag);
  put(words, FIELDS.pbr, cpu.pbr);
  put(words, FIELDS.processor, cpu.number);
  put(words, FIELDS.fault, number);
  put(words, FIELDS.interrupt, +interrupt);
  if (cpu.repeat !== Repeat.None) {
    put(words, FIELDS.repeat, cpu.repeat);
    put(words, FIELDS.firstPass, +cpu.firstPass);
    put(words, FIELDS.delta, cpu.delta);
  }
  put(words, FIELDS.ic, cpu.ic);
  put(words, FIELDS.indicators, cpu.indicators >> Layout.IndicatorShift);
  words[4] = cpu.even;
  words[5] = cpu.odd;
}

function indicatorsIn(words: ArrayLike<number>): number {
  return get(words, FIELDS.indicators) << Layout.IndicatorShift;
}

function modeIn(words: ArrayLike<number>): Mode {
  if (indicatorsIn(words) & Indicator.Absolute) return Mode.Absolute;
  return get(words, FIELDS.master) ? Mode.Master : Mode.Slave;
}

/** Of several flags where only one should be on, keeps the leftmost. */
function leftmost(flags: number): number {
  return flags === 0 ? 0 : 1 << (31 - Math.clz32(flags));
}

/** Everything but the indicators. Any four words make a state that the processor can go on from. */
function loadControlUnit(cpu: Processor, words: Float64Array): void {
  cpu.tbr = get(words, FIELDS.tbr);
  cpu.ca = get(words, FIELDS.ca);
  cpu.pbr = get(words, FIELDS.pbr);
  cpu.ic = get(words, FIELDS.ic);
  cpu.mode = modeIn(words);
  cpu.appended = get(words, FIELDS.appended) === 1 || cpu.mode !== Mode.Absolute;
  cpu.tag = get(words, FIELDS.tag);
  cpu.held = get(words, FIELDS.holding) ? get(words, FIELDS.held) : Latch.Empty;
  cpu.character = Latch.Empty;
  if (get(words, FIELDS.isCharacter)) {
    const nineBit = get(words, FIELDS.nineBit) === 1;
    const position = Math.min(get(words, FIELDS.position), nineBit ? 3 : 5);
    cpu.character = (nineBit ? Character.NineBit : 0) | position;
  }
  cpu.flipped = get(words, FIELDS.tallyFlipped) ? Indicator.TallyRunout : 0;
  cpu.onOdd = get(words, FIELDS.onOdd) === 1;
  cpu.repeat = leftmost(get(words, FIELDS.repeat));
  const repeating = cpu.repeat !== Repeat.None;
  cpu.firstPass = repeating && get(words, FIELDS.firstPass) === 1;
  cpu.delta = repeating ? get(words, FIELDS.delta) : 0;
  cpu.executing = repeating ? Executing.None : leftmost(get(words, FIELDS.executing));
  cpu.inhibited = get(words, FIELDS.executeInhibited) === 1 && cpu.mode !== Mode.Slave;
  cpu.inVector = false;
  cpu.prefetched = Latch.Empty;
}

/** `rcu` has read its last pair. */
export function restore(cpu: Processor): void {
  // An `rcu` that restores itself would otherwise go on for ever without beginning anything.
  if (isLockedUp(cpu)) return raise(cpu, Fault.Lockup, Stage.Operand);
  const words = cpu.restoring;
  loadControlUnit(cpu, words);
  cpu.ir = indicatorsIn(words) & Indicator.Loadable;
  cpu.even = cpu.y;
  cpu.odd = cpu.y2;
  const stage = get(words, FIELDS.stage);
  words[0] = words[1] = words[2] = words[3] = 0;
  resume(cpu, stage);
}

/** Faults that do not come from an instruction, so that there is none to step past. */
const UNCAUSED = [Fault.Shutdown, Fault.TimerRunout, Fault.Connect, Fault.Execute, Fault.Startup];

function isUncaused(fault: Fault): boolean {
  for (const one of UNCAUSED) if (one === fault) return true;
  return false;
}

/** Goes on after the faulting or last completed instruction. */
export function resumeAfterVector(cpu: Processor): void {
  const words = cpu.snapshot;
  const stage: Stage = get(words, FIELDS.stage);
  const fault: Fault = get(words, FIELDS.fault);
  const uncaused =
    stage === Stage.Fetch ||
    get(words, FIELDS.interrupt) === 1 ||
    isUncaused(fault) ||
    (fault === Fault.Lockup && stage === Stage.NotBegun);
  loadControlUnit(cpu, words);
  cpu.even = words[4];
  cpu.odd = words[5];
  resume(cpu, uncaused ? stage : Stage.Complete);
}

function resume(cpu: Processor, stage: Stage): void {
  if (stage === Stage.Fetch) {
    cpu.executing = Executing.None;
    return fetch(cpu);
  }
  if (stage === Stage.NotBegun) {
    cpu.phase = Phase.Begin;
    return;
  }
  const instruction = decode(cpu);
  if (stage === Stage.Complete) {
    // Interrupts are never sampled straight after `rcu` or a vector pair.
    const { inhibited } = cpu;
    cpu.inhibited = true;
    finish(cpu);
    if (!cpu.inVector) cpu.inhibited = inhibited;
    return;
  }
  // The words may have been edited, so the instruction is checked again in the restored mode.
  let fault = stage > Stage.Return ? Fault.IllegalInstruction : refusal(cpu, instruction, cpu.tag);
  if (
    fault === Fault.None &&
    cpu.repeat !== Repeat.None &&
    !isRepeatable(cpu.repeat, instruction, tagOf(cpu.code))
  ) {
    fault = Fault.IllegalInstruction;
  }
  if (instruction.tagIsData) cpu.tag = Tag.n;
  if (fault !== Fault.None) raise(cpu, fault, Stage.NotBegun);
  else if (stage === Stage.Indirect) goIndirect(cpu);
  else if (stage === Stage.Operand) useAddress(cpu, instruction);
  else refer(cpu, Phase.ReturnTarget, Need.Execute);
}

/** What six `scu` words say, for display. */
export interface DecodedSnapshot {
  readonly processor: number;
  readonly interrupt: boolean;
  /** Of the fault or the cell. */
  readonly number: number;
  /** Such as "illegal procedure" or "interrupt cell 3". */
  readonly name: string;
  /** Which kind of illegal procedure. */
  readonly cause: string | undefined;
  /** The table word that caused it. */
  readonly source: "descriptor PTW" | "SDW" | "PTW" | undefined;
  readonly stage: string;
  readonly mode: "slave" | "master" | "absolute";
  readonly pbr: number;
  readonly ic: number;
  readonly tbr: number;
  readonly ca: number;
  readonly appended: boolean;
  readonly tag: number;
  readonly indicators: number;
  /** The instruction word that was running; none at the stage "fetch". */
  readonly instruction: number | undefined;
}

const STAGE_NAMES = ["fetch", "not begun", "indirect", "operand", "complete", "return"];

export function decodeSnapshot(words: ArrayLike<number>): DecodedSnapshot {
  const interrupt = get(words, FIELDS.interrupt) === 1;
  const fault = get(words, FIELDS.fault);
  const stage: Stage = get(words, FIELDS.stage);
  return {
    processor: get(words, FIELDS.processor),
    interrupt,
    number: fault & 0o37,
    name: interrupt ? `interrupt cell ${fault & 0o37}` : faultName(fault),
    cause: interrupt ? undefined : faultCause(fault),
    source: (["descriptor PTW", "SDW", "PTW"] as const)[Math.clz32(get(words, FIELDS.source)) - 29],
    stage: STAGE_NAMES[stage] ?? "illegal",
    mode: MODE_NAMES[modeIn(words)],
    pbr: get(words, FIELDS.pbr),
    ic: get(words, FIELDS.ic),
    tbr: get(words, FIELDS.tbr),
    ca: get(words, FIELDS.ca),
    appended: get(words, FIELDS.appended) === 1,
    tag: get(words, FIELDS.tag),
    indicators: indicatorsIn(words),
    instruction: stage === Stage.Fetch ? undefined : words[4 + get(words, FIELDS.onOdd)],
  };
}
