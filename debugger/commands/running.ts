/** The commands that run the machine forwards. */

import { InputError } from "../../text/diagnostic.js";
import { parseAddress, parseCount } from "../../host/inspect/addresses.js";
import type { StepScope } from "../history/history.js";
import { forward, step, type MotionEnd, type Plan, type Unit } from "../motion.js";
import type { Session } from "../session.js";
import { SteppingOver, type Extent } from "../stepping-over.js";
import { accessTo, EVENTS, type Trigger } from "../triggers.js";
import { LatestCycles, report, selectActive } from "../views/halt.js";
import { showPosition } from "../views/position.js";
import { parseCpu, type Arguments, type Command } from "./command.js";
import { FILTERS, parseDestination } from "./stopping.js";

/** Reads `[all] [N]`. */
function moverAndCount(session: Session, { words }: Arguments): [StepScope, number] {
  const rest = words.filter((word) => word.toLowerCase() !== "all");
  const count = rest.length > 0 ? parseCount(rest.join(" ")) : 1;
  return [rest.length < words.length ? "all" : session.selected, count];
}

/** Makes a motion up to `times` times, for as long as it ends for the expected reason. */
export async function repeat(
  session: Session,
  times: number,
  expected: MotionEnd["reason"],
  move: () => Promise<MotionEnd>,
): Promise<MotionEnd> {
  let halt: MotionEnd = { reason: "done" };
  for (let done = 0; done < times; done++) {
    halt = await move();
    if (halt.reason !== expected || halt.hits?.some((hit) => hit.breakpoint.temporary)) break;
    await session.pause();
  }
  return halt;
}

/** A command that takes `[all] [N]` steps, or undoes them. */
export function stepping(unit: Unit, take: typeof step): Command["run"] {
  return (session, args) => {
    const [mover, count] = moverAndCount(session, args);
    const log = unit === "memoryCycles" ? new LatestCycles() : undefined;
    const move = async (): Promise<MotionEnd> => {
      if (count === 0) return { reason: "done" };
      const halt = await take(session, mover, unit, count, log);
      // After steps of the whole machine, the processor to look at is the one whose turn it is.
      const { next } = session.machine;
      if (mover === "all" && typeof next === "number") session.selected = next;
      return halt;
    };
    return report(session, move, log);
  };
}

async function runAll(session: Session, plan: Omit<Plan, "mover"> = {}): Promise<MotionEnd> {
  const halt = await forward(session, { mover: "all", ...plan });
  selectActive(session);
  return halt;
}

/** Runs the processor alone, and the whole machine if it blocks or spins on a ring-0 lock. */
async function stepOver(session: Session, mover: StepScope, extent: Extent): Promise<MotionEnd> {
  const { target, cpu } = session;
  if (cpu.waiting && mover !== "all") return { reason: "waiting" };
  const goal = new SteppingOver(target, cpu, extent);
  const untilDisplaced = {
    fault: goal.fault.bind(goal),
    instruction: () => goal.instruction(cpu) || (cpu.modeName === "slave" && goal.isDisplaced),
  };
  let halt = await forward(session, { mover, observer: mover === "all" ? goal : untilDisplaced });
  const isStuck = ["done", "waiting", "spinning"].includes(halt.reason) && !goal.endedOn;
  const wantsInterlock =
    halt.reason === "spinning" && target.supervisor && cpu.modeName !== "slave";
  if (isStuck && mover !== "all" && (goal.isDisplaced || wantsInterlock)) {
    const why = wantsInterlock
      ? `cpu ${cpu.number} needs an interlock`
      : `process ${goal.process} has given up cpu ${cpu.number}`;
    session.notice(`The whole machine runs, because ${why}.`);
    halt = await runAll(session, { observer: goal });
  }
  session.selected = goal.endedOn?.number ?? session.selected;
  return halt;
}

function steppingOver(extent: Extent): Command["run"] {
  return (session, args) => {
    const [mover, count] = moverAndCount(session, args);
    const once = (): Promise<MotionEnd> =>
      stepOver(session, mover === "all" ? mover : session.selected, extent);
    return report(session, () => repeat(session, count, "done", once));
  };
}

function runningTo(alone: boolean): Command["run"] {
  return (session, { text }) => {
    const breakpoints = [...session.breakpoints.enabled, parseDestination(session, text)];
    return report(session, () =>
      alone
        ? forward(session, { mover: session.selected, breakpoints })
        : runAll(session, { breakpoints }),
    );
  };
}

/** A cycle is known only once it is made, so this runs through it and then steps back. */
async function approach(session: Session, trigger: Trigger): Promise<MotionEnd> {
  const { history } = session;
  const goal = { trigger };
  const breakpoints = [...session.breakpoints.enabled, goal];
  const halt = await forward(session, { mover: session.selected, breakpoints });
  const hit = halt.hits?.find(({ breakpoint }) => breakpoint === goal);
  if (!hit) return halt;
  await history.seek(hit.landing);
  if (history.last === hit.landing + 1) session.forgetFuture();
  return { reason: "done" };
}

const STEP_OVER = `The selected processor runs alone, unless its process blocks or it needs a ring-0 interlock that
another holds: then the whole machine runs, and the process is followed to whichever processor
takes it up. With \`all\`, the whole machine runs from the first.`;

export const RUNNING: readonly Command[] = [
  {
    name: "cpu",
    aliases: ["thread"],
    usage: "[N]",
    summary: "select a processor, numbered from 0, and show its place",
    mostWords: 1,
    run(session, { words }) {
      if (words.length > 0) session.selected = parseCpu(session, words[0]);
      showPosition(session, { nextCycle: true });
    },
  },
  {
    name: "process",
    usage: "ID",
    summary: "select the processor that is running a process",
    mostWords: 1,
    run(session, { text }) {
      const { target, machine } = session;
      const supervisor = target.needSupervisor();
      const id = parseCount(text, "process", 1);
      const process = target.process(id);
      if (!process) throw new InputError(`there is no process ${id}`);
      if (process.state !== "running") {
        throw new InputError(
          `process ${id} ${supervisor.describeWait(process)}; try \`backtrace ${id}\``,
        );
      }
      session.selected = machine.processors[process.processor]?.number ?? session.selected;
      showPosition(session, { nextCycle: true });
    },
  },
  {
    name: "step",
    aliases: ["s", "si", "stepi"],
    usage: "[all] [N]",
    summary: "run the selected processor alone for N instructions",
    details: `The others are held still. With \`all\`, the whole machine runs for N instructions in all.
Finishing an instruction that has begun counts as one. A step goes into calls and faults.`,
    repeats: true,
    run: stepping("instructions", step),
  },
  {
    name: "cycle",
    usage: "[all] [N]",
    summary: "run the selected processor alone for N memory cycles",
    details: `Shows each cycle's kind, address, data, controller, port and wait, and the cycle that is next.
With \`all\`, the controllers grant N cycles to whichever ports are due them.`,
    repeats: true,
    run: stepping("memoryCycles", step),
  },
  {
    name: "next",
    aliases: ["n"],
    usage: "[all] [N]",
    summary: "run to the next source line, over calls and faults",
    details: `With no source, it is \`nexti\`.\n${STEP_OVER}`,
    repeats: true,
    run: steppingOver("line"),
  },
  {
    name: "nexti",
    aliases: ["ni"],
    usage: "[all] [N]",
    summary: "run one instruction, over calls and faults",
    details: STEP_OVER,
    repeats: true,
    run: steppingOver("instruction"),
  },
  {
    name: "finish",
    aliases: ["fin"],
    usage: "[all] [N]",
    summary: "run until this procedure, subroutine or handler returns",
    details: STEP_OVER,
    repeats: true,
    run: steppingOver("procedure"),
  },
  {
    name: "continue",
    aliases: ["c", "cont", "go", "g", "run"],
    usage: "[N]",
    summary: "run the whole machine to the next stop, or the Nth",
    details: `In the past it follows the recorded history, with its hand-made steps, deposits and input.
\`forget\` first, to let the machine take its own course instead. Ctrl-C or Ctrl-E stops it.`,
    repeats: true,
    run(session, { text }) {
      const count = text ? parseCount(text, "count", 1) : 1;
      return report(session, () => repeat(session, count, "hit", () => runAll(session)));
    },
  },
  {
    name: "until",
    aliases: ["u"],
    usage: `ADDRESS|EVENT ${FILTERS}`,
    summary: "run the whole machine to a place or an event",
    details: `The events are fault, error, interrupt and crossing: see \`help catch\`.
If the program has a label of that name, the event is $error, and so on.`,
    keywords: EVENTS,
    repeats: true,
    run: runningTo(false),
  },
  {
    name: "advance",
    usage: `ADDRESS|EVENT ${FILTERS}`,
    summary: "as until, but run the selected processor alone",
    keywords: EVENTS,
    repeats: true,
    run: runningTo(true),
  },
  {
    name: "approach",
    usage: "ADDRESS",
    summary: "run it alone until its next cycle would touch a word",
    details: "Bring two processors up to a lock in this way, and `cycle` decides who gets it.",
    run(session, { text }) {
      const { target, scope, cpu } = session;
      const trigger = accessTo(target, "access", parseAddress(scope, text), 1, cpu);
      return report(session, () => approach(session, trigger));
    },
  },
];
