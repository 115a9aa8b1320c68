/** A schedule told in few words: what one process or port did that could affect another. */

import type { Observer } from "../../emulator/observer.js";
import type { Mover } from "../../emulator/request.js";
import { Target } from "../../host/inspect/target.js";
import type { Setup } from "../../host/setup.js";
import { Replay } from "../replay/replay.js";
import { parseToken } from "../replay/token.js";
import { withoutIdleRounds } from "./rounds.js";
import { Census } from "./census.js";
import { Narrator, type Told } from "./narrator.js";

/** The search keeps its schedules short, but a plain run has no end of lines that are alike. */
const MOST_LINES = { searched: 400, plain: 60 };
const MOMENTS_OF_A_RUN = 500_000;

/** "brief" has the Locker's own cycles only if the failure depends on them. "whole" leaves nothing out. */
export type Detail = "brief" | "locker" | "whole";

export interface StoryLine {
  moment: number;
  /** Nobody, when time passes. */
  by?: Mover;
  process?: number;
  text: string;
  /** A file and line, or failing that an address, and the statement there. */
  place: string;
  statement: string;
}

export interface Story {
  /** How many lines came before these. */
  omitted: number;
  /** Whether the whole story has more. */
  isAbridged: boolean;
  lines: StoryLine[];
  /** If it goes round for ever, the moment after which it repeats. */
  lap?: number;
}

export function storyOf(setup: Setup, token: string, detail: Detail = "brief"): Story {
  const parsed = parseToken(token);
  const replay = new Replay(setup, parsed);
  const { machine, supervisor } = replay.installation;
  // A plain run may be long, and no story has room for more than its end.
  const isPlain = parsed.finish === "plain";
  replay.advance({ moment: isPlain ? Math.max(0, replay.end - MOMENTS_OF_A_RUN) : replay.start });
  const start = machine.snapshot();
  const follow = <T extends Observer>(observe: () => T): T => {
    machine.restore(start);
    const observer = (machine.observer = observe());
    replay.advance({ moment: replay.end });
    return observer;
  };

  const lap = parsed.finish === "starvation" ? replay.start + parsed.details![0] : undefined;
  const target = new Target(replay.installation);
  const census = supervisor ? undefined : follow(() => new Census(target));
  census?.lookAhead();
  const narrator = follow(() => new Narrator(target, census, lap));
  const all = narrator.finish();
  const showsLocker = detail !== "brief" || narrator.dependsOnLocker;
  const isShown = ({ about }: Told): boolean =>
    about === "locker" ? showsLocker : about === "call" ? !showsLocker : about !== "birth";
  const whole = all.filter(({ about }) => about !== "call");
  const told = detail === "whole" ? whole : withoutIdleRounds(all.filter(isShown), lap);
  const most = isPlain ? MOST_LINES.plain : MOST_LINES.searched;
  const omitted = detail === "whole" ? 0 : Math.max(0, told.length - most);
  const lines = told.slice(omitted);
  const isAbridged = whole.some((line) => line.about !== "birth" && !lines.includes(line));
  return { omitted, isAbridged, lines, lap };
}
