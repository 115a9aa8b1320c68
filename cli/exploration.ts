/** How an exploration is shown: its progress, its story and its verdict. */

import { printable } from "../text/printable.js";
import { asciiJson } from "../text/wording.js";
import type { Progress, Result } from "../explorer/explore.js";
import { expectedWarnings } from "../explorer/report/result.js";
import { storyOf, type Detail } from "../explorer/story/story.js";
import { nameOfWord } from "../explorer/checks/locks.js";
import { Target } from "../host/inspect/target.js";
import { formatValue } from "../host/inspect/values.js";
import { Installation } from "../host/installation.js";
import { isLockerVersion } from "../host/link/package.js";
import type { Setup } from "../host/setup.js";
import { Exit } from "./exit.js";
import { colours, coloursFor, isScreen, tell } from "./messages.js";
import { storyLines } from "./story.js";
import { counts, many, progressLine, verdictLines } from "../explorer/report/verdict.js";

const MOST_STORIES = 3;
const COLOURS = { clean: "green", incomplete: "yellow", failure: "red" } as const;
const REDRAW_SECONDS = 0.1;
const paint = coloursFor(process.stdout);

export class ProgressLine {
  private drawnAt = 0;

  show(progress: Progress): void {
    const { seconds } = progress;
    if (!isScreen(process.stderr) || seconds < this.drawnAt + REDRAW_SECONDS) return;
    this.drawnAt = seconds;
    const line = progressLine(progress);
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    if (this.drawnAt > 0) process.stderr.write("\r\x1b[K");
  }
}

/** Prints the result, with stories if there is a setup to replay, and returns its exit status. */
export function reportExploration(
  result: Result,
  setup: Setup | undefined,
  files: readonly string[],
  flags: {
    json?: boolean;
    include?: string[];
    locker?: string;
    dump?: readonly string[];
    story?: Detail;
  },
): Exit {
  if (flags.json) process.stdout.write(`${asciiJson(result, 2)}\n`);
  else {
    const inputs = [...files, ...(flags.include ?? []).flatMap((folder) => ["-I", folder])];
    if (flags.locker && !isLockerVersion(flags.locker)) inputs.push("--locker", flags.locker);
    const command = (name: string, token: string): string =>
      `  ge645 ${name} ${inputs.map(quoted).join(" ")} --replay ${token}`;
    const told = (
      { kind, message, replay }: Result["warnings" | "failures"][number],
      colour: typeof paint,
      word: string,
      withStory: boolean,
    ): string[] => [
      ...(withStory && setup ? storyLines(storyOf(setup, replay, flags.story)) : []),
      `${colour.bold(`${word}:`)} ${word === "warning" ? `[${kind}] ` : ""}${indented(message)}`,
      "To step through it:",
      command("debug", replay),
    ];
    const sections = [
      flags.dump ? outcomeLines(result, setup) : [],
      ...result.warnings.map((warning, n) =>
        told(warning, paint.yellow, "warning", n < MOST_STORIES),
      ),
      ...result.failures
        .filter(({ replay }) => !result.warnings.some((warning) => warning.replay === replay))
        .map((failure, n) => told(failure, paint.red, "failed", n === 0)),
      unfinishedLines(result, command),
      verdictLines(result, setup ? expectedWarnings(setup) : []).map((line) =>
        line.replace(/^\w+:/, (word) => paint[COLOURS[result.verdict]].bold(word)),
      ),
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

/** A message may come from a file, and no line of it may pass for one of ours. */
function indented(message: string): string {
  const [first, ...rest] = printable(message).split("\n");
  const least = rest.reduce((indent, line) => Math.min(indent, line.search(/[^ ]|$/)), 4);
  return [first, ...rest].join(`\n${" ".repeat(4 - least)}`);
}

function outcomeLines({ outcomes }: Result, setup: Setup | undefined): string[] {
  if (outcomes.length === 0) return ["No run ended well, so there are no outcomes."];
  const addresses = Object.keys(outcomes[0].dump).sort();
  const target = setup && new Target(new Installation(setup));
  const label = (address: string): string =>
    target ? nameOfWord(target, parseInt(address, 8)).replace(/^.*\$/, "") : address;
  const value = (word: string): string => (target ? formatValue(parseInt(word, 8), target) : word);
  const rows = [
    [...addresses.map(label), "--replay"],
    ...outcomes.map(({ dump, replay }) => [...addresses.map((one) => value(dump[one])), replay]),
  ];
  const widths = addresses.map((_, n) =>
    rows.reduce((most, row) => Math.max(most, row[n].length), 0),
  );
  const [head, ...body] = rows.map((row) =>
    row.map((cell, n) => `  ${cell.padStart(widths.at(n) ?? 0)}`).join(""),
  );
  return [`${many(outcomes.length, "outcome")}:`, paint.dim(printable(head)), ...body];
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

function quoted(argument: string): string {
  if (/^[\w./:=@+-]+$/.test(argument)) return argument;
  const text = printable(argument);
  return process.platform === "win32" ? `"${text}"` : `'${text.replaceAll("'", "'\\''")}'`;
}
