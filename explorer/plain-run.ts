/** The run that `ge645 run` would make: in real time, with no schedule imposed. */

import type { MachineOptions } from "../emulator/options.js";
import { Installation } from "../host/installation.js";

/** Instructions between looks for a process that has failed. */
const SLICE = 20_000;

export interface PlainRun {
  machine: MachineOptions;
  /** The moment by which it had failed, if it did. */
  failedBy?: number;
  /** How many processes the program made. */
  processes: number;
  isOver: boolean;
}

/** Most programs that are small enough to explore end before the fast path would repay its start. */
const WORTH_COMPILING = 1_000_000;

export function plainRun(
  interpreted: Installation,
  most: number,
  mustStop: () => boolean,
): PlainRun {
  const short = run(interpreted, Math.min(most, WORTH_COMPILING), mustStop);
  if (short.isOver || most <= WORTH_COMPILING) return short;
  const { software, machine } = interpreted.setup;
  return run(
    new Installation({ software, machine: { ...machine, interpret: false } }),
    most,
    mustStop,
  );
}

function run(
  installation: Installation,
  maxInstructions: number,
  mustStop: () => boolean,
): PlainRun {
  const { machine, supervisor } = installation;
  let [failed, ended] = [false, false];
  // The slices grow, since the fast path pays only over long ones.
  for (
    let slice = SLICE;
    !failed && !ended && machine.instructions < maxInstructions && !mustStop();
  ) {
    const ending = installation.run({
      instructions: Math.min(machine.instructions + slice, maxInstructions),
    });
    failed = (ending?.failures ?? installation.failures()).length > 0;
    ended = ending !== undefined;
    slice = Math.max(SLICE, Math.floor(machine.instructions / 16));
  }
  // The first id is the operator's.
  const processes = (supervisor?.tables.word("tc.last_id") ?? 1) - 1;
  const failedBy = failed ? machine.moment : undefined;
  return { machine: machine.options, failedBy, processes, isOver: failed || ended };
}
