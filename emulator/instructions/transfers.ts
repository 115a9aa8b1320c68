/** Transfers. The operation of one runs only when it is taken and its target has been checked. */

import type { Processor } from "../processor/processor.js";
import { Indicator, Need, Phase } from "../processor/terms.js";
import { upper } from "../word.js";
import { loadIndicators } from "./arithmetic.js";
import { loadPointer } from "./bases.js";
import {
  baseRows,
  type Form,
  indexRows,
  nothing,
  READ_PAIR,
  READ_WORD,
  type Row,
  row,
  Sequence,
  WORD_ADDRESS,
} from "./instruction.js";

const ALWAYS: Form = {
  ...WORD_ADDRESS,
  sequence: Sequence.Transfer,
  need: Need.Execute,
  repeatable: false,
};
const RETURN: Form = { phase: Phase.Return, repeatable: false };

function ifOn(indicator: Indicator): Form {
  return { ...ALWAYS, tested: indicator, wanted: indicator };
}

function ifOff(indicator: Indicator): Form {
  return { ...ALWAYS, tested: indicator };
}

function clearing(mnemonic: string, opcode: number, indicator: Indicator): Row {
  return row(mnemonic, opcode, ifOn(indicator), 1.7, (cpu) => (cpu.ir &= ~indicator));
}

function returnTo(cpu: Processor, segment: number, word: number): void {
  cpu.tbr = segment;
  cpu.ca = upper(word);
  loadIndicators(cpu, word);
}

export const TRANSFERS: readonly Row[] = [
  row("tra", 0o710, ALWAYS, 1.7, nothing),
  row("tss", 0o715, { ...ALWAYS, need: Need.Execute | Need.AsSlave }, 1.7, nothing),
  ...indexRows("tsx", 0o700, ALWAYS, 1.8, (n) => (cpu) => (cpu.x[n] = (cpu.ic + 1) & 0o777777)),
  ...baseRows("tsb", [0o270, 0o670], ALWAYS, 1.8, (n) => (cpu) => {
    loadPointer(cpu, n, cpu.pbr, (cpu.ic + 1) & 0o777777);
  }),
  row("tze", 0o600, ifOn(Indicator.Zero), 1.7, nothing),
  row("tnz", 0o601, ifOff(Indicator.Zero), 1.7, nothing),
  row("tnc", 0o602, ifOff(Indicator.Carry), 1.7, nothing),
  row("trc", 0o603, ifOn(Indicator.Carry), 1.7, nothing),
  row("tmi", 0o604, ifOn(Indicator.Negative), 1.7, nothing),
  row("tpl", 0o605, ifOff(Indicator.Negative), 1.7, nothing),
  row("ttf", 0o607, ifOff(Indicator.TallyRunout), 1.7, nothing),
  clearing("teo", 0o614, Indicator.ExponentOverflow),
  clearing("teu", 0o615, Indicator.ExponentUnderflow),
  clearing("tov", 0o617, Indicator.Overflow),
  // These two run when their operand arrives, and only say where to go.
  row("ret", 0o630, { ...READ_WORD, ...RETURN }, 3.3, (cpu) => returnTo(cpu, cpu.pbr, cpu.y)),
  row("rtcd", 0o610, { ...READ_PAIR, ...RETURN }, 3.4, (cpu) => {
    returnTo(cpu, upper(cpu.y), cpu.y2);
  }),
];
