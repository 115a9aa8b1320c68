/** Says where each process, or each bare processor, has got to in a run that was cut short. */

import { Machine } from "../../emulator/machine.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { backtraceOf, backtraceOfProcess, inProgram } from "./backtrace.js";
import { mnemonicOf } from "./calls.js";
import { whereLines } from "./failures.js";
import type { Address } from "./symbols.js";
import type { Target } from "./target.js";

/** How far a copy of the machine runs on, for each that could be spinning: over a quantum. */
const LOOK_AHEAD = 20_000;
const SPINNING = "is spinning, in a loop that changes nothing and that only another can end";

export function whereabouts(target: Target): string[] {
  const { machine, supervisor, symbols } = target;
  const line = (who: string, doing: string, at?: Address): string =>
    `${who} ${doing}${at ? whereLines(at, undefined, symbols) : ""}`;
  if (!supervisor) {
    const spinners = findSpinners(
      target,
      machine.processors.flatMap((cpu) => (cpu.waiting ? [] : cpu.number)),
    );
    return machine.processors.map((cpu) => {
      const { number, waiting } = cpu;
      const doing = waiting
        ? "has stopped at a dis"
        : spinners.has(number)
          ? SPINNING
          : "is running";
      return line(`processor ${number}`, doing, target.runningAddress(cpu));
    });
  }
  const processes = supervisor.tables.processes().filter(({ program }) => program);
  const spinners = findSpinners(
    target,
    processes.flatMap(({ id, waits }) => (waits ? [] : id)),
  );
  return processes.map((process) => {
    const { id, program } = process;
    const cpu = machine.processors.find((one) => target.processOf(one) === id);
    const frames = cpu ? backtraceOf(target, cpu) : backtraceOfProcess(target, process);
    const doing = spinners.has(id) ? SPINNING : supervisor.describeWait(process);
    return line(`process ${id} (${program!.name})`, doing, inProgram(target, frames));
  });
}

/** Those who come back to the same instruction and registers, with no call and no word changed. */
function findSpinners({ machine, supervisor }: Target, runners: number[]): Set<number> {
  const spinners = new Set<number>();
  if (runners.length === 0) return spinners;
  const copy = Machine.from(machine.snapshot());
  // Of those that are still in doubt.
  const visits = new Map(runners.map((who) => [who, new Set<string>()]));
  const whoIs = (cpu: Processor): number => {
    if (!supervisor) return cpu.number;
    if (cpu.modeName !== "slave" || cpu.inVector) return 0;
    const { tables, at } = supervisor;
    const entry = copy.core[tables.base + at("prds.process") + 2 * cpu.number] / 2 ** 18;
    return copy.core[tables.base + entry + at("apte.id")];
  };
  copy.observer = {
    cycle({ by, before, after }) {
      const changes = after.some((word, n) => word !== before[n]);
      if (changes && by !== "gioc") visits.delete(whoIs(copy.processors[by]));
    },
    instruction(cpu) {
      const who = whoIs(cpu);
      const seen = visits.get(who);
      if (seen) {
        const state = [cpu.pbr, cpu.ic, cpu.a, cpu.q, cpu.indicators, ...cpu.x].join();
        if (seen.has(state)) spinners.add(who);
        const leaves = /^(stcd|dis)$/.test(mnemonicOf(cpu.instructionWord));
        if (leaves || spinners.has(who)) visits.delete(who);
        seen.add(state);
      }
      return visits.size === 0;
    },
  };
  copy.frozen = false;
  copy.run({
    instructions: copy.instructions + LOOK_AHEAD * Math.min(runners.length, 16),
    stopWhenIdle: true,
  });
  return spinners;
}
