/** One verdict from the reports of all the shards of a search. */

import { InputError } from "../../text/diagnostic.js";
import { MOST_FAILURES, totalCounts } from "../search/findings.js";
import type { Report } from "./read.js";
import type { Reported, Result, StageReport, StopReason } from "./result.js";

const MOST_NAMED = 10;

/** Refuses anything but each shard of one search, once. Their order makes no difference. */
export function mergeReports(reports: readonly Report[]): Result {
  const shards = inOrder(reports);
  const all = <T>(part: (shard: Result) => T[]): T[] => shards.flatMap(part);
  const most = (name: "sharedWords" | "jobs"): number =>
    shards.reduce((most, shard) => Math.max(most, shard[name]), 0);
  const simplestFirst = (a: Reported, b: Reported): number =>
    (a.preemptions ?? Number.MAX_VALUE) - (b.preemptions ?? Number.MAX_VALUE);
  const failures = all(({ failures }) => failures).sort(simplestFirst);
  const stopped = reasonOf(shards);
  const stages = all(({ stages }) => stages);
  const words = ({ dump }: Result["outcomes"][number]): string => Object.values(dump).join();
  const message = (finding: { message: string }): string => finding.message;
  return {
    ...shards[0],
    verdict: failures.length > 0 ? "failure" : stopped ? "incomplete" : "clean",
    stopped,
    assumptions: [...new Set(all(({ assumptions }) => assumptions))],
    heldBack: [...new Set(all(({ heldBack }) => heldBack))],
    shard: null,
    covered: coveredByAll(shards),
    stages: distinct(stages, ({ name }) => name).map(({ name }) => {
      const parts = stages.filter((stage) => stage.name === name);
      // Only the search is divided, so only there does a shard that never began it leave a gap.
      const hasGap = name === "search" && parts.length < shards.length;
      return {
        name,
        covered: hasGap ? null : coveredByAll(parts),
        stopped: reasonOf(parts) ?? (hasGap ? stopped : null),
        found: parts.some(({ found }) => found),
        schedules: sum(parts.map(({ schedules }) => schedules)),
        steps: sum(parts.map(({ steps }) => steps)),
      };
    }),
    ...totalCounts(shards),
    sharedWords: most("sharedWords"),
    jobs: most("jobs"),
    seconds: sum(shards.map(({ seconds }) => seconds)),
    outcomes: distinct(
      all(({ outcomes }) => outcomes),
      words,
    ).sort((a, b) => (words(a) < words(b) ? -1 : 1)),
    failures: distinct(failures, message).slice(0, MOST_FAILURES),
    warnings: distinct(
      all(({ warnings }) => warnings),
      message,
    ),
    unfinished: shards.find(({ unfinished }) => unfinished)?.unfinished ?? null,
  };
}

function inOrder(reports: readonly Report[]): Result[] {
  const [first] = reports;
  const byIndex = new Map<number, Report>();
  for (const report of reports) {
    const { shard, fingerprint } = report.result;
    const refusal = (why: string): InputError => new InputError(`${report.place}: ${why}`);
    if (!shard) throw refusal("this is the report of a whole search, not of a --shard");
    const name = `shard ${shard.index}/${shard.count}`;
    const { index, count } = first.result.shard!;
    const unlike = `${name} does not belong with shard ${index}/${count} at ${first.place}`;
    if (shard.count !== count) throw refusal(`${unlike}: the number of shards differs`);
    if (fingerprint !== first.result.fingerprint) {
      throw refusal(`${unlike}: the program, an option or the release differs`);
    }
    const twin = byIndex.get(shard.index);
    if (twin) throw refusal(`${name} is given twice, here and at ${twin.place}`);
    byIndex.set(shard.index, report);
  }
  const { count } = first.result.shard!;
  const missing: number[] = [];
  for (let index = 1; index <= count && missing.length < MOST_NAMED; index++) {
    if (!byIndex.has(index)) missing.push(index);
  }
  if (missing.length > 0) {
    const others = count - byIndex.size - missing.length;
    const list = `${missing.join(", ")}${others > 0 ? ` and ${others} more` : ""}`;
    const which = missing.length > 1 ? `shards ${list} are` : `shard ${list} is`;
    throw new InputError(`of ${count} shards, ${which} missing, so there is no verdict`);
  }
  return [...byIndex].sort(([a], [b]) => a - b).map(([, { result }]) => result);
}

function coveredByAll(parts: readonly Pick<StageReport, "covered">[]): StageReport["covered"] {
  const rank = (covered: StageReport["covered"]): number =>
    covered === "all" ? Infinity : (covered ?? -1);
  return parts.map(({ covered }) => covered).reduce((a, b) => (rank(b) < rank(a) ? b : a));
}

/** Every shard of a sampling says "sampled", so any other reason tells more. */
function reasonOf(parts: readonly Pick<StageReport, "stopped">[]): StopReason | null {
  const reasons = parts.flatMap(({ stopped }) => stopped ?? []);
  return reasons.find((reason) => reason !== "sampled") ?? reasons.at(0) ?? null;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** The first of each kind. */
function distinct<T>(all: readonly T[], keyOf: (one: T) => string): T[] {
  const firsts = new Map<string, T>();
  for (const one of all) if (!firsts.has(keyOf(one))) firsts.set(keyOf(one), one);
  return [...firsts.values()];
}
