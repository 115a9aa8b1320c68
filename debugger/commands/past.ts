/** The commands that go backwards, or look there. */

import { counted } from "../../text/wording.js";
import { octal } from "../../emulator/word.js";
import { parseAddress, parseCount } from "../../host/inspect/addresses.js";
import { searchFor } from "../breakpoints.js";
import { searchBack } from "../history/search.js";
import { backward, forward, stepBack, type MotionEnd } from "../motion.js";
import type { Session } from "../session.js";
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
    run: stepping("instructions", stepBack),
  },
  {
    name: "reverse-cycle",
    aliases: ["rcy"],
    usage: "[all] [N]",
    summary: "undo the selected processor's last N memory cycles",
    details: UNDOING,
    repeats: true,
    run: stepping("memoryCycles", stepBack),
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
