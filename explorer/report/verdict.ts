/** The last lines of an exploration's report: the verdict, and exactly what it rests on. */

import { counted, grouped } from "../../text/wording.js";
import type { Progress, StageName } from "../options.js";
import type { Reported, Result, StageReport, StopReason } from "./result.js";

const STOPS: Record<StopReason, string> = {
  interrupted: "it was interrupted",
  seconds: "the time ran out",
  memory: "the states filled their memory",
  sampled: "the schedules were only sampled",
  effort: "it used up its budget",
  length: "a schedule was too long to finish",
  clock: "a loop waits for the clock, which stands still while processors move",
};

const STAGES: Record<StageName, string> = {
  random: "random schedules",
  "whole-calls": "with whole calls of the Locker",
  search: "the full search",
  progress: "the search for fair cycles",
  timing: "with alarms that ring early, for warnings",
  races: "with a processor for each process, for warnings of races",
};

const ASSUMPTIONS: Record<Result["assumptions"][number], string> = {
  "atomic-interlocks": "a section under a ring-0 interlock is one step (--no-atomic-interlocks)",
  "atomic-locker": "the Locker is right, and each call of it is one step (--atomic-locker)",
};

const HELD_BACK: Record<Result["heldBack"][number], string> = {
  quanta: "a quantum ends only while a process waits for a processor",
  alarms: "for the verdict, alarms ring only when nothing else can move",
  signals: "signals land only after odd addresses, as on the 645; --sample every tries the rest",
};

const FOUND_BY: Partial<Record<Reported["foundBy"], string>> = {
  run: "by a plain run",
  strict: "by --strict",
  progress: "in a fair cycle",
};

export function verdictLines(result: Result, expected: readonly string[]): string[] {
  const { preemptions, cpus, shard, assumptions, heldBack, covered } = result;
  const { verdict, stages, failures } = result;
  const bounds = [
    many(cpus, "processor"),
    preemptions === null ? "random schedules" : bound(preemptions),
    ...(shard ? [`shard ${shard.index} of ${shard.count} only`] : []),
  ];
  const isWide = ({ name }: StageReport): boolean => ["progress", "timing", "races"].includes(name);
  const lines = [
    `bounds: ${bounds.join(", ")}`,
    ...heldBack.map((one) => `held back: ${HELD_BACK[one]}`),
    ...assumptions.map((one) => `assumed: ${ASSUMPTIONS[one]}`),
    ...expected.map((kind) => `not warned of: ${kind}, since the program says "explore: expect"`),
  ];
  if (verdict === "incomplete") {
    const named = stages.map((one): StageReport =>
      one.name === "search" && preemptions === null ? { ...one, name: "random" } : one,
    );
    lines.push(...named.map(stageLine), ...advice(result));
  } else {
    if (covered === "all" && preemptions !== "all") {
      const isWhole = heldBack.length + assumptions.length === 0;
      const what = isWhole ? "every schedule" : "any number of pre-emptions";
      lines.push(`covered: ${what}, since no schedule needs more than that`);
    } else if (covered !== null && verdict !== "clean") lines.push(`covered: ${bound(covered)}`);
    lines.push(...stages.filter(isWide).map(stageLine));
    if (typeof preemptions === "number" && (failures.at(0)?.preemptions ?? 0) > preemptions) {
      const search = `--preemptions ${preemptions} looks for a simpler one`;
      lines.push(`a random schedule found it, beyond the bound; ${search}`);
    }
  }
  return [headline(result), ...lines.map((line) => `  ${line}`)];
}

function stageLine({ name, covered, stopped, schedules, found }: StageReport): string {
  if (found) return `${STAGES[name]}: stopped at its first finding`;
  const parts = [
    covered !== null && `covered ${bound(covered)}`,
    stopped === "sampled" && `tried ${grouped(schedules)}`,
    stopped && stopped !== "sampled" && `did not finish, since ${STOPS[stopped]}`,
  ];
  return `${STAGES[name]}: ${parts.filter(Boolean).join(", and ")}`;
}

function advice({ stopped, stages, assumptions, covered, preemptions }: Result): string[] {
  const ideas = [
    stages.some(({ name }) => name === "whole-calls") && "--atomic-locker, if you trust the Locker",
    typeof covered === "number" && `--preemptions ${covered}`,
    stopped === "memory" && "a larger --max-memory",
    stopped === "seconds" && "more --seconds",
    stopped === "length" && "a larger --max-instructions, or a fixed number of rounds",
    stopped === "clock" && "a sleep in place of the loop",
    preemptions === null ? "the search without --random" : "--random 10000",
    stopped !== "clock" && `fewer ${assumptions.length > 0 ? "processes" : "processors"} or rounds`,
  ];
  return [`try next: ${ideas.filter(Boolean).join("; ")}`];
}

function headline({ verdict, failures, warnings, stopped }: Result): string {
  const warned = warnings.length > 0 ? `, with ${many(warnings.length, "warning")}` : "";
  if (verdict === "clean") {
    return `clean: no schedule within these bounds fails${warned}`;
  }
  if (verdict === "incomplete") {
    return `incomplete: no failure so far${warned}, but ${STOPS[stopped!]}`;
  }
  const [{ preemptions, foundBy }] = failures;
  const how = FOUND_BY[foundBy] ?? "by sampling";
  const found = preemptions === null ? how : `with ${many(preemptions, "pre-emption")}`;
  return `failure: found ${found}${stopped ? `, and ${STOPS[stopped]}` : ""}`;
}

function bound(preemptions: number | "all"): string {
  if (preemptions === "all") return "any number of pre-emptions";
  return preemptions === 0 ? "no pre-emption" : `up to ${many(preemptions, "pre-emption")}`;
}

export function many(number: number, noun: string): string {
  return counted(number, noun).replace(/^\d+/, grouped(number));
}

export function progressLine(progress: Progress): string {
  const { stage, preemptions } = progress;
  return `${stage}, ${preemptions === null ? "sampling" : bound(preemptions)}: ${counts(progress)}`;
}

export function counts({
  schedules,
  states,
  steps,
  seconds,
}: Omit<Progress, "stage" | "preemptions">): string {
  const rate = grouped(Math.round(steps / seconds));
  const totals = [many(schedules, "schedule"), many(states, "state"), many(steps, "step")];
  return `${totals.join(", ")} in ${seconds.toFixed(1)} s (${rate} steps/s)`;
}
