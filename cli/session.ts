import { Option, type Command } from "commander";
import type { Driver, Installation } from "../host/installation.js";
import { Operator, type Outcome } from "./operator.js";
import { dumpOption, limitOption, withMachineOptions, type MachineFlags } from "./options.js";
import { openPictures, watched, withPictureOptions, type PictureFlags } from "./pictures.js";
import { dumpText, jsonReport, tellOutcome, tellStatistics } from "./report.js";

/** The flags that `run` and `boot` share. */
export interface SessionFlags extends MachineFlags, PictureFlags {
  maxInstructions?: number;
  dump?: string[];
  json?: boolean;
  pace?: "fast" | "real";
}

export function withSessionOptions(command: Command): Command {
  const pace = new Option("--pace <pace>", "real runs at the speed of 1967").choices([
    "fast",
    "real",
  ]);
  command
    .addOption(limitOption())
    .addOption(dumpOption())
    .option("--json", "print one JSON object and nothing else")
    .addOption(pace);
  return withPictureOptions(withMachineOptions(command));
}

/** Runs the machine at the console until it stops, and reports. */
export async function runSession(
  installation: Installation,
  flags: SessionFlags,
  driver: Driver = installation,
): Promise<Outcome> {
  const { machine } = installation;
  const dump = (flags.dump ?? []).flatMap((text) => installation.range(text));
  const pictures = await openPictures(installation, flags);
  const operator = new Operator(installation, {
    maxInstructions: flags.maxInstructions,
    realTime: flags.pace === "real",
    capture: flags.json,
    driver,
    ...(pictures && watched(installation, driver, pictures)),
  });
  const start = performance.now();
  const outcome = await operator.run();
  const hostTime = performance.now() - start;
  await pictures?.finish(outcome.failures);
  if (flags.json) {
    process.stdout.write(`${jsonReport(machine, outcome, operator.captured, dump)}\n`);
  } else process.stdout.write(dumpText(machine, dump));
  tellOutcome(machine, outcome);
  if (!flags.json) tellStatistics(machine, hostTime);
  return outcome;
}
