/** Warnings about calls of the Locker, worked out from the machine at the moment of the call. */

import { Machine } from "../../emulator/machine.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { WORD } from "../../emulator/word.js";
import { callerOf } from "../../host/inspect/backtrace.js";
import { whereLines } from "../../host/inspect/failures.js";
import { endsHolding, unheededRefusal } from "../../host/inspect/lock-warnings.js";
import { pointerIn } from "../../host/inspect/tables.js";
import type { Target } from "../../host/inspect/target.js";
import { scramble } from "../state/hash.js";

/** How long a program has to show that it noticed a refusal, in instructions. */
const TIME_TO_HEED = 200_000;
const HEAD_START = 2000;

/** The name of the shared word at a physical address. */
export function nameOfWord({ supervisor, symbols }: Target, physical: number): string {
  for (const [segment, start] of supervisor?.tape.addresses ?? []) {
    const length = symbols.sectionAt({ segment, word: 0 })?.section.length ?? 0;
    const word = physical - start;
    if (word >= 0 && word < length) return symbols.nameOf({ segment, word });
  }
  return symbols.nameOf({ word: physical });
}

export function describeHeldLock(target: Target, cpu: Processor, lock: number): string | undefined {
  const process = target.processOf(cpu);
  if (target.machine.core[lock] !== process) return undefined;
  return endsHolding(process, nameOfWord(target, lock));
}

export function describeClosedCycle(target: Target, cpu: Processor, lock: number): string {
  return (
    `process ${target.processOf(cpu)} closes a cycle of waits by asking for ` +
    `${nameOfWord(target, lock)}, and those in it can never go on` +
    whereLines(callerOf(target, cpu), undefined, target.symbols)
  );
}

/** The Locker is about to return a status, stored at `where`. Says so, unless the program takes any notice. */
export function describeRefusal(
  target: Target,
  cpu: Processor,
  [status, lock, where]: number[],
): string | undefined {
  // A reset with no status argument gives the program nothing to notice.
  const address = where === 0 ? undefined : target.physical(pointerIn(where), cpu);
  if (address !== undefined) {
    const future = futureOf(target, cpu, address, status);
    if (future === undefined || future !== futureOf(target, cpu, address, 0)) return undefined;
  }
  const note = { process: target.processOf(cpu), status, lock: pointerIn(lock) };
  return (
    unheededRefusal(target.needSupervisor(), note) +
    whereLines(callerOf(target, cpu), undefined, target.symbols)
  );
}

/**
 * What a copy of the machine runs, prints and shares from here, if the Locker gives this status.
 * None if the process is stopped before it has had a chance to look.
 */
function futureOf(
  target: Target,
  cpu: Processor,
  address: number,
  status: number,
): string | undefined {
  const { number } = cpu;
  const supervisor = target.needSupervisor();
  const { segment } = callerOf(target, cpu);
  const copy = Machine.from(target.machine.snapshot());
  copy.write(address, status % WORD);
  const running = supervisor.tables.base + supervisor.at("prds.process");
  const processOn = (processor: number): number => copy.core[running + 2 * processor];
  const process = processOn(number);
  let [path, chances] = [0, 0];
  copy.observer = {
    instruction({ pbr, ic, number }) {
      path = scramble(path + (pbr << 18) + ic);
      if (pbr === segment && processOn(number) === process) chances++;
    },
  };
  // It goes first, so that no other can stop it on its way to the test.
  copy.run({ only: number, instructions: copy.instructions + HEAD_START });
  copy.frozen = false;
  copy.run({ instructions: copy.instructions + TIME_TO_HEED });
  if (chances === 0) return undefined;
  const { segments, addresses } = supervisor.tape;
  const shared = segments
    .filter(({ section }) => section.kind === "shared")
    .map(({ number, section }) => [addresses.get(number)!, section.length])
    .map(([start, length]) => copy.core.subarray(start, start + length).join());
  return [path, copy.takeOutput(), ...shared].join(" ");
}
