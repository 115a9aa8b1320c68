/** Runs the whole machine at a pace that a person can follow. */

import type { Observer } from "../emulator/observer.js";
import { forward, type MotionEnd, type Plan } from "./motion.js";
import type { Session } from "./session.js";

/** "real" is the speed of 1967. The last two go a line of the program, or a memory cycle, at a time. */
export type Pace = "full" | "real" | "lines" | "cycles";

const MILLISECONDS = { full: 0, real: 20, lines: 300, cycles: 300 };

/** Goes on until something stops it. `until` waits for a time of `performance.now()`. */
export async function runAtPace(
  session: Session,
  pace: Pace,
  until: (time: number) => Promise<void>,
): Promise<MotionEnd> {
  const { machine } = session;
  const observer = atNewLine(session);
  const stretches: Record<Pace, () => Omit<Plan, "mover">> = {
    full: () => ({}),
    real: () => ({ limits: { time: machine.time + MILLISECONDS.real * 1e6 } }),
    lines: () => ({ observer }),
    cycles: () => ({ limits: { memoryCycles: machine.memoryCycles + 1 } }),
  };
  for (let due = performance.now(); ;) {
    const end = await forward(session, { mover: "all", ...stretches[pace]() });
    if (end.reason !== "done") return end;
    // Time that has been lost is not made up in a rush.
    due = Math.max(due + MILLISECONDS[pace], performance.now() - MILLISECONDS[pace]);
    await until(due);
    await session.pause();
  }
}

/** Stops when any processor comes to another line of the program's own. */
function atNewLine({ target }: Session): Observer {
  const lines: (number | undefined)[] = [];
  return {
    instruction(cpu) {
      const address = target.runningAddress(cpu);
      if (target.symbols.sectionAt(address)?.system) return false;
      const last = lines[cpu.number];
      lines[cpu.number] = target.symbols.sourceAt(address)?.line ?? address.word;
      return lines[cpu.number] !== last;
    },
  };
}
