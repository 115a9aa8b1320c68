/** Says who goes round for ever, and on which word. */

import { Machine } from "../../emulator/machine.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { whereLines } from "../../host/inspect/failures.js";
import { formatValue } from "../../host/inspect/values.js";
import type { Installation } from "../../host/installation.js";
import { runningAddress } from "../../host/inspect/running.js";
import { formatAddress } from "../../host/inspect/symbols.js";
import { CycleLocator, isProgramData, type LocatedCycle } from "../story/cycles.js";

/** A copy of the machine runs this long to settle into its loops, and as long again to be watched. */
const ROUNDS = 500;
const CYCLES_PER_TURN = 7;
const MOST_WORDS = 3;

/** For a machine that is known never to stop. It is left as it is. */
export function describeLoop(installation: Installation): string {
  const copy = Machine.from(installation.machine.snapshot());
  takeTurns(copy);
  const reads = copy.processors.map(() => new Map<number, LocatedCycle>());
  const cycles = copy.processors.map((cpu) => cpu.memoryCycles);
  const changed = new Set<number>();
  const locator = new CycleLocator(copy);
  copy.observer = {
    instruction: (cpu) => locator.follow(cpu),
    fault: (cpu) => locator.follow(cpu),
    cycle(made) {
      const cycle = locator.locate(made);
      const { by, address, before, after } = cycle;
      if (by === "gioc" || !isProgramData(installation, cycle)) return;
      if (after.some((word, n) => word !== before[n])) changed.add(address);
      if (cycle.access !== "write") reads[by].set(address, cycle);
    },
  };
  takeTurns(copy);
  const spinners = installation.machine.processors
    .filter(({ number }) => copy.processors[number].memoryCycles > cycles[number])
    .map((cpu) => {
      const all = [...reads[cpu.number].values()];
      // One that reads a word which keeps changing is not waiting for anything.
      return { cpu, awaited: all.some(({ address }) => changed.has(address)) ? [] : all };
    });
  const lines = spinners.map(({ cpu, awaited }) => describeSpinner(installation, cpu, awaited));
  const who = lines.join("\n  and ") || "its processes sleep and wake for ever";
  const waiting = spinners.filter(({ awaited }) => awaited.length > 0).length;
  const hint =
    waiting > 0 && changed.size === 0 ? "" : "\n  If it is not meant to end, add --endless.";
  return `${waiting > 0 ? "a loop that can never end" : "the program never ends"}: ${who}${hint}`;
}

/** Round robin, because the search does not keep the processors' own times. */
function takeTurns(machine: Machine): void {
  for (let round = 0; round < ROUNDS; round++) {
    for (const { number } of machine.processors) machine.grant(number, CYCLES_PER_TURN);
  }
}

function describeSpinner(
  installation: Installation,
  cpu: Processor,
  reads: LocatedCycle[],
): string {
  const { symbols, supervisor } = installation;
  const process = supervisor?.context(cpu).process;
  const who = `${process ? `process ${process} on ` : ""}processor ${cpu.number}`;
  // A loop that tries a stac is waiting for that word, whatever constants it also reads.
  const tries = reads.filter(({ access }) => access === "alter");
  const awaited = (tries.length > 0 ? tries : reads)
    .toSorted((a, b) => a.address - b.address)
    .slice(0, MOST_WORDS);
  if (awaited.length === 0) {
    const at = runningAddress(installation.machine, cpu);
    return `${who} goes round for ever${whereLines(at, undefined, symbols)}`;
  }
  const words = awaited.map((cycle) => {
    const [name, number] = [symbols.nameOf(cycle.operand), formatAddress(cycle.operand)];
    return `${name} (${name === number ? "" : `${number}, `}now ${formatValue(cycle.after[0], installation)})`;
  });
  const at = awaited[0].instruction;
  return `${who} waits on ${words.join(" and ")}${whereLines(at, undefined, symbols)}`;
}
