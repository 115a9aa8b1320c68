import { InvalidArgumentError, Option, type Command } from "commander";
import type { MachineOptions } from "../emulator/options.js";

/** The flags of every command that builds a machine. */
export interface MachineFlags {
  cpus?: number;
  seed?: number;
  /** A version's name, or a file. */
  locker?: string;
  bare?: boolean;
  dynamic?: boolean;
  include?: string[];
  controllers?: number;
  memory?: number;
  interleave?: number;
  priority?: MachineOptions["priority"];
  associative?: number;
  timer?: MachineOptions["timer"];
  sample?: MachineOptions["sample"];
  interpret?: boolean;
}

const NONE = /^none$/i;

export function wholeNumber(least = 0, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^(\d+|\d{1,3}(,\d{3})+)$/.test(text) ? Number(text.replaceAll(",", "")) : NaN;
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

/** A whole number that may also be spelt as the manual spells it, such as 32K or off. */
function spelt(spelling: RegExp, meaning: string): (text: string) => number {
  return (text) => wholeNumber()(text.replace(spelling, meaning));
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function includeOption(): Option {
  return new Option("-I, --include <folder>", "look here for include files").argParser(repeated);
}

export function lockerOption(): Option {
  return new Option(
    "--locker <version>",
    "corrected (the default), published, or a file of your own",
  );
}

export function dumpOption(description = "report these words at the end"): Option {
  return new Option("--dump <from[-to]>", `${description}: octal addresses, or labels`).argParser(
    repeated,
  );
}

export function limitOption(): Option {
  return new Option("--max-instructions <n>", "stop after this many in all").argParser(
    wholeNumber(),
  );
}

export function withMachineOptions(command: Command): Command {
  const choice = (flags: string, description: string, ...choices: string[]): Option =>
    new Option(flags, description).choices(choices);
  return command
    .addOption(includeOption())
    .addOption(lockerOption())
    .option("--dynamic", "leave each link for the supervisor to make at its first use")
    .optionsGroup("Machine:")
    .option("--cpus <n>", "processors, 1 to 7", wholeNumber(1, 7))
    .option("--seed <n>", "jitter the processors' timing, repeatably", spelt(NONE, "0"))
    .on(
      "option:seed",
      (text: string) => NONE.test(text) && command.setOptionValue("seed", undefined),
    )
    .option("--controllers <n>", "system controllers, 1 to 8", wholeNumber(1, 8))
    .option("--memory <k>", "words in each controller: 32K, 64K or 128K", spelt(/ ?K$/i, ""))
    .option(
      "--interleave <n>",
      "spread pairs over 2 or 4 controllers, or off",
      spelt(/^off$/i, "1"),
    )
    .addOption(choice("--priority <rule>", "whom a controller serves first", "oldest", "strict"))
    .option("--associative <n>", "associative registers, 0 to 16", wholeNumber(0, 16))
    .addOption(choice("--timer <counts>", "what the timer register counts", "clock", "cycles"))
    .addOption(
      choice(
        "--sample <when>",
        "take interrupts after each pair, or every instruction",
        "pair",
        "every",
      ),
    )
    .option("--interpret", "never compile; only the host's time changes")
    .optionsGroup("Options:");
}

export function withExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `  ge645 ${example}`);
  return command.addHelpText("after", ["", "Examples:", ...lines].join("\n"));
}

export function machineOptions(flags: MachineFlags): Partial<MachineOptions> {
  const options: Partial<MachineOptions> = {
    cpus: flags.cpus,
    seed: flags.seed,
    controllers: flags.controllers,
    wordsPerController: flags.memory === undefined ? undefined : flags.memory * 1024,
    interleave: flags.interleave,
    priority: flags.priority,
    associativeRegisters: flags.associative,
    timer: flags.timer,
    sample: flags.sample,
    interpret: flags.interpret,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export function bareOption(): Option {
  return new Option("--bare", "run in absolute mode, with no supervisor");
}
