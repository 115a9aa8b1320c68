/** The commands that go backwards, or look there. */

import { counted } from "../../text/wording.js";
import { octal } from "../../emulator/word.js";
import { parseAddress, parseCount } from "../../host/inspect/addresses.js";
import { searchFor } from "../breakpoints.js";
import { searchBack } from "../history/search.js";
import { backward, forward, stepBack, stepBackOver, type MotionEnd } from "../motion.js";
import type { Session } from "../session.js";
import type { Extent } from "../stepping-over.js";
import { accessTo } from "../triggers.js";
import { report, selectActive } from "../views/halt.js";
import { showInstruction, whoIs } from "../views/position.js";
import type { Arguments, Command } from "./command.js";
import { repeat, stepping } from "./running.js";

async function goTo(session: Session, moment: number): Promise<MotionEnd> {
  const { history } = session;
  await history.seek(Math.max(history.first, Math.min(moment, history.last)));
  const halt: MotionEnd =
    moment > history.last
      ? await forward(session, { mover: "all", limits: { moment }, breakpoints: [] })
      : { reason: moment < history.first ? "start" : "done" };
  selectActive(session);
  return halt;
}

async function showLastWriter(session: Session, { text }: Arguments): Promise<void> {
  const { history, target, machine, cpu } = session;
  const address = parseAddress(session.scope, text);
  const physical = target.locate(address, cpu);
  const name = target.describe(address);
  const deposit = history.journal.findLast(
    ({ moment, change }) => moment <= machine.moment && change?.writes?.includes(physical),
  );
  const search = searchFor(target, [
    { trigger: accessTo(target, "write", { word: physical }, 1, cpu) },
  ]);
  await history.excursion(async () => {
    const [hit] = await searchBack(history, deposit?.moment ?? history.first, search, () =>
      session.pause(),
    );
    if (!hit?.cycle) {
      const since = deposit
        ? `\`${deposit.change!.description}\` at moment ${deposit.moment}`
        : "the history began";
      return session.say(`Nothing has written ${name} since ${since}.`);
    }
    await history.seek(hit.landing);
    const writer = hit.cpu === undefined ? undefined : machine.processors[hit.cpu];
    const [was, is] = [hit.cycle.before, hit.cycle.after].map((words) =>
      octal(words[physical - hit.cycle!.address], 12),
    );
    session.say(`${name} went from ${was} to ${is} just after moment ${hit.landing}, by`);
    session.say(writer ? whoIs(target, writer) : "the GIOC");
    if (writer) showInstruction(session, writer);
  });
}

/** Undoing an instruction may undo the end of a call or an interrupt, which few users expect. */
function warningOfRingZero(run: Command["run"]): Command["run"] {
  return async (session, args) => {
    const { cpu, target } = session;
    const wasOutside = target.supervisor && cpu.modeName === "slave";
    await run(session, args);
    if (!wasOutside || session.cpu.modeName === "slave") return;
    session.notice(
      "This is ring 0. `reverse-finish` goes back out; `reverse-next` never comes in.",
    );
  };
}

function steppingBackOver(extent: Extent): Command["run"] {
  return (session, { text }) => {
    const count = text ? parseCount(text) : 1;
    return report(session, () =>
      repeat(session, count, "done", () => stepBackOver(session, extent)),
    );
  };
}

const FOLLOWING = `It follows the process to whichever processor ran it, and undoes whatever the others did since.
Breakpoints and watchpoints stop it early.`;

const UNDOING = `History is one line, so whatever the others did since then is undone too. With \`all\`, N counts
for the whole machine. Breakpoints and watchpoints stop it early.`;

export const PAST: readonly Command[] = [
  {
    name: "reverse-step",
    aliases: ["rs", "rsi", "reverse-stepi"],
    usage: "[all] [N]",
    summary: "undo the selected processor's last N instructions",
    details: UNDOING,
    repeats: true,
    run: warningOfRingZero(stepping("instructions", stepBack)),
  },
  {
    name: "reverse-cycle",
    aliases: ["rcy"],
    usage: "[all] [N]",
    summary: "undo the selected processor's last N memory cycles",
    details: UNDOING,
    repeats: true,
    run: warningOfRingZero(stepping("memoryCycles", stepBack)),
  },
  {
    name: "reverse-next",
    aliases: ["rn"],
    usage: "[N]",
    summary: "go back a source line, over calls and faults",
    details: `From the middle of a line, it goes to that line's start.\n${FOLLOWING}`,
    repeats: true,
    run: steppingBackOver("line"),
  },
  {
    name: "reverse-nexti",
    aliases: ["rni"],
    usage: "[N]",
    summary: "go back an instruction, over calls and faults",
    details: FOLLOWING,
    repeats: true,
    run: steppingBackOver("instruction"),
  },
  {
    name: "reverse-finish",
    aliases: ["rf"],
    usage: "[N]",
    summary: "go back to the call of this procedure, or out of ring 0",
    details: `From ring 0, it goes to the last instruction that the process ran outside.\n${FOLLOWING}`,
    repeats: true,
    run: steppingBackOver("procedure"),
  },
  {
    name: "reverse-continue",
    aliases: ["rc"],
    usage: "[N]",
    summary: "run the whole machine back to the last stop, or the Nth",
    details: `It meets the forward stops in reverse order. At a watchpoint it stops just before the cycle,
so the word has its old value. With no stop, it goes to the program's first instruction.`,
    repeats: true,
    run(session, { text }) {
      const count = text ? parseCount(text, "count", 1) : 1;
      return report(session, async () => {
        const halt = await repeat(session, count, "hit", () => backward(session, -1));
        selectActive(session);
        return halt;
      });
    },
  },
  {
    name: "goto",
    aliases: ["seek"],
    usage: "MOMENT | start | end",
    summary: "go to a numbered moment, ignoring breakpoints",
    details: `A moment counts the machine's steps: memory cycles, beginnings of instructions, wakings and
timed events. \`start\` is the program's first instruction, and 0 is power-on. \`end\` is the end
of the recorded history; to get beyond it, the whole machine runs.`,
    keywords: ["start", "end"],
    run(session, { text }) {
      const named =
        text === "start" ? session.origin : text === "end" ? session.history.last : undefined;
      const moment = named ?? parseCount(text.replace(/^@/, ""), "moment");
      return report(session, () => goTo(session, moment));
    },
  },
  {
    name: "who",
    usage: "ADDRESS",
    summary: "find who last wrote a word, without moving",
    details: "A read-alter-rewrite that alters nothing, such as a losing stac, is not a write.",
    run: showLastWriter,
  },
  {
    name: "forget",
    usage: "",
    summary: "drop the recorded future",
    details: "The machine then takes its own course from here, instead of following the record.",
    mostWords: 0,
    run(session) {
      const { history, machine } = session;
      session.say(`Dropped ${counted(history.last - machine.moment, "moment")} of future.`);
      session.forgetFuture();
    },
  },
];
