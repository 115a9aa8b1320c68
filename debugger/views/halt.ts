/** What the monitor says when the machine has moved. */

import { counted } from "../../text/wording.js";
import type { MemoryCycle } from "../../emulator/observer.js";
import { instructionAddress } from "../../host/inspect/running.js";
import type { Address } from "../../host/inspect/symbols.js";
import type { Ending } from "../../host/installation.js";
import { warningsOf } from "../../host/warnings.js";
import type { Hit } from "../breakpoints.js";
import { styled } from "../io.js";
import type { MotionEnd } from "../motion.js";
import { workingRegisters } from "../../host/inspect/registers.js";
import { Interrupted, type Session } from "../session.js";
import { showCycle, showPosition } from "./position.js";
import { showDisplays } from "./values.js";

/** The latest memory cycles of a motion, which are shown with its stop. */
export class LatestCycles {
  static readonly KEPT = 16;
  readonly latest: MemoryCycle[] = [];
  count = 0;

  cycle(cycle: MemoryCycle): void {
    this.latest[this.count++ % LatestCycles.KEPT] = cycle;
  }

  inOrder(): MemoryCycle[] {
    const oldest = this.count % LatestCycles.KEPT;
    return [...this.latest.slice(oldest), ...this.latest.slice(0, oldest)];
  }
}

const NOTICES: Partial<Record<MotionEnd["reason"], string>> = {
  input: "The program is waiting for the console: `type TEXT` sends it a line.",
  limit: "Stopped at the limit that --max-instructions set.",
  spinning: "Stopped early, because this processor can get no further alone.",
  birth: "This process did nothing earlier.",
  start: "This is the start of the history.",
};

/** Makes a motion, and shows where and why it ended, even if that was at Ctrl-C. */
export async function report(
  session: Session,
  move: () => Promise<MotionEnd>,
  log?: LatestCycles,
): Promise<void> {
  const registers = session.machine.processors.map(workingRegisters);
  const show = (): void =>
    showPosition(session, { before: registers[session.selected], nextCycle: log !== undefined });
  try {
    const { reason, hits = [] } = await move();
    await session.io.breathe();
    if (log) showCycles(session, log);
    await showHits(session, hits);
    const notice = NOTICES[reason];
    if (notice) session.notice(notice);
    const { ending } = session.history;
    if (ending) showEnding(session, ending);
    const isIdle = session.cpu.waiting && session.target.supervisor !== undefined;
    if (ending && isIdle) showDisplays(session);
    else show();
  } catch (error) {
    if (error instanceof Interrupted) {
      session.notice("Interrupted.");
      selectActive(session);
      show();
    }
    throw error;
  }
}

/** After the whole machine has moved, a processor that is doing something is the one to look at. */
export function selectActive(session: Session): void {
  if (!session.cpu.waiting) return;
  session.selected =
    session.machine.processors.find((cpu) => !cpu.waiting)?.number ?? session.selected;
}

function showCycles(session: Session, log: LatestCycles): void {
  const cycles = log.inOrder();
  const omitted = log.count - cycles.length;
  if (omitted > 0)
    session.say(styled("faint", `  (${counted(omitted, "earlier cycle")} not shown)`));
  for (const cycle of cycles) showCycle(session, cycle);
}

async function showHits(session: Session, hits: readonly Hit[]): Promise<void> {
  const { target, machine } = session;
  for (const { breakpoint, text, cpu, cycle, landing } of hits) {
    const { number, trigger } = breakpoint;
    const title = number === undefined ? "Reached" : `${trigger.kind} ${number}:`;
    const undone = cycle && landing === machine.moment ? " (undone)" : "";
    session.say(styled("notice", title), ` ${text}${undone}`);
    if (cycle && cpu === undefined) session.say("  by the GIOC");
    else if (cycle) {
      session.say(`  by cpu ${cpu} at ${target.describe(await makerOf(session, cycle, landing))}`);
    }
    session.selected = cpu ?? session.selected;
  }
  session.breakpoints.delete(hits.map((hit) => hit.breakpoint).filter((one) => one.temporary));
}

/** The instruction that made a processor's cycle, which came just after `moment`. */
async function makerOf(session: Session, cycle: MemoryCycle, moment: number): Promise<Address> {
  const { target, history, machine } = session;
  let address = instructionAddress("master", cycle);
  if (target.supervisor) return address;
  // A bare program goes in and out of absolute mode, and that very cycle may have changed it.
  await history.excursion(async () => {
    await history.seek(moment);
    address = target.runningAddress(machine.processors[cycle.by as number]);
  });
  return address;
}

function showEnding(session: Session, { stop, failures }: Ending): void {
  for (const { message } of warningsOf(session.target.installation, stop)) {
    session.say(styled("notice", "warning:"), ` ${message}`);
  }
  for (const { message } of failures) session.say(styled("failure", "failed:"), ` ${message}`);
  const hint =
    stop === "fault" && session.target.supervisor
      ? " `catch error` and `reverse-continue` go back to a fault."
      : "";
  const how = stop === "halted" ? "The machine has halted" : "The run has failed";
  session.notice(`${how}, at moment ${session.machine.moment}.${hint}`);
  const faulted = session.machine.processors.find(
    (cpu) => cpu.inVector && cpu.instructionWord === 0,
  );
  session.selected = faulted?.number ?? session.selected;
}
