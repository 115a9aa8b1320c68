/** What an exploration gives back, and the tokens and words for what it has found. */

import { resolveOptions } from "../../emulator/options.js";
import { octal } from "../../emulator/word.js";
import type { Failure, WarningKind } from "../../host/inspect/failures.js";
import { expectedKinds } from "../../host/inspect/lock-warnings.js";
import { VERSION } from "../../host/link/assets.js";
import type { Setup } from "../../host/setup.js";
import type { Gathered } from "../checks/evidence.js";
import type { StageName } from "../options.js";
import type { PlainRun } from "../plain-run.js";
import { digest, identityOf, type Identity } from "../replay/identity.js";
import { Replay } from "../replay/replay.js";
import { formatToken, type Token } from "../replay/token.js";
import type { Counts, CutReason, Schedule } from "../search/findings.js";
import type { Rules } from "../state/rules.js";

const MOST_WARNINGS = 20;

export interface Result extends Counts {
  /** "clean" means that the search covered all that the bounds below allow, and nothing failed. */
  verdict: "clean" | "failure" | "incomplete";
  /** Why it did not, a failure apart. */
  stopped: StopReason | null;

  /** The bound that was asked for; null when sampling. */
  preemptions: number | "all" | null;
  cpus: number;
  assumptions: ("atomic-interlocks" | "atomic-locker")[];
  /** What the search did not let come at any moment. */
  heldBack: ("quanta" | "alarms" | "signals")[];
  shard: { index: number; count: number } | null;
  /** Of the program, the machine and the options. Shards of one search have the same. */
  fingerprint: string;
  covered: StageReport["covered"];
  stages: StageReport[];

  /** How many words of core were found to be shared. */
  sharedWords: number;
  jobs: number;
  seconds: number;

  /** The distinct final values of the dumped words, in octal, among the runs that ended well. */
  outcomes: { dump: Record<string, string>; replay: string }[];
  failures: Reported[];
  warnings: Warning[];
  /** The first schedule that was left unfinished, and the machine's count of instructions there. */
  unfinished: { instructions: number; replay: string } | null;
}

export interface StageReport {
  name: StageName;
  /** The highest bound whose schedules were all covered: "all" if it kept none out. */
  covered: number | "all" | null;
  stopped: StopReason | null;
  /** Whether it ended early, at a failure or a warning. */
  found: boolean;
  schedules: number;
  steps: number;
}

/** "effort" is the budget of a stage that the verdict does not rest on. */
export type StopReason = "interrupted" | "seconds" | "memory" | "sampled" | "effort" | CutReason;

/** Each `replay` is a token. */
export type Reported = Failure & {
  preemptions: number | null;
  foundBy: StageName | "run" | "strict";
  replay: string;
};

export interface Warning {
  kind: WarningKind;
  message: string;
  replay: string;
}

type Found = Pick<Schedule, "turns" | "claim">;

/** The kinds of warning that the program says it means to draw. */
export function expectedWarnings({ software }: Setup): WarningKind[] {
  const objects =
    software.kind === "bare" ? [software.source?.object] : software.programs[0].objects;
  return expectedKinds(objects.flatMap((object) => object ?? []));
}

export class Presenter {
  private readonly identity: Identity;

  constructor(private readonly setup: Setup) {
    this.identity = identityOf(setup.software);
  }

  /** Of all that decides how the shards divide a search, and what their verdicts mean. */
  fingerprint(search: unknown): string {
    const { machine } = this.tokenOf({ turns: [], claim: { finish: "end" } });
    return digest([VERSION, this.identity, { ...machine, interpret: false }, search]).toString(16);
  }

  token(found: Found): string {
    return formatToken(this.tokenOf(found));
  }

  outcomes(all: (Found & { words: number[] })[], watched: readonly number[]): Result["outcomes"] {
    const dump = (words: number[]): Record<string, string> =>
      Object.fromEntries(watched.map((address, n) => [octal(address, 6), octal(words[n], 12)]));
    return all
      .sort((a, b) => a.words.reduce((order, word, n) => order || word - b.words[n], 0))
      .map((outcome) => ({ dump: dump(outcome.words), replay: this.token(outcome) }));
  }

  failure(found: Schedule & { failure?: Failure }, foundBy: StageName): Reported {
    const failure = found.failure ?? this.replayed(this.tokenOf(found)).at(-1);
    if (!failure) throw new Error(`a finding did not replay: ${this.token(found)}`);
    return {
      ...failure,
      preemptions: found.preemptions ?? null,
      foundBy,
      replay: this.token(found),
    };
  }

  plainFailures({ machine, failedBy = 0 }: PlainRun): Reported[] {
    const token: Token = {
      ...this.identity,
      machine,
      turns: [],
      finish: "plain",
      details: [failedBy],
    };
    const replay = formatToken(token);
    return this.replayed(token).map((failure) => ({
      ...failure,
      preemptions: null,
      foundBy: "run",
      replay,
    }));
  }

  timingWarning({ message, replay }: Reported): Warning {
    return {
      kind: "timing",
      message: `if an alarm rings while others still run, ${message}`,
      replay,
    };
  }

  /** Each suspect is replayed, and it may then turn out to be innocent. */
  warnings({ suspects, guarded, stacWords }: Gathered, races: Rules["races"]): Warning[] {
    const warnings: Warning[] = [];
    for (const suspect of suspects.values()) {
      const { finish, details: [word] = [] } = suspect.claim;
      const kind = finish === "race" ? finish : "lock";
      if (warnings.length === MOST_WARNINGS || this.isExpected(kind)) continue;
      if (kind === "race" && (stacWords.has(word) || (races !== "all" && !guarded.has(word))))
        continue;
      const found = this.replayed(this.tokenOf(suspect)).find((one) => one.kind === kind);
      if (found) warnings.push({ kind, message: found.message, replay: this.token(suspect) });
    }
    return warnings;
  }

  isExpected(kind: WarningKind): boolean {
    return expectedWarnings(this.setup).includes(kind);
  }

  private tokenOf({ turns, claim }: Found): Token {
    const { software, machine: given } = this.setup;
    const cpus = software.kind === "bare" ? software.image.starts.length : undefined;
    return {
      ...this.identity,
      machine: resolveOptions({ cpus, ...given, seed: null }),
      turns,
      ...claim,
    };
  }

  private replayed(token: Token): Failure[] {
    const replay = new Replay(this.setup, token);
    const end = replay.installation.runOn({}, replay);
    return "failures" in end ? end.failures : [];
  }
}
