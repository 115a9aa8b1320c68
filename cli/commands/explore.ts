import { Command, InvalidArgumentError, Option } from "commander";
import type { ExploreOptions } from "../../explorer/options.js";
import type { Detail } from "../../explorer/story/story.js";
import { readSetup } from "../inputs.js";
import { catchingSignals, leaving } from "../leaving.js";
import {
  bareOption,
  dumpOption,
  repeated,
  wholeNumber,
  withExamples,
  withMachineOptions,
  type MachineFlags,
} from "../options.js";

type ExploreFlags = MachineFlags &
  Omit<ExploreOptions, "signal" | "onProgress"> & { json?: true; story?: Detail };

export function exploreCommand(): Command {
  const random = new Option("--random <n>", "sample this many schedules, chosen by --seed");
  const story = new Option(
    "--story <detail>",
    "locker shows the Locker's own cycles, and whole all",
  );
  const races = new Option("--races <words>", "those written under a lock (the default), or all");
  const alarms = new Option(
    "--alarms <whose>",
    "which may ring early, with no budget on the search",
  );
  const command = new Command("explore")
    .summary("run a program under every schedule, within stated bounds")
    .description(
      "Run a program under every order of memory cycles, within stated bounds, and give a failure " +
        "as a token to replay. Under the supervisor each process gets a processor unless --cpus says.",
    )
    .argument("<file...>", "ALM source, an object, a core image (.oct) or a bundled program")
    .addOption(bareOption())
    .addOption(dumpOption("list every distinct final value of these words"))
    .option("--json", "print one JSON object and nothing else")
    .addOption(story.choices(["brief", "locker", "whole"]))
    .optionsGroup("Properties:")
    .option("--invariant <expr>", "must be true after every memory cycle", repeated)
    .option("--exclusive <from-to>", "never two at these instructions at once", repeated)
    .option("--progress", "no fair schedule may go on for ever")
    .option("--endless", "the program is not meant to end")
    .optionsGroup("Warnings:")
    .option("--strict", "make them failures")
    .addOption(races.choices(["locked", "all"]))
    .addOption(alarms.choices(["none", "program", "all"]))
    .optionsGroup("Search:")
    .option("--preemptions <n|all>", "the most in a schedule (default: 3)", bound)
    .addOption(random.argParser(wholeNumber(1)).conflicts("preemptions"))
    .option("--keep-going", "go on after a failure, as --dump does anyway")
    .option("--atomic-locker", "trust the Locker, and take each call as one step")
    .option("--no-atomic-interlocks", "switch even while ring 0 holds an interlock")
    .option("--jobs <n>", "threads (default: what is worthwhile)", wholeNumber(1, 64))
    .option("--shard <i/n>", "do only share I of N, from 1", shard)
    .optionsGroup("Limits, which leave the search incomplete:")
    .option("--seconds <n>", "stop after this long", seconds)
    .option("--max-memory <mb>", "megabytes of states (default: 512)", megabytes)
    .option("--max-instructions <n>", "in one schedule (default: 10000000)", wholeNumber())
    .optionsGroup("Options:")
    .action(run);
  return withExamples(
    withMachineOptions(command),
    "explore logout_race --locker published",
    "explore lost_update --dump count --preemptions all",
    "explore philosophers --atomic-locker",
    "explore bank --random 100 --seed 7",
  );
}

function bound(text: string): number | "all" {
  if (text === "all") return text;
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, or all.");
}

function megabytes(text: string): number {
  return wholeNumber(1)(text.replace(/(?<=\d) ?MB?$/i, ""));
}

function seconds(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a number, 0 or more.");
}

function shard(text: string): ExploreOptions["shard"] {
  const [index, count] = /^\d+\/\d+$/.test(text) ? text.split("/").map(Number) : [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("It must be I/N, with I from 1 to N.");
}

async function run(files: string[], flags: ExploreFlags): Promise<void> {
  const setup = readSetup(files, flags);
  const [{ explore }, { ProgressLine, reportExploration }, { threads }] = await Promise.all([
    import("../../explorer/explore.js"),
    import("../exploration.js"),
    import("../threads.js"),
  ]);
  const progress = new ProgressLine();
  const result = await catchingSignals(() =>
    explore(setup, {
      ...flags,
      threads,
      signal: leaving,
      onProgress: (latest) => progress.show(latest),
    }),
  ).finally(() => progress.clear());
  process.exitCode = reportExploration(result, setup, files, flags);
}
