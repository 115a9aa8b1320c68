/** Where every schedule starts. Tokens count from here, so this rule never changes. */

import type { Processor } from "../../emulator/processor/processor.js";
import { Installation } from "../../host/installation.js";
import type { Setup } from "../../host/setup.js";

/** Far more than the operator's process needs to block. */
const SETTLING_MOMENTS = 100_000;

/** Part of the boot: until that moment, one processor moves or, with none named, all do. */
export interface Stage {
  readonly only?: number;
  readonly until: number;
}

/** A machine under the explorer's rule for time, with nobody at the keyboard. */
export function installFrozen(setup: Setup): Installation {
  const installation = new Installation({ ...setup, machine: { ...setup.machine, seed: null } });
  installation.machine.frozen = true;
  installation.machine.endInput();
  return installation;
}

/** Runs to the program's first instruction, then lets the other processors come to rest. */
export function boot(installation: Installation): Stage[] {
  const { machine, supervisor, entry } = installation;
  if (!supervisor) return [];
  const isAtEntry = ({ pbr, ic }: Processor): boolean => pbr === entry.segment && ic === entry.word;
  machine.observer = { instruction: isAtEntry };
  installation.advance();
  machine.observer = null;
  const stages: Stage[] = [{ until: machine.moment }];
  for (const { number } of machine.processors.filter((cpu) => !isAtEntry(cpu))) {
    machine.run({ only: number, moment: machine.moment + SETTLING_MOMENTS });
    stages.push({ only: number, until: machine.moment });
  }
  return stages;
}
