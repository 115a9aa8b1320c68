/** How an exploration is shown: its progress, its story and its verdict. */

import { printable } from "../text/printable.js";
import { asciiJson, counted, grouped } from "../text/wording.js";
import type { Progress, Result } from "../explorer/explore.js";
import { storyOf, type Story, type StoryLine } from "../explorer/report/story.js";
import type { Setup } from "../host/setup.js";
import { Exit } from "./exit.js";
import { colours, coloursFor, isScreen, tell } from "./messages.js";

const REDRAW_SECONDS = 0.1;
const paint = coloursFor(process.stdout);

const STOPS: Record<NonNullable<Result["stopped"]>, string> = {
  interrupted: "it was interrupted",
  seconds: "the time ran out",
  memory: "the states filled their memory (see --max-memory)",
  sampled: "the schedules were only sampled",
  length: "a schedule was too long to finish",
  clock: "a loop waits for the clock, which stands still while processors move",
};

export class ProgressLine {
  private drawnAt = 0;

  show(progress: Progress): void {
    const { preemptions, seconds } = progress;
    if (!isScreen(process.stderr) || seconds < this.drawnAt + REDRAW_SECONDS) return;
    this.drawnAt = seconds;
    const line = `${preemptions === null ? "sampling" : bound(preemptions)}: ${counts(progress)}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    if (this.drawnAt > 0) process.stderr.write("\r\x1b[K");
  }
}

/** Prints the result, and returns the exit status that goes with it. */
export function reportExploration(
  result: Result,
  setup: Setup,
  files: readonly string[],
  flags: { json?: boolean; include?: string[]; dump?: readonly string[] },
): Exit {
  if (flags.json) process.stdout.write(`${asciiJson(result, 2)}\n`);
  else {
    const inputs = [...files, ...(flags.include ?? []).flatMap((folder) => ["-I", folder])];
    const command = (name: string, token: string): string =>
      `  ge645 ${name} ${inputs.map(quoted).join(" ")} --replay ${token}`;
    const sections = [
      flags.dump ? outcomeLines(result) : [],
      ...result.failures.map(({ message, replay }, n) => [
        ...(n === 0 ? storyLines(storyOf(setup, replay)) : []),
        `${paint.red.bold("failed:")} ${message}`,
        "To step through it:",
        command("debug", replay),
      ]),
      unfinishedLines(result, command),
      verdictLines(result, setup),
    ];
    const paragraphs = sections
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join("\n"));
    process.stdout.write(`${paragraphs.join("\n\n")}\n`);
    const shared = `${many(result.sharedWords, "shared word")}, ${many(result.jobs, "job")}`;
    tell(colours.dim(`${counts(result)}; ${shared}`));
  }
  if (result.verdict === "failure") return Exit.GuestFailed;
  if (result.verdict === "clean") return Exit.Success;
  return result.stopped === "interrupted" ? Exit.Interrupted : Exit.Limit;
}

function outcomeLines({ outcomes }: Result): string[] {
  if (outcomes.length === 0) return ["No run ended well, so there are no outcomes."];
  const addresses = Object.keys(outcomes[0].dump).sort();
  const row = (cells: string[], last: string): string =>
    `  ${cells.map((cell) => cell.padEnd(14)).join("")}${last}`;
  return [
    `${many(outcomes.length, "outcome")}:`,
    paint.dim(row(addresses, "--replay")),
    ...outcomes.map(({ dump, replay }) =>
      row(
        addresses.map((address) => dump[address]),
        replay,
      ),
    ),
  ];
}

function storyLines({ lines, omitted }: Story): string[] {
  if (lines.length === 0) return [];
  const movers = [...new Set(lines.flatMap(({ by }) => by ?? []))].sort();
  const processesOn = (mover: StoryLine["by"]): number[] => [
    ...new Set(lines.flatMap(({ by, process }) => (by === mover && process) || [])),
  ];
  const heading = (mover: StoryLine["by"]): string => {
    const [process, another] = processesOn(mover);
    if (mover === "gioc") return "GIOC";
    return process && !another ? `cpu ${mover}, process ${process}` : `cpu ${mover}`;
  };
  const cell = ({ by, process, text }: StoryLine): string =>
    process && processesOn(by).length > 1 ? `process ${process} ${text}` : text;
  const rows = [
    ["moment", ...movers.map(heading), "source", ""],
    ...lines.map((line) => [
      String(line.moment),
      ...movers.map((mover) => (mover === (line.by ?? movers[0]) ? cell(line) : "")),
      line.place,
      line.statement,
    ]),
  ];
  const widths = rows[0].map((_, n) => Math.max(...rows.map((row) => row[n].length)));
  const [head, ...body] = rows.map(([moment, ...cells]) =>
    [moment.padStart(widths[0]), ...cells.map((text, n) => text.padEnd(widths[n + 1]))]
      .join("  ")
      .trimEnd(),
  );
  const gap = omitted > 0 ? [paint.dim(`(${many(omitted, "earlier line")})`)] : [];
  return [paint.bold(head), ...gap, ...body, ""];
}

function unfinishedLines(
  { unfinished }: Result,
  command: (name: string, token: string) => string,
): string[] {
  if (!unfinished) return [];
  return [
    "To run the first schedule that was left unfinished:",
    `${command("run", unfinished.replay)} --max-instructions ${unfinished.instructions}`,
  ];
}

function verdictLines(result: Result, setup: Setup): string[] {
  const { preemptions, cpus, shard, assumptions, covered, verdict } = result;
  const bounds = [
    many(cpus, "processor"),
    preemptions === null ? "random schedules" : bound(preemptions),
    ...(shard ? [`shard ${shard.index} of ${shard.count} only`] : []),
  ];
  const lines = [headline(result), `  bounds: ${bounds.join(", ")}`];
  if (setup.software.kind === "supervised") {
    lines.push("  time: alarms ring and quanta end only when nothing else can move");
  }
  if (assumptions.includes("atomic-interlocks")) {
    lines.push(
      "  assumed: a section under a ring-0 interlock is one step (--no-atomic-interlocks)",
    );
  }
  if (covered === "all" && preemptions !== "all") {
    lines.push("  covered: every schedule, since none needs more pre-emptions than that");
  } else if (covered !== null && verdict !== "clean") {
    lines.push(`  covered: every schedule with ${bound(covered)}`);
  }
  return lines;
}

function headline({ verdict, failures, stopped }: Result): string {
  if (verdict === "clean")
    return `${paint.green.bold("clean:")} no schedule within these bounds fails`;
  if (verdict === "incomplete") {
    return `${paint.yellow.bold("incomplete:")} no failure so far, but ${STOPS[stopped!]}`;
  }
  const [{ preemptions }] = failures;
  const found = preemptions === null ? "by sampling" : `with ${many(preemptions, "pre-emption")}`;
  return `${paint.red.bold("failure:")} found ${found}${stopped ? `, and ${STOPS[stopped]}` : ""}`;
}

function bound(preemptions: number | "all"): string {
  if (preemptions === "all") return "any number of pre-emptions";
  return preemptions === 0 ? "no pre-emption" : `up to ${many(preemptions, "pre-emption")}`;
}

function counts({ schedules, states, steps, seconds }: Omit<Progress, "preemptions">): string {
  const rate = grouped(Math.round(steps / seconds));
  const totals = [many(schedules, "schedule"), many(states, "state"), many(steps, "step")];
  return `${totals.join(", ")} in ${seconds.toFixed(1)} s (${rate} steps/s)`;
}

function many(number: number, noun: string): string {
  return counted(number, noun).replace(/^\d+/, grouped(number));
}

function quoted(argument: string): string {
  if (/^[\w./:=@+-]+$/.test(argument)) return argument;
  const text = printable(argument);
  return process.platform === "win32" ? `"${text}"` : `'${text.replaceAll("'", "'\\''")}'`;
}
