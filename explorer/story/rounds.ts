/** Leaves out of a story the rounds of a loop that play no part in it. */

import { counted } from "../../text/wording.js";
import type { Told } from "./narrator.js";

/** One actor's lines, from a switch or the top of its loop to the next of either. */
interface Round {
  actor: string;
  lines: Told[];
  /** Whether it comes straight after a switch, and straight before one. */
  opens: boolean;
  closes: boolean;
}

const actorOf = ({ process, by }: Told): string => `${process ?? by}`;
const deedOf = ({ place, text }: Told): string => `${place} ${text.replace(/( :?=|:) .*/, "$1")}`;

/**
 * A round stays if it is broken by a switch or unfinished, if it is the first to break into another's, or if it
 * stores a value that is lost. The rest go if all that they do is done again in a round that stays.
 * Nothing goes from the cycle that begins at `lap`.
 */
export function withoutIdleRounds(lines: readonly Told[], lap = Infinity): Told[] {
  const rounds = roundsOf(lines);
  const lasts = new Map(rounds.map((round) => [round.actor, round]));
  const isBroken = (round: Round): boolean => round.closes && lasts.get(round.actor) !== round;
  const endOf = ({ lines }: Round): string => deedOf(lines[lines.length - 1]);
  /** An actor's last round is where it stands at the end, unless it has gone as far as the one before. */
  const isUnfinished = (round: Round, n: number): boolean =>
    lasts.get(round.actor) === round && (round.opens || endOf(rounds[n - 1]) !== endOf(round));
  const firstBreak = rounds.findIndex(isBroken);
  const lost = lostStores(lines);
  const kept = new Set(
    rounds.filter(
      (round, n) =>
        isBroken(round) ||
        isUnfinished(round, n) ||
        (round.opens && firstBreak >= 0 && n > firstBreak) ||
        round.lines.some((line) => lost.has(line) || line.moment > lap),
    ),
  );
  const done = new Set([...kept].flatMap((round) => round.lines.map(deedOf)));
  for (const round of rounds.toReversed()) {
    const isNew = round === rounds.at(-1) || round.lines.some((line) => !done.has(deedOf(line)));
    // A mark in the place of one line would save nothing.
    if (!isNew && round.lines.length > 1) continue;
    kept.add(round);
    for (const line of round.lines) done.add(deedOf(line));
  }
  let count = 0;
  return rounds.flatMap((round, n) => {
    if (kept.has(round)) return round.lines;
    count++;
    if (!round.closes && !kept.has(rounds[n + 1])) return [];
    const text = `(${counted(count, "round")} left out)`;
    count = 0;
    return {
      ...round.lines.findLast(({ by }) => by !== undefined)!,
      text,
      place: "",
      statement: "",
    };
  });
}

function roundsOf(lines: readonly Told[]): Round[] {
  const rounds: Round[] = [];
  for (const line of lines) {
    const last = rounds.at(-1);
    const opens = !last || (line.by !== undefined && actorOf(line) !== last.actor);
    const isAgain = (one: Told): boolean =>
      one.cycle ? !!line.cycle && one.place === line.place : deedOf(one) === deedOf(line);
    const repeats = line.by !== undefined && last?.lines.some(isAgain);
    if (last && !opens && !repeats) last.lines.push(line);
    else {
      if (last) last.closes = opens;
      rounds.push({ actor: actorOf(line), lines: [line], opens, closes: true });
    }
  }
  return rounds;
}

/** Those that are overwritten before anyone has read them. */
function lostStores(lines: readonly Told[]): Set<Told> {
  const unread = new Map<number, Told>();
  const lost = new Set<Told>();
  for (const line of lines) {
    if (!line.cycle) continue;
    const { address, access, after } = line.cycle;
    const earlier = unread.get(address);
    if (earlier && access === "write") lost.add(earlier).add(line);
    unread.delete(address);
    if (access === "write" && after[0] !== 0) unread.set(address, line);
  }
  return lost;
}
