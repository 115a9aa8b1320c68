import { octal } from "../../emulator/word.js";
import type { Failure } from "../../host/inspect/failures.js";
import type { Installation } from "../../host/installation.js";
import {
  MOST_FAILURES,
  type Counts,
  type CutReason,
  type Findings,
  type Schedule,
} from "../search/findings.js";
import { identityOf } from "../replay/identity.js";
import { formatToken } from "../replay/token.js";

export interface Result extends Counts, Found {
  /** "clean" means that every schedule within the bounds below was covered, and none failed. */
  verdict: "clean" | "failure" | "incomplete";
  /** Why some were not covered, a failure apart. */
  stopped: StopReason | null;

  /** The bound that was asked for; null when sampling. */
  preemptions: number | "all" | null;
  cpus: number;
  assumptions: "atomic-interlocks"[];
  shard: { index: number; count: number } | null;
  /** The highest bound whose schedules were all covered: "all" if it kept none out. */
  covered: number | "all" | null;

  /** How many words of core were found to be shared. */
  sharedWords: number;
  jobs: number;
  seconds: number;
}

export type StopReason = "interrupted" | "seconds" | "memory" | "sampled" | CutReason;

/** Each `replay` is a token. */
export interface Found {
  /** The distinct final values of the dumped words, in octal, among the runs that ended well. */
  outcomes: { dump: Record<string, string>; replay: string }[];
  failures: (Failure & { preemptions: number | null; replay: string })[];
  /** The first schedule that was left unfinished, and the machine's count of instructions there. */
  unfinished: { instructions: number; replay: string } | null;
}

/** `booted` is the number of instructions that came before every schedule. */
export function present(
  { outcomes, failures, cut }: Findings,
  { setup, machine }: Installation,
  watched: readonly number[],
  booted: number,
): Found {
  const identity = identityOf(setup.software);
  const token = ({ turns, finish }: Schedule): string =>
    formatToken({ ...identity, machine: machine.options, turns, finish });
  const dump = (words: number[]): Record<string, string> =>
    Object.fromEntries(watched.map((address, n) => [octal(address, 6), octal(words[n], 12)]));
  return {
    outcomes: [...outcomes.values()]
      .sort((a, b) => a.words.reduce((order, word, n) => order || word - b.words[n], 0))
      .map((outcome) => ({ dump: dump(outcome.words), replay: token(outcome) })),
    failures: [...failures.values()].slice(0, MOST_FAILURES).map((failure) => ({
      kind: failure.kind,
      message: failure.message,
      preemptions: failure.preemptions ?? null,
      replay: token(failure),
    })),
    unfinished: cut ? { instructions: booted + cut.instructions, replay: token(cut) } : null,
  };
}
