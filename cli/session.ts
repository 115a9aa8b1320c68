import { Option, type Command } from "commander";
import type { Driver, Installation } from "../host/installation.js";
import { hasLostReader } from "./leaving.js";
import { Operator } from "./operator.js";
import { dumpOption, limitOption, withMachineOptions, type MachineFlags } from "./options.js";
import { openPictures, watched, withPictureOptions, type PictureFlags } from "./pictures.js";
import { printReport, tellOutcome, tellStatistics, withWarnings, type Report } from "./report.js";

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
): Promise<Report> {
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
  let outcome: Report | undefined;
  let hostTime = 0;
  try {
    const ending = await operator.run().finally(() => (hostTime = performance.now() - start));
    return (outcome = withWarnings(installation, ending));
  } finally {
    outcome ??= withWarnings(installation, { stop: "stopped", failures: installation.failures() });
    // An output that cannot be written must not take the others with it.
    try {
      await pictures?.finish(outcome.failures);
    } finally {
      printReport(machine, outcome, { json: flags.json, console: operator.captured, dump });
      tellOutcome(machine, outcome);
      if (!flags.json && !hasLostReader()) tellStatistics(machine, hostTime);
    }
  }
}
